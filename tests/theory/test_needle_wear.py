"""Cam wear and life, and the published measurements of stock and slotted needles."""

import math

import pytest

from analysis import InputError, with_values
from analysis.readers import read_table
from analysis.statistics import expand_counts, ratio_of_means, summarize
from analysis.statistics.summary import half_width, student_t
from analysis.theory.needle import cam_life, fatigue_wear
from tests.conftest import ROOT
from tests.theory.test_needle_impact import KO2, by_row, ko2, machine_of
from tests.worked import EXAMPLES, check_example

KNOWN = {"known_life_h": 9000, "known_force_n": 91.1, "known_friction_coefficient": 0.17}
SERIES = {
    "table-2.3": ("deflection", 1e-6),
    "table-3.3": ("impact-stock", 1e-3),
    "table-3.4": ("impact-slotted", 1e-3),
    "table-3.5": ("life-stock", 1),
    "table-3.6": ("life-slotted", 1),
    "table-3.7": ("wear-stock", 1e-6),
    "table-3.8": ("wear-slotted", 1e-6),
}


def law(inputs, **changes):
    i = EXAMPLES["wear-constants"]["inputs"] | inputs
    given = {
        "contact_length_m": i["contact_length_m"],
        "heel_radius_m": 2e-4,
        "wear_limit_m": 6e-4,
        "strength_pa": i["sigma0_Pa"],
        "asperity_across_m": i["R1_m"],
        "asperity_along_m": i["R2_m"],
        "asperity_height_m": i["h_max_m"],
        "bearing_factor": i["b1"],
        "stress_factor": i["K1"],
        "shape_factor": i["K2"],
        "force_n": i["force_N"],
        "fatigue_exponent": i["t"],
        "bearing_exponent": i["nu"],
        "modulus_pa": i["E_Pa"],
        "poisson_ratio": i["poisson"],
    }
    return fatigue_wear(machine_of(i), **given | changes)


def constants(inputs):
    found = law(inputs)
    return {
        "beta": found.beta,
        "exponent": found.load_exponent,
        "C1": found.c1,
        "C2": found.c2,
        "r_m": found.asperity_radius_m,
        "eta_per_Pa": found.eta,
        "K0": found.k0,
        "Kw": found.kw,
        "cycles_per_hour": 3600 * found.passing_frequency_hz,
        "q_N_per_m": found.line_load_n_m,
    }


def life(inputs):
    # The published constant is the life at a force of 1 N and a friction coefficient of 1.
    found = cam_life(
        machine_of(inputs),
        known_life_h=inputs["A"],
        known_force_n=1,
        known_friction_coefficient=1,
        force_n=inputs["peak_force_N"],
        fatigue_exponent=inputs["t"],
        wear_limit_m=6e-4,
        running_time_h=10_000,
    )
    return {"life_s": 3600 * found.life_h, "wear_m": found.wear_m}


def table(inputs):
    unit = "m" if "values_m" in inputs else "s"
    readings = expand_counts(inputs[f"values_{unit}"], inputs["counts"])
    found = summarize(readings, 100 * inputs["instrument_error_fraction"])
    # The source takes one Student's t for series of every length.
    exact_t = student_t(found.n - 1)
    printed = half_width(
        found.sem * inputs["student_t"] / exact_t, found.n - 1, found.instrument_sd
    )
    return {
        f"mean_{unit}": found.mean,
        f"sum_sq_dev_{unit}2": found.sd**2 * (found.n - 1),
        f"std_error_{unit}": found.sem,
        f"half_width_{unit}": printed,
        "relative_error": printed / found.mean,
        "exact_student_t": exact_t,
        f"half_width_exact_t_{unit}": found.half_width,
    }


def shipped(name):
    return read_table(ROOT / f"examples/series/{name}.csv").columns[0].values


def measured_ratio(top, bottom):
    return ratio_of_means(summarize(shipped(top)), summarize(shipped(bottom))).value


def wear_ratio(force_ratio):
    force_n = KNOWN["known_force_n"] / force_ratio
    predicted = cam_life(KO2, **KNOWN, force_n=force_n, fatigue_exponent=4).life_gain
    measured = measured_ratio("wear-stock", "wear-slotted")
    gap = 1 - predicted / measured
    return {"force_ratio": force_ratio, "measured": measured, "predicted": predicted, "gap": gap}


SOLVERS = {
    "wear-exponent": constants,
    "wear-constants": constants,
    "table-3.1": by_row(life, "friction_coefficient", "peak_force_N"),
    **dict.fromkeys([*SERIES, "table-3.6-spread"], table),
    "ratio-force": lambda _: {"ratio": measured_ratio("impact-stock", "impact-slotted")},
    "ratio-life": lambda _: {"ratio": measured_ratio("life-slotted", "life-stock")},
    "ratio-wear": lambda inputs: wear_ratio(inputs["force_ratio"]),
    "ratio-wear-input": lambda _: wear_ratio(measured_ratio("impact-stock", "impact-slotted")),
}


@pytest.mark.parametrize("example", SOLVERS)
def test_worked_example(example):
    check_example(example, SOLVERS[example])


@pytest.mark.parametrize("example", SERIES)
def test_the_shipped_series_are_the_published_tables(example):
    (name, scale), inputs = SERIES[example], EXAMPLES[example]["inputs"]
    readings = expand_counts(inputs.get("values_m") or inputs["values_s"], inputs["counts"])
    assert sorted(scale * shipped(name)) == pytest.approx(readings)


def test_the_scaled_life_follows_the_full_law():
    known = law({"friction_coefficient": 0.17})
    other = {"friction_coefficient": 0.1, "speed_m_s": 0.7, "force_N": 40.0}
    scaled = cam_life(
        machine_of(other),
        known_life_h=known.uncalibrated_life_h,
        known_force_n=91.115,
        known_friction_coefficient=0.17,
        known_passing_frequency_hz=1224 / (math.pi * 0.45),
        force_n=40.0,
    )
    assert scaled.life_h == pytest.approx(law(other).uncalibrated_life_h)
    assert 3600 * known.uncalibrated_life_h < 1


def test_the_force_is_by_default_the_machines_peak():
    slow = with_values(KO2, {"cylinder.speed_m_s": 0.71})
    assert cam_life(slow, **KNOWN).force_n == pytest.approx(85.7, rel=1e-3)


def test_missing_inputs_are_refused():
    with pytest.raises(InputError, match="give both"):
        cam_life(KO2, **KNOWN, running_time_h=100)
    with pytest.raises(InputError, match="nothing wears"):
        cam_life(ko2(friction_angle_deg=0.0), **KNOWN)
