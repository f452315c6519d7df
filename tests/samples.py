"""Study files for tests: the worked cases, and small made-up ones."""

import json
import random
from pathlib import Path

from cfpweb import paths
from cfpweb.engine import calculate, parse_study
from cfpweb.engine.descriptions import FIELDS

CASES = Path(__file__).parent / "cases"
CASE_NAMES = sorted(file.name.removesuffix(".expected.json") for file in CASES.glob("*.expected.json"))
DEMO_NAMES = ["pearl-mask", "freshwater-pearl", "pu-leather", "ultrasonic-flowmeter", "instant-noodles"]
SITE = {"source": "site", "type": "measured", "year": 2025}
SUPPLIER = {"source": "supplier", "type": "measured", "year": 2025}


def case(name):
    return json.loads((CASES / f"{name}.json").read_text("utf-8"))


def demo(name):
    return json.loads((paths.FIXTURES / "demo" / f"{name}.json").read_text("utf-8"))


def expected(name):
    return case(f"{name}.expected")


def _given(part):
    """`from_` stands for `from`, and None drops a default."""
    return {key.rstrip("_"): value for key, value in part.items() if value is not None}


def factor(co2e, per="kg", **more):
    return _given({"name": "made up", "per": per, "co2e": co2e, "citation": "made up", "quality": SUPPLIER} | more)


def line(id, amount=1, unit="kg", **more):
    kind = {} if "kind" in more else {"kind": "material", "role": "raw", "factor": None if "from_" in more else "two"}
    return _given({"id": id, "name": id, "amount": amount, "unit": unit, "quality": SITE} | kind | more)


def gas(id, amount, gas="CO2", **more):
    return line(id, amount, **{"kind": "emission", "gas": gas} | more)


def quantity(amount, unit="kg", **more):
    return {"amount": amount, "unit": unit} | more


def process(id, *lines, **more):
    return _given({"id": id, "name": id, "stage": "production", "lines": list(lines)} | more)


def study(*processes, factors=None, **more):
    return _given(
        {
            "format": "cfpweb-study/1",
            "rule": "general",
            "organization": {"name": "Made-up plant"},
            "product": {"name": "Made-up product"},
            "functional_unit": quantity(1),
            "period": {"start": "2025-01-01", "end": "2025-12-31"},
            "assessment_year": 2026,
            "factors": {"two": factor(2), "truck": factor(0.1, "t*km")} | (factors or {}),
            "processes": list(processes),
        }
        | more
    )


def run(*processes, **more):
    return calculate(parse_study(study(*processes, **more)))


MASS_UNITS = {"g": 0.001, "kg": 1, "斤": 0.5, "t": 1000, "万吨": 1e7}


def random_study(seed):
    """Linked and looped processes with allocation, mixes, legs, gases, credits and exclusions."""
    rng = random.Random(seed)
    stages = ["raw_materials", "transport", "production", "use"]
    factors = {f"f{n}": factor(rng.uniform(0.1, 9), gases={"CH4": rng.uniform(0, 0.01)}) for n in range(4)}
    factors["f0"]["quality"] = {"source": "literature", "type": "average", "year": 2015}
    count = rng.randint(2, 6)
    processes = []
    for p in range(count):
        legs = [{"distance_km": rng.uniform(1, 900), "factor": "truck", "stage": rng.choice(stages)}]
        mix = [{"name": key, "share": rng.uniform(0.1, 0.5), "factor": key} for key in ("f0", "f1")]
        credit = {
            "kind": "waste",
            "treatment": "recycle",
            "recycling": {"rate": rng.random(), "factor": "f3"},
        }
        extras = [
            {"factor": rng.sample(sorted(factors), 2), "transport": legs},
            {
                "mix": mix,
                "transport": legs,
                "quality": {"source": "other", "type": "estimated", "year": 2023},
            },
            {
                "kind": "emission",
                "gas": "N2O",
                "origin": rng.choice(["fossil", "biogenic", "land_use_change"]),
            },
            {"kind": "removal", "gas": "CO2"},
            credit | {"factor": "f2"},
            {"kind": "benefit", "role": "substitution", "factor": "f1"},
            {"excluded": "small", "role": "auxiliary"},
        ]
        lines = [line(f"p{p}-{n}", rng.uniform(0.1, 50), **e) for n, e in enumerate(rng.sample(extras, 5))]
        # Two draws of under 40% of the output keep every loop possible.
        lines += [
            line(f"p{p}-link{n}", rng.uniform(1, 40), from_=f"p{rng.randrange(count)}", transport=legs)
            for n in range(2)
        ]
        products = [{"name": name, "mass": rng.uniform(1, 9), "value": rng.uniform(1, 9)} for name in "ab"]
        processes.append(
            process(
                f"p{p}",
                *lines,
                stage=rng.choice(stages),
                output=quantity(rng.uniform(100, 300)),
                demand=quantity(rng.uniform(0.1, 2)),
                allocation=rng.choice([None, {"by": "mass", "products": products}]),
            )
        )
    return json.loads(json.dumps(study(*processes, factors=factors, boundary=stages[: rng.randint(3, 4)])))


