"""Values as engineers type them, through the file and through an edit alike."""

import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphcalc
from graphcalc._core.errors import Refusal
from graphcalc._core.units.display import show_number, show_utilisation
from graphcalc._core.units.registry import spellings
from graphcalc._core.units.systems import in_system
from graphcalc._core.units.unit import named_unit, strict_unit
from graphcalc._core.units.value import read_value

from helpers import DEG, FT, INCH, LBF

READINGS = [
    ("m", 1.5, ["1,5 m", "1.5m", "1,50 m", "+1.5 m", "1500 mm", "1 500 mm", "15e-1 m", " 1.5  m "]),
    ("m", 0.5, ["0,500 m", ",5 m", ".5 m", "500 MM", "1/2 m"]),
    ("kN", 2.5e6, ["2 500 kN", "2\u00a0500 kN", "2\u202f500 kN", "2\u2009500 kN", "2'500 kN"]),
    ("kN", 1500.5e3, ["1,500.5 kN", "1.500,5 kN", "1 500,5 kN", "1500,500 kN"]),
    ("kN", 1.5e6, ["1,500,000 N", "1.500.000 N", "1 500 000 N"]),
    ("kN", -5e3, ["−5 kN", "–5 kN", "-5 kN", "- 5 kN", "−5000 N"]),
    ("m", 5.5 * FT, ["5 ft 6 in", "5'6\"", "5 ft-6 in", "5'-6\"", "5' - 6\"", "5′ 6″", "5ft6in"]),
    ("m", 5.5 * FT, ["5’6”", "5 feet 6 inches", "5.5'", '66"', "5 FT 6 IN"]),
    ("m", -5.5 * FT, ["-5 ft 6 in", "−5'6\""]),
    ("m", 66.5 * INCH, ["5 ft 6 1/2 in", "5'-6 1/2\"", "5'6½\""]),
    ("m", 2.5 * INCH, ["2 1/2 in", "2-1/2 in", "2½ in", '2 1/2"', "5/2 in"]),
    ("kN*m", 12e3, ["12 kNm", "12 kN-m", "12 kN.m", "12 kN·m", "12 kN m", "12 KNM", "12000 Nm"]),
    ("kN*m", 1e4 * LBF * FT, ["10 ft-kip", "10 kip-ft", "10 kip.ft", "10000 ft-lb", "10 ft-kips"]),
    ("kN", 12e3, ["12 kNm/m", "12 kN-m/m", "12 kN*m/m"]),
    ("kN/m^3", 18e3, ["18 kN/m3", "18kN/m³", "18 kN/m**3", "18 KN/m3", "18 kN·m⁻³", "18 kN / m^3"]),
    ("kN", 20e3, ["20 KN", "20 kn", "20 Kn"]),
    ("kPa", 50e3, ["50 Kpa", "50 KPA", "50 kpa", "50 kN/m2", "0.5 bar"]),
    ("kPa", 30e6, ["30 Mpa", "30 MPA", "30 mpa", "30 N/mm2"]),
    ("kPa", 2000 * LBF / FT**2, ["2000 psf", "2 ksf", "1 tsf", "2000 lb/ft^2", "2000 PSF"]),
    ("kPa", 1000 * LBF / INCH**2, ["1000 psi", "1 ksi"]),
    ("kN/m", 1000 * LBF / FT, ["1000 plf", "1 klf", "1 kip/ft"]),
    ("kN", 1000 * LBF, ["1 kip", "1000 lb", "1000 lbs", "1000 lbf", "0.5 short_ton"]),
    ("kN/m^3", 120 * LBF / FT**3, ["120 pcf", "120 lb/ft^3", "120 lb/ft3", "120 lbf/ft³"]),
    ("deg", 30 * DEG, ["30 deg", "30°", "30 º", "30 degrees", "30 DEG"]),
    ("", 0.1, ["10 %", "10%", "10 percent", "0,1", "100 mm/m"]),
]


@pytest.mark.parametrize(
    ("unit", "si", "text"), [(unit, si, text) for unit, si, texts in READINGS for text in texts]
)
def test_reads_the_same_in_a_file_and_in_an_edit(load, unit, si, text):
    calc = load(
        f"[inputs]\ntyped = '''{text}'''\nedited = '1 {unit}'\n[nodes]\ngap = 'typed - edited'"
    )
    calc.set("edited", text)
    assert calc["typed"].si == pytest.approx(si, rel=1e-12)
    assert calc["gap"].si == 0


