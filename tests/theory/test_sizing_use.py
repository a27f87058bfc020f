"""Sizing as it is used: into a machine file, past the stress limit, and with bad input."""

import dataclasses
import math

import pytest

from analysis import load_machine, with_values
from analysis.errors import InputError
from analysis.machine import train_of
from analysis.theory.sizing import MODELS
from analysis.theory.sweeps import figures_of
from analysis.userfiles import flattened
from tests.theory.sizing_parts import DESIGNS, sized

MACHINE = """
name = "bench"
speed_rad_s = 99.48
motor = {mass = "rotor", start_torque_nm = 48.6}
brake = {mass = "load", torque_nm = 1}
mass = [
    {name = "rotor", inertia_kg_m2 = 0.023},
    {name = "load", inertia_kg_m2 = 0.062, resistance_nm = 22.1},
]
link = [{name = "coupling", between = ["rotor", "load"], stiffness_nm_rad = 1940}]
friction = [{name = "grip", law = "fixed", link = "coupling", capacity_nm = 1}]

[[carriage]]
name = "slide"
mass = "load"
mass_kg = 5
speed_m_s = 0.9
radius_m = 0.08
pin_stiffness_n_m = 1e6
"""
TABLES = {
    "link.coupling": ("stiffness_nm_rad", "ratio", "freewheel"),
    "friction.grip": ("law", "capacity_nm", "at_rad_s", "engage_rad_s"),
    "mass.load": ("inertia_kg_m2", "resistance_nm"),
    "carriage.slide": ("spring_n_m",),
    "brake": ("torque_nm",),
}
TABLE_OF = {key: table for table, keys in TABLES.items() for key in keys}
COUNTERWEIGHTS = {"counterweight_radius_m": 0.06, "lever_ratio": 0.5}


@pytest.fixture
def machine(tmp_path):
    (tmp_path / "bench.toml").write_text(MACHINE, encoding="utf-8")
    return load_machine(tmp_path / "bench.toml")


def dotted(part):
    return {f"{TABLE_OF[key]}.{key}": value for key, value in part.machine_values.items()}


@pytest.mark.parametrize(
    ("name", "changes"), [*((name, {}) for name in MODELS), ("centrifugal-clutch", COUNTERWEIGHTS)]
)
def test_values_go_into_a_machine_file(machine, name, changes):
    values = dotted(sized(name, **changes))
    before, after = (
        dict(flattened(m.model_dump())) for m in (machine, with_values(machine, values))
    )
    assert values
    assert {key: value for key, value in after.items() if value != before[key]} == values


def test_a_sized_variator_reduces_the_speed_of_its_disc(machine):
    train = train_of(with_values(machine, dotted(sized("variator"))))
    assert train.layout.share["load"] == pytest.approx(0.05 / 0.1)


@pytest.mark.parametrize("name", MODELS)
def test_the_check_fails_just_past_the_limit_and_says_so(name):
    part = sized(name)
    assert (part.holds, part.warnings) == (True, ())
    assert sized(name, allowed_pa=part.stress_pa * 1.001).holds
    weak = sized(name, allowed_pa=part.stress_pa * 0.999)
    assert not weak.holds
    assert weak.stress_pa == pytest.approx(part.stress_pa)
    assert "is above the allowed" in weak.warnings[0]


@pytest.mark.parametrize(
    ("name", "free"),
    [
        ("torsion-spring", "wire_m"),
        ("compression-spring", "wire_m"),
        ("compression-coupling", "wire_m"),
        ("roller-clutch", "length_m"),
    ],
)
def test_a_dimension_left_out_is_sized_to_the_limit(name, free):
    part = sized(name, **{free: None})
    assert part.holds
    assert part.stress_pa == pytest.approx(part.allowed_pa)


@pytest.mark.parametrize(
    ("name", "free"), [("leaf-packs", "leaves"), ("disc-clutch", "faces"), ("disc-brake", "faces")]
)
def test_a_count_left_out_is_the_fewest_that_hold(name, free):
    part = sized(name, torque_nm=200, **{free: None})
    assert part.holds
    assert not sized(name, torque_nm=200, **{free: getattr(part, free) - 1}).holds


@pytest.mark.parametrize(
    ("name", "size", "wanted", "key", "more"),
    [
        ("torsion-spring", "coils", "stiffness_nm_rad", None, {"leg_m": 0.05}),
        ("compression-spring", "coils", "stiffness_n_m", "spring_n_m", {}),
        ("compression-coupling", "coils", "stiffness_nm_rad", None, {}),
        ("strip-spiral", "width_m", "stiffness_nm_rad", None, {}),
        ("flywheel", "width_m", "inertia_kg_m2", None, {"present_kg_m2": 1, "clutch_share": 0.1}),
    ],
)
def test_sizing_for_a_value_gives_back_the_part_that_has_it(name, size, wanted, key, more):
    value = sized(name, **more).machine_values[key or wanted]
    part = sized(name, **more, **{size: None, wanted: value})
    assert getattr(part, size) == pytest.approx(DESIGNS[name][size])


