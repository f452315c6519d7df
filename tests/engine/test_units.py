import pytest

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.numbers import parse_number, percent, plain, significant
from cfpweb.engine.units import in_usual_unit, parse_unit, ratio
from tests.samples import factor, line, process, quantity, run


@pytest.mark.parametrize(
    ("source", "target", "value"),
    [
        ("度", "kWh", 1), ("万kWh", "度", 1e4), ("万千瓦时", "MWh", 10), ("kW·h", "MJ", 3.6), ("kwh", "KJ", 3600),
        ("T", "KG", 1000), ("ton", "kg", 1000), ("斤", "g", 500), ("千克", "kg", 1), ("ｋｇ", "公斤", 1),
        ("方", "L", 1000), ("万Nm³", "m3", 1e4), ("㎥", "m^3", 1), ("亩", "ha", 1 / 15), ("千米", "m", 1000),
        ("tkm", "t*km", 1), ("吨公里", "kg·km", 1000), ("万片", "片", 1e4), ("pcs", "piece", 1),
        ("吨标煤", "GJ", 29.3076), ("万吨标准煤", "tce", 1e4), ("千克标煤", "kgce", 1), ("tce", "kgce", 1000),
        ("Gcal", "GJ", 4.1868), ("MMBtu", "MJ", 1055.05585262), ("lb", "kg", 0.45359237), ("mg", "µg", 1000),
        ("码", "m", 0.9144), ("Sm³", "m3", 1), ("万标方", "方", 1e4), ("万元", "元", 1e4), ("百万元", "万元", 100),
        ("MT", "t", 1), ("mt", "t", 1), ("TO", "TNE", 1), ("KGM", "kg", 1), ("MTQ", "LTR", 1000), ("MTR", "m", 1),
        ("EA", "个", 1), ("KPCS", "个", 1000), ("万PCS", "each", 1e4), ("百个", "PCE", 100), ("CTN", "cartons", 1),
        ("千瓦·时", "千瓦小时", 1), ("万·千瓦时", "万度", 1), ("百万千焦", "GJ", 1), ("PR", "pair", 1),
        ("打", "个", None), ("车次", "次", None), ("元", "个", None), ("件", "EA", None),
        ("片", "件", None), ("kg", "m3", None), ("t", "tkm", None),
    ],
)  # fmt: skip
def test_ratio(source, target, value):
    assert ratio(source, target) == value


@pytest.mark.parametrize(
    "unit", ["", "万", "kW", "Mg", "ML", "mWh", "Mt", "万Mt", "to", "kg·m", "m*t", "百", "-kg", "kg/片", "10kg"]
)
def test_a_unit_is_never_guessed(unit):
    with pytest.raises(InvalidValueError):
        parse_unit(unit)


@pytest.mark.parametrize(
    ("typed", "value"),
    [("１２．５", 12.5), (" 1,234.5 ", 1234.5), ("1.5e3", 1500), ("18.6万", 186_000), (".5", 0.5)],
)
def test_typed_numbers(typed, value):
    assert parse_number(typed) == value


@pytest.mark.parametrize("typed", ["10³", "1,5", "0,125", "1e999", "nan", "inf", "若干", "1_000", "1 2", "-"])
def test_what_is_no_number_is_refused(typed):
    with pytest.raises(InvalidValueError):
        parse_number(typed)


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (0.00004, "0.00004000"), (0.10333281, "0.1033"), (2.6745, "2.675"), (9.99996, "10.00"), (-63.4705, "-63.47"),
        (123456.7, "123,457"), (7.56e-8, "7.560E-8"), (-0.0, "0"), (1e90, "1.000E+90"),
    ],
)  # fmt: skip
def test_display_keeps_significant_digits(value, shown):
    assert significant(value) == shown


def test_entered_numbers_and_shares():
    assert [plain(4_800_000.0), plain(0.1 + 0.2), plain(0.0)] == ["4,800,000", "0.3", "0"]
    assert [percent(0.4555), percent(0.00004), percent(0.0), percent(None)] == [
        "45.6%",
        "0.0040%",
        "0.0%",
        "—",
    ]


def test_usual_units():
    written = [(2, "KPCS"), (3, "piece"), (3, "MT"), (1.5, "万元")]
    assert [in_usual_unit(*each) for each in written] == [(2000, "个"), (3, "个"), (3, "t"), (15_000, "元")]


@pytest.mark.parametrize(
    ("unit", "conversion", "per", "total"),
    [
        ("pcs", None, "个", 3),
        ("pcs", quantity(2, "个"), "个", 6),
        ("pcs", quantity(2, "个"), "万个", 6e-4),
        ("pcs", quantity(2, "个"), "piece", 3),
        ("个", quantity(2, "pcs"), "piece", 6),
        ("pcs", quantity(2, "kg"), "个", 3),
        ("箱", quantity(12, "EA"), "个", 36),
    ],
)
def test_a_stated_conversion_between_pieces_holds_for_a_factor(unit, conversion, per, total):
    row = line("a", 3, unit, conversion=conversion, factor="each")
    assert run(process("p", row), factors={"each": factor(1, per)}).total == pytest.approx(total)


@pytest.mark.parametrize(
    ("unit", "conversion", "made", "drawn"),
    [
        ("pcs", None, None, 3),
        ("pcs", quantity(2, "个"), None, 6),
        ("pcs", None, quantity(2, "pcs"), 1.5),
        ("个", None, quantity(2, "pcs"), 3),
        ("箱", quantity(12, "pcs"), quantity(2, "pcs"), 18),
        ("pcs", quantity(500, "g"), quantity(0.25, "kg"), 6),
    ],
)
def test_a_stated_conversion_between_pieces_holds_for_a_supplier(unit, conversion, made, drawn):
    maker = process("maker", line("b", 0.5), output=quantity(1, "个", conversion=made))
    user = process("p", line("a", 3, unit, conversion=conversion, from_="maker"))
    assert run(user, maker).total == pytest.approx(drawn)


def test_a_stated_conversion_between_pieces_holds_for_a_demand():
    output = quantity(1, "pcs", conversion=quantity(2, "个"))
    assert run(process("p", line("a", 0.5), output=output, demand=quantity(3, "个"))).total == pytest.approx(1.5)
