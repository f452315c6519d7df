"""Reads the lines around a table, and the labels in them, such as 制表人：… or 单位：…."""

import re
from itertools import zip_longest

from cfpweb.engine.numbers import narrowed
from cfpweb.tabular.grid import Cell, as_text

_LABELS = {
    "prepared_by": "制表人?|填表人|填报人|製表人?|填報人|Prepared by",
    "prepared_on": "制表日期|填表日期|填报日期|製表日期|填報日期|Prepared on",
    "period": "起始时间|起止时间|统计期间?|统计周期|起始時間|起止時間|(?<![\u4e00-\u9fff])期间|Period",
    "process": "单元过程|Unit process",
    "unit": "(?:(?<![\u4e00-\u9fff])(?:计量|計量|数量|重量)?|(?<=[表账单])(?:计量)?)[单單]位|Units?",
    "other": (
        "审核人?|審核人?|负责人|負責人|批准|复核|校对|编制(?:单位|人|日期)?|打印(?:时间|日期|人)|日期|填报单位|备注|備註|注|註"
        "|说明|說明|Notes?|Source|Date"
    ),
}
_LABELLED = re.compile("|".join(f"(?P<{key}>{words})\\s*:" for key, words in _LABELS.items()), re.IGNORECASE)


def as_line(cells: list[Cell]) -> str:
    texts = [as_text(cell) for cell in cells]
    return "  ".join(text for text in texts if text)


def before_labels(caption: str) -> str:
    return _LABELLED.split(narrowed(caption))[0]


def labels_in(cells: list[Cell]) -> dict[str, str]:
    """制表人：…  制表日期：…, in one cell or several."""
    text = as_line(cells).replace("：", ":")
    labels = {}
    matches = list(_LABELLED.finditer(text))
    for match, next_match in zip_longest(matches, matches[1:]):
        end = next_match.start() if next_match else len(text)
        value = text[match.end() : end].strip().rstrip("(（ ")
        if not re.search("[(（]", value):
            # A bracket that the value does not open belongs to the text around it: （单位：吨）.
            value = value.rstrip(")） ")
        labels[str(match.lastgroup)] = value
    return labels


def starts_with_label(cell: Cell) -> bool:
    return bool(_LABELLED.match(narrowed(as_text(cell))))