def test_a_shoes_mass_gives_back_the_torque():
    mass_kg = sized("centrifugal-clutch").shoe_mass_kg
    part = sized("centrifugal-clutch", torque_nm=None, shoe_mass_kg=mass_kg)
    assert part.machine_values["capacity_nm"] == pytest.approx(40)


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("torsion-spring", {"spring_index": 20}, "outside the usual"),
        ("torsion-spring", {"coils": 1}, "the ends decide"),
        ("torsion-spring", {"circle_diameter_m": 0.1, "leg_m": 0.05}, "each leg turns"),
        ("compression-coupling", {"coils": 40}, "longer than their circle"),
        ("strip-spiral", {"thickness_m": 0.0004}, "less than one coil"),
        ("leaf-packs", {"leaves": 1}, "tip turns"),
        ("leaf-packs", {"leaves": 100}, "do not fit"),
        ("sleeve-packs", {"packs": 20}, "overlap"),
        ("sleeve-packs", {"sleeves": 17}, "underestimate"),
        ("flywheel", {"inertia_divisor": 7}, "a plain disc"),
        ("flywheel", {"width_m": 0.15}, "thin disc"),
        ("disc-clutch", {"peak_torque_nm": 60}, "must be 1.5"),
        ("cone-clutch", {"cone_angle_deg": 16}, "above 16.7°"),
        ("shoe-brake", {"shoe_angle_deg": 80}, "unevenly"),
        ("roller-clutch", {"wedge_angle_deg": 12}, "below 11.4°"),
        ("support-ball", {"groove_radius_m": 0.005001}, "Hertz"),
        ("variator", {"spring_n_m": 2e4}, "wedging"),
        ("cone-rollers", {"cone_angle_deg": 8}, "balance the cylinder only"),
    ],
)
def test_a_design_outside_the_model_is_warned_of(name, changes, words):
    assert any(words in warning for warning in sized(name, **changes).warnings)


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("torsion-spring", {"allowed_pa": 1500}, "allowed_pa"),
        ("torsion-spring", {"modulus_pa": 210000}, "modulus_pa"),
        ("torsion-spring", {"coils": None}, "give one of coils, stiffness_nm_rad"),
        ("torsion-spring", {"stiffness_nm_rad": 5}, "only one of"),
        ("torsion-spring", {"circle_diameter_m": 0.1}, "give leg_m"),
        ("torsion-spring", {"coils": None, "stiffness_nm_rad": 1e4, "leg_m": 0.1}, "legs alone"),
        ("wire-spiral", {"wire_m": 3}, "below hub_diameter_m"),
        ("leaf-packs", {"slot_depth_m": 0.02}, "below length_m"),
        ("sleeve-packs", {"sleeves": 25}, "do not fit"),
        ("flywheel", {"width_m": None, "inertia_kg_m2": 1, "present_kg_m2": 2}, "present_kg_m2"),
        ("disc-brake", {"inner_diameter_m": 0.2}, "below outer_diameter_m"),
        ("shoe-brake", {"shoes": 8}, "more than the drum"),
        ("shoe-brake", {"tube_width_m": 0.05}, "both of"),
        ("centrifugal-clutch", {"engage_rad_s": 95}, "below at_rad_s"),
        ("centrifugal-clutch", {"top_rad_s": 50}, "top_rad_s"),
        ("centrifugal-clutch", {"shoe_radius_m": 0.1}, "half of drum_diameter_m"),
        ("roller-clutch", {"rollers": 30}, "do not fit"),
        ("support-ball", {"groove_radius_m": 0.005}, "below groove_radius_m"),
        ("variator", {"radius_m": 0.2}, "between"),
        ("cone-rollers", {"weight_n": 1e5}, "weight_n"),
        ("cone-rollers", {"rim_m": 0.5}, "no room"),
    ],
)
def test_an_impossible_design_is_refused(name, changes, words):
    with pytest.raises(InputError, match=words):
        sized(name, **changes)


@pytest.mark.parametrize("name", MODELS)
def test_a_wrong_unit_gives_a_refusal_or_finite_figures(name):
    for key, value in DESIGNS[name].items():
        for scale in (0, 1e-9, 1e-3, 1e3, 1e9):
            try:
                part = sized(name, **{key: value * scale})
            except InputError:
                continue
            figures = [*dataclasses.astuple(part), *part.machine_values.values()]
            assert all(math.isfinite(x) for x in figures if isinstance(x, float)), (key, scale)


@pytest.mark.parametrize("name", MODELS)
def test_a_worked_out_value_is_also_a_figure_that_a_sweep_can_show(name):
    part = sized(name)
    shown = [figure.value for figure in figures_of(part)]
    for key, value in part.machine_values.items():
        if isinstance(value, float) and value not in (0, *DESIGNS[name].values()):
            assert value in shown, key
