"""The blow of a needle in theory and in the simulator, and the published worked examples."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from analysis import InputError, impact_force, load_machine, with_values
from analysis.theory.needle import needle_rebound
from simulator import simulate_impact
from simulator.mechanics.needle import blow_step_s, strike
from tests.worked import check_example

KO2 = load_machine("ko2")
KEYS = {
    "speed_m_s": "cylinder.speed_m_s",
    "needles": "cylinder.needles",
    "diameter_m": "cylinder.diameter_m",
    "mass_kg": "needle.mass_kg",
    "stiffness_N_per_m": "needle.stiffness_n_m",
    "needle_stiffness_N_per_m": "needle.stiffness_n_m",
    "resisting_force_N": "needle.resistance_n",
    "cam_angle_deg": "needle.cam_angle_deg",
    "friction_angle_deg": "needle.friction_angle_deg",
    "arm_a_m": "needle.heel_arm_m",
    "arm_m": "needle.heel_arm_m",
    "groove_depth_b_m": "needle.groove_depth_m",
    "cam_mass_kg": "needle.mount.mass_kg",
    "mount_stiffness_N_per_m": "needle.mount.stiffness_n_m",
    "static_cam_load_N": "needle.mount.static_load_n",
}


def ko2(**needle):
    return with_values(KO2, {"needle": needle})


def machine_of(inputs):
    """The KO-2 with whatever a worked example says of its needle, cam and cylinder."""
    values = {KEYS[key]: value for key, value in inputs.items() if key in KEYS}
    for key in inputs.keys() & {"compliance_m_per_N", "stock_compliance_m_per_N"}:
        values["needle.stiffness_n_m"] = 1 / inputs[key]
    if "friction_coefficient" in inputs:
        angle = math.degrees(math.atan(inputs["friction_coefficient"]))
        values["needle.friction_angle_deg"] = angle
    machine = with_values(KO2, values)
    if "K" not in inputs:
        return machine

    def rubbing(angle):
        return with_values(machine, {"friction_angle_deg": angle})

    return rubbing(brentq(lambda angle: impact_force(rubbing(angle)).k_factor - inputs["K"], 0, 12))


def by_row(solver, *keys):
    """A solver for a table, from the solver of one row. `keys` are the table's input columns."""

    def solve(inputs):
        columns = zip(*(inputs[key] for key in keys), strict=True)
        rows = [solver(inputs | dict(zip(keys, row, strict=True))) for row in columns]
        return {key: [row[key] for row in rows] for key in rows[0]}

    return solve


def in_theory(inputs):
    force = impact_force(machine_of(inputs))
    return {
        "K": force.k_factor,
        "peak_force_N": force.peak_force_n,
        "friction_angle_deg": force.jamming_angle_deg,
        "heel_force_N": force.mount and force.mount.published_heel_n,
        "mount_force_N": force.mount and force.mount.published_mount_n,
    }


def simulated(inputs):
    machine = machine_of(inputs)
    blow = simulate_impact(machine, ideal=True)
    (contact,) = blow.contacts
    unloaded = with_values(machine, {"needle.resistance_n": 0.0})
    return {
        "peak_force_N": contact.peak_n,
        "closed_form_N": impact_force(machine).peak_force_n,
        "contact_time_s": contact.duration_s,
        "half_period_s": impact_force(unloaded).contact_s,
        "exit_speed_m_s": blow.needle_m_s[-1],
        "impulse_N_s": blow.horizontal_n.sum() * blow.step_s,
        "heel_force_N": contact.peak_n,
        "heel_vertical_force_N": blow.vertical_n.max(),
        "mount_dynamic_vertical_force_N": blow.mount_peak_n,
    }