def everything(text="text"):
    """A study that uses every key of the file, with this text wherever a user can write."""
    legs = [
        {"distance_km": 10, "factor": "truck", "stage": "transport", "mode": "truck"},
        {"distance_km": 5, "mode": "rail"},
    ]
    mix = [
        {"name": text, "share": 0.07, "factor": "two", "transport": []},
        {"name": text, "share": 0.5, "transport": legs},
        {"name": text, "share": 0.1},
    ]
    rich = factor(1, name=text, name_en=text, citation=text, gases={"CH4": 0.1}, scope="combustion", aircraft=True)
    rich |= {
        "fuel": {"ncv_gj": 1, "carbon_t_per_gj": 0.02, "oxidation": 0.98, "biogenic": True},
        "gwp_basis": "AR5",
        "spread": 0.1,
    }
    notes = {"name": text, "note": text, "place": text, "group": text, "toxic": True, "filled": True, "spread": 0.25}
    notes |= {"material": text, "specification": text, "assembly": text, "months": {"2025-02": 0.5, "2025-03": 1.5}}
    notes["source"] = {"file": text, "sheet": text, "cells": text, "working": text, "sha256": "0" * 64}
    usage = {"power_kw": 0.5, "hours_per_year": 100, "years": 2}
    power = {"kind": "energy", "role": "electricity", "factor": "wind"}
    grown = factor(-1, origins={"biogenic_emissions": 0.2, "biogenic_removals": -1.6, "land_use_change": 0.1})
    split = {"by": "mass", "products": [{"name": f"{text} {n}", "mass": 2 * n} for n in (1, 2)]}
    lines = [
        line(
            "mixed",
            2,
            "件",
            conversion=quantity(0.1 + 0.2),
            factor=["rich", "two"],
            mix=mix,
            rest="sample",
            transport=legs[:1],
            **notes,
        ),
        line("linked", from_="maker", quality=None, stage="raw_materials"),
        line(
            "used",
            None,
            None,
            kind="energy",
            role="electricity",
            usage=usage,
            factor="grid",
            previous={"amount": 1, "unit": "kWh", "per": "kg"},
        ),
        line("hauled", 3, "t*km", kind="transport", factor="truck", route={"mode": "truck", "distance_km": 30}),
        gas(
            "leak",
            1,
            "CH4",
            medium="air",
            origin="biogenic",
            quality={"source": "other", "type": "other", "year": 2019},
        ),
        gas("uptake", 1, kind="removal"),
        line("scrap", kind="waste", treatment="recycle", factor="two", recycling={"rate": 0.85, "factor": "rich"}),
        line("stored", kind="benefit", role="storage", carbon_fraction=0.12, retained=0.57),
        line("cut", excluded=text, role="auxiliary"),
        line("diluted", content=0.3, mix=[{"name": text, "share": 0.4, "factor": "grown"}], rest="own"),
        line("drawn", from_="maker", product=f"{text} 2"),
        line("dust", kind="emission", pollutant=True),
        line("green", 2, "kWh", **power, supply="contract", instrument=text, grid_factor="grid"),
        line("sold", 3, "kWh", **power | {"factor": None}, supply="exported"),
    ]
    products = [
        {"name": text, **dict.fromkeys(["mass", "volume", "count", "energy", "hours", "value"], n)} for n in (1, 3)
    ]
    output = quantity(10, "片", name=text, conversion=quantity(20, "g"))
    shared = {"by": "value", "products": products, "grounds": text}
    data = study(
        process(
            "plant", *lines, name=text, description=text, output=output, demand=quantity(40, "g"), allocation=shared
        ),
        process("maker", gas("made", 5), name=text, output=quantity(2), allocation=split),
        process("dropped", gas("gone", 0.001), excluded=text),
        factors={
            "rich": rich | {"category": "fuel"},
            "grid": factor(0.5, "kWh"),
            "wind": factor(0.03, "kWh"),
            "grown": grown,
        },
        new_product=True,
        boundary=["raw_materials", "transport", "production", "use"],
        tables={
            "3": {
                "prepared_by": text,
                "prepared_on": "2026-01-05",
                "period": {"start": "2025-02-01", "end": "2025-12-31"},
            }
        },
        justifications=[{"code": "empty-stage", "subject": "use", "text": text}],
        interpretation={"issues": {"text": text}},
    )
    for path, about in FIELDS.items():
        group, name = path.split(".")
        values = {"date": "2026-06-30", "outcome": "passed", "photo": demo("ultrasonic-flowmeter")["product"]["photo"]}
        data.setdefault(group, {})[name] = values.get(about.shape, text)
    return json.loads(json.dumps(data))


def tea_rule():
    """The made-up rule in the docs."""
    page = (Path(__file__).parent.parent / "docs" / "product-rules.md").read_text("utf-8")
    return page.split("```yaml\n")[1].split("```")[0]
