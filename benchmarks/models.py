"""Made-up studies of any size."""

import random
from typing import Any

Document = dict[str, Any]

_STAGES = ["production", "raw_materials", "production", "transport"]
_NAMES = ["聚乙烯薄膜", "不锈钢板材", "瓦楞纸箱", "工业乙醇", "硅橡胶密封圈", "铜芯电缆"]
_SITE = {"source": "site", "type": "measured", "year": 2025}


def _factor(rng: random.Random, name: str, per: str) -> Document:
    quality = {"source": "literature", "type": "average", "year": rng.randint(2018, 2025)}
    return {"name": name, "per": per, "co2e": round(rng.uniform(0.1, 3), 4), "citation": "虚构数据", "quality": quality}


def _line(rng: random.Random, key: str, position: int, materials: int) -> Document:
    line: Document = {"id": key, "amount": round(rng.uniform(1, 90), 2), "unit": "kg", "quality": _SITE}
    if position % 10 == 2:
        return line | {"kind": "energy", "role": "electricity", "name": "电力", "unit": "kWh", "factor": "grid"}
    if position % 10 == 3:
        return line | {"kind": "emission", "name": "甲烷", "gas": "CH4", "amount": line["amount"] / 100}
    line |= {"kind": "material", "role": "raw", "name": f"{rng.choice(_NAMES)} {key}"}
    line["factor"] = f"m{rng.randrange(materials)}"
    if position % 4 == 0:
        line["transport"] = [{"distance_km": rng.randint(10, 900), "factor": "truck", "mode": "truck"}]
    if rng.random() < 0.01:
        line |= {"role": "auxiliary", "amount": 0.001, "excluded": "用量很小"}
    return line


def _process(rng: random.Random, position: int, processes: int, line_count: int, materials: int) -> Document:
    lines = [_line(rng, f"{position}-{n}", n, materials) for n in range(line_count)]
    steps_to_suppliers = (1, rng.randint(2, 6))
    for line, step in zip(lines, steps_to_suppliers, strict=False):
        del line["factor"]
        line.pop("excluded", None)
        line["from"] = f"p{(position + step) % processes}"
        line["amount"] = rng.randint(200, 450)
    process: Document = {
        "id": f"p{position}",
        "name": f"工序 {position}",
        "stage": _STAGES[position % 4],
        "lines": lines,
        "output": {"amount": 1000, "unit": "kg"},
    }
    if position % 5 == 4:
        products = [
            {"name": "主", "mass": 9, "value": rng.randint(1, 9)},
            {"name": "副", "mass": 1, "value": rng.randint(1, 9)},
        ]
        process["allocation"] = {"by": "mass", "products": products}
    return process


def linked_study(lines: int, processes: int) -> Document:
    """Each process draws on the next and on a later one, and the last on the first: one loop holds them all."""
    rng = random.Random(lines)
    materials = max(1, lines // 10)
    factors = {f"m{n}": _factor(rng, f"材料 {n}", "kg") for n in range(materials)}
    factors |= {"grid": _factor(rng, "电网", "kWh"), "truck": _factor(rng, "货车", "t*km")}
    documents = [_process(rng, position, processes, lines // processes, materials) for position in range(processes)]
    documents[0]["demand"] = {"amount": 1, "unit": "kg"}
    return {
        "format": "cfpweb-study/1",
        "rule": "general",
        "organization": {"name": "虚构工厂"},
        "product": {"name": "虚构产品"},
        "functional_unit": {"amount": 1, "unit": "kg"},
        "period": {"start": "2025-01-01", "end": "2025-12-31"},
        "assessment_year": 2026,
        "factors": factors,
        "processes": documents,
    }