SOLVERS = {
    **dict.fromkeys(["ko-K", "ko-K-misprint", "ko-peak", "jam-angle"], in_theory),
    "table-2.1-rigid": by_row(in_theory, "friction_angle_deg"),
    "table-2.1-elastic": by_row(in_theory, "friction_angle_deg"),
    **{f"ode-KO-{n}": simulated for n in ("A", "A-loaded", "B-3", "B-5.5", "B-10", "B-12")},
    "ode-two-mass": by_row(simulated, "friction_angle_deg"),
}


@pytest.mark.parametrize("example", SOLVERS)
def test_worked_example(example):
    check_example(example, SOLVERS[example])


@pytest.mark.parametrize(("angle", "contact_us"), [(3, 106.6135), (10, 211.7712), (12, 501.9226)])
def test_contact_time_in_theory(angle, contact_us):
    light = with_values(load_machine("ko2-light-needle"), {"friction_angle_deg": angle})
    assert 1e6 * impact_force(light).contact_s == pytest.approx(contact_us, rel=1e-5)


@pytest.mark.parametrize(
    ("decrement", "share", "restitution"),
    [(0.1, 0.976, 0.95), (0.3, 0.934, 0.86), (0.6, 0.885, 0.75)],
)
def test_damping_lowers_the_peak_and_the_rebound(decrement, share, restitution):
    damped = ko2(log_decrement=decrement)
    force, blow, rebound = impact_force(damped), simulate_impact(damped), needle_rebound(damped)
    assert force.damped_peak_force_n / force.peak_force_n == pytest.approx(share, abs=1e-3)
    assert blow.horizontal_n.max() / force.peak_force_n == pytest.approx(share, abs=1e-3)
    assert rebound.restitution == pytest.approx(restitution, abs=0.005)
    assert blow.needle_m_s[-1] == pytest.approx(rebound.exit_speed_m_s, rel=1e-3)


def random_machine(seed):
    """Odd seeds have an elastic mount, from lighter than the needle to far heavier."""
    rng = np.random.default_rng(seed)

    def spread(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    needle = {
        "mass_kg": spread(2e-4, 2e-3),
        "stiffness_n_m": spread(2e4, 2e6),
        "cam_angle_deg": rng.uniform(30, 58),
        "friction_angle_deg": rng.uniform(0, 9),
        "resistance_n": spread(0.01, 1),
        "log_decrement": spread(0.02, 3),
    }
    if seed % 2:
        needle["mount"] = {"mass_kg": spread(2e-4, 0.1), "stiffness_n_m": spread(2e4, 2e7)}
    return with_values(ko2(**needle), {"cylinder.speed_m_s": rng.uniform(0.5, 1.5)})


@pytest.mark.parametrize("seed", range(40))
def test_theory_and_simulator_agree_and_the_step_is_fine_enough(seed):
    machine = random_machine(seed)
    force, ideal = impact_force(machine), simulate_impact(machine, ideal=True)
    found = (ideal.horizontal_n.max(), ideal.vertical_n.max())
    assert found == pytest.approx((force.peak_force_n, force.vertical_force_n), rel=0.005)
    step_s = blow_step_s(machine.needle)
    coarse_n, fine_n = (
        strike(machine.needle, machine.cylinder.speed_m_s, step).horizontal_n.max()
        for step in (step_s, step_s / 2)
    )
    assert coarse_n == pytest.approx(fine_n, rel=1e-3)
    assert coarse_n == pytest.approx(force.damped_peak_force_n, rel=0.005)


def test_a_flank_that_ends_early_cuts_the_blow_short():
    short = ko2(stroke_m=5e-5)
    force = impact_force(short)
    assert force.peak_force_n < 0.6 * force.rigid_cam_force_n
    found_n = simulate_impact(short, ideal=True).horizontal_n.max()
    assert found_n == pytest.approx(force.peak_force_n, rel=0.005)


@pytest.mark.parametrize("solver", [impact_force, simulate_impact])
def test_a_jamming_needle_is_refused(solver):
    with pytest.raises(InputError, match="jams"):
        solver(ko2(friction_angle_deg=12.5))