REFUSALS = [
    ("kN", "1,500 kN", ["1500", "1.5"]),
    ("kN", "-12,345 kN", ["12345", "12.345"]),
    ("kPa", "30 mPa", ["MPa meant"]),
    ("kN", "3 mN", ["MN meant"]),
    ("m", "3 Mm", ["mm meant"]),
    ("kN/m^3", "2 mg/m3", ["Mg meant"]),
    ("kN", "5 ton", ["tonne", "short_ton", "long_ton"]),
    ("kPa", "2 tons/ft^2", ["short_ton"]),
    ("kN/m^3", "1900 kg/m^3", ["18.63 kN/m^3"]),
    ("kN/m^3", "1.9 t/m3", ["18.63 kN/m^3"]),
    ("kN", "5 tonne", ["49.03 kN"]),
    ("deg", "30", ["30 deg"]),
    ("m", "4", ["4 m"]),
    ("m", "4 kPa", ["length", "pressure"]),
    ("m", "4 M", ["M"]),
    ("m", "1.2.3 m", ["not a number"]),
    ("m", "5 ft 14 in", ["foot or more"]),
    ("m", "5 ft - 6 in", ["subtraction"]),
    ("m", "1/0 m", ["zero"]),
    ("m", "1e999 m", ["range"]),
    ("m", "nan m", []),
    ("m", "", []),
]


@pytest.mark.parametrize(("unit", "text", "said"), REFUSALS)
def test_refuses_the_same_in_a_file_and_in_an_edit(load, faults, unit, text, said):
    graph = "[inputs]\nx = '{}'\n[nodes]\ny = 'x'\n[checks]\nc = 'y <= 1 {}'"
    in_file = faults(graph.format(text, unit))
    calc = load(graph.format(f"1 {unit}", unit))
    with pytest.raises(graphcalc.GraphError) as edit:
        calc.set("x", text)
    for message in (str(in_file[0]), str(edit.value)):
        assert all(words in message for words in said), message
    assert calc["x"].magnitude == 1


def test_the_same_length_in_other_units_is_the_same_float():
    assert read_value("2400 mm").si == read_value("2.4 m").si == read_value("240 cm").si == 2.4
    assert read_value("5 ft 6 in").si == read_value("66 in").si


def test_a_bare_zero_fits_any_input(wall):
    wall.set("q", "0")
    assert wall["P_surcharge"].si == 0


def test_every_listed_unit_agrees_with_pints_own_table():
    reference = pint.UnitRegistry()
    ours_only = {n for n in spellings().values() if "_per_" in n or n.endswith(("_ton", "gallon"))}
    theirs = {"mil": "thou", "tonne_force": "force_metric_ton"}
    for name in set(spellings().values()) - ours_only:
        expected = reference.Quantity(1, theirs.get(name, name)).to_base_units().magnitude
        assert float(named_unit(name).factor) == pytest.approx(expected, rel=1e-12), name


@pytest.mark.parametrize("system", ["SI", "US"])
def test_changing_system_keeps_every_dimension(system):
    for spelling in spellings():
        unit = strict_unit(spelling)
        assert in_system(unit, system).dimension is unit.dimension


def test_accepts_pint_quantities_from_any_registry(wall):
    other = pint.UnitRegistry()
    wall.set("H", other.Quantity(2, "fathom"))
    wall.set("phi", other.Quantity(28, "degree"))
    wall.set("gamma", other.Quantity(120, "lbf/ft^3"))
    wall.set("B", wall["B"].value * 2)
    found = [wall[name].si for name in ("H", "phi", "gamma", "B")]
    assert found == pytest.approx([12 * FT, 28 * DEG, 120 * LBF / FT**3, 4.8], rel=1e-5)
    with pytest.raises(graphcalc.GraphError, match="mass, not weight"):
        wall.set("gamma", other.Quantity(120, "lb/ft^3"))


@given(st.text("0123456789 .,-−+/'\"½eEmkNPaftin^*()³%°", max_size=14))
def test_any_text_is_read_or_refused(text):
    try:
        assert abs(read_value(text).si) < float("inf")
    except Refusal as refusal:
        assert refusal.fix  # noqa: PT017


@pytest.mark.parametrize(
    ("number", "shown"),
    [(7.5e-5, "7.5e-5"), (0.0012344, "0.001234"), (99.996, "100"), (123456.7, "123457"),
     (-2.5e9, "-2.5e9"), (-0.0, "0"), (1e-300, "1e-300")],
)  # fmt: skip
def test_numbers_keep_their_significant_figures(number, shown):
    assert show_number(number) == shown


@pytest.mark.parametrize(
    ("ratio", "shown"), [(0.9885, "99 %"), (1.003, "100.3 %"), (0.9996, "99.96 %"), (1, "100 %")]
)
def test_rounding_never_hides_which_side_of_the_limit(ratio, shown):
    assert show_utilisation(ratio) == shown


@pytest.mark.parametrize(
    ("typed", "pascals"),
    [("1013 mbar", 101300), ("1013 hPa", 101300), ("760 mmHg", 0.76 * 13595.1 * 9.80665),
     ("2 psig", 2 * LBF / INCH**2), ("2 mH2O", 2000 * 9.80665), ("2 m H₂O", 2000 * 9.80665),
     ("2 mWS", 2000 * 9.80665), ("10 ftH2O", 3048 * 9.80665), ("50 cmh2o", 500 * 9.80665)],
)  # fmt: skip
def test_the_pressures_that_instruments_give(compute, typed, pascals):
    assert compute("p + 1 mH2O", p=typed).si == pytest.approx(pascals + 9806.65, rel=1e-12)
