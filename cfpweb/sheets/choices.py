"""Words in a spreadsheet as the study file's choices: transport modes, data quality and categories."""

from collections.abc import Mapping

from cfpweb.engine import vocabulary as words
from cfpweb.engine.text import Text
from cfpweb.tabular.kinds import choice_of

_MODES = {
    "truck": ".*(卡车|货车|汽车|公路|汽运|陆运|槽车|半挂).*|.*(truck|lorry|road).*",
    "rail": ".*(火车|铁路).*|.*(rail|train).*",
    "sea": ".*(海运|水运|船|水路).*|.*(sea|ship|barge).*",
    "air": ".*(航空|空运|飞机).*|air.*|plane",
    "other": "管道|其他|pipeline",
}
_SOURCES = {"site": "现场.*|site", "other": "其他"}
_TYPES = {"measured": "实测|统计|计量|measured", "estimated": "估算|估计|estimate", "other": "其他"}


def mode_of(written: str) -> str | None:
    return choice_of(written, words.MODES, _MODES)


def source_of(written: str) -> str | None:
    return choice_of(written, words.LINE_SOURCES, _SOURCES)


def type_of(written: str) -> str | None:
    return choice_of(written, words.LINE_TYPES, _TYPES)


def category_of(written: str, choices: Mapping[str, Text]) -> str | None:
    return choice_of(written, choices, {})
