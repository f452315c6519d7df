import pytest

from cfpweb.engine.errors import InvalidValueError
from cfpweb.engine.numbers import parse_number, percent, plain, significant
from cfpweb.engine.units import parse_unit, ratio


@pytest.mark.parametrize(
    ("source", "target", "value"),
    [
        ("度", "kWh", 1), ("万kWh", "度", 1e4), ("万千瓦时", "MWh", 10), ("kW·h", "MJ", 3.6), ("kwh", "KJ", 3600),
        ("T", "KG", 1000), ("ton", "kg", 1000), ("斤", "g", 500), ("千克", "kg", 1), ("ｋｇ", "公斤", 1),
        ("方", "L", 1000), ("万Nm³", "m3", 1e4), ("㎥", "m^3", 1), ("亩", "ha", 1 / 15), ("千米", "m", 1000),
        ("tkm", "t*km", 1), ("吨公里", "kg·km", 1000), ("万片", "片", 1e4), ("pcs", "piece", 1),
        ("片", "件", None), ("kg", "m3", None), ("t", "tkm", None),
    ],
)  # fmt: skip
def test_ratio(source, target, value):
    assert ratio(source, target) == value


@pytest.mark.parametrize("unit", ["", "万", "kW", "Mg", "ML", "mWh", "MT", "kg/片", "10kg"])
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
