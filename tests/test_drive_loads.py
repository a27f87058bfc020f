"""Theory and the ideal simulator against published figures and an independent integration."""

import math

import pytest

from analysis import InputError, brake_loads, braking_need, load_machine, start_loads, with_values
from analysis.machine import Machine, train_of
from analysis.machine.scenario import Scenario, Switch
from analysis.theory.staged import solve
from simulator import simulate_brake, simulate_start
from tests import event_solver


def theory_peaks(loads):
    return {name: link.peak_nm for name, link in loads.links.items()}


@pytest.mark.parametrize(
    ("preset", "changes", "published"),
    [
        ("ko2", {}, {"belt": 79.8, "shaft": 60.8}),
        ("ko2-four-mass", {}, {"belt": 80.30, "takeup": 37.71, "knitting": 58.52}),
        (
            "ko2-four-mass",
            {"start_torque_nm": 26.52},
            {"belt": 45.94, "takeup": 22.94, "knitting": 39.99},
        ),
    ],
)
def test_published_starts(preset, changes, published):
    machine = with_values(load_machine(preset), changes)
    assert theory_peaks(start_loads(machine)) == pytest.approx(published, rel=0.005)
    assert simulate_start(machine, ideal=True).peaks_nm == pytest.approx(published, rel=0.005)


def test_four_mass_stages_modes_and_bounds():
    loads = start_loads(load_machine("ko2-four-mass"))
    assert [s.start_s for s in loads.history.stages] == pytest.approx(
        [0, 0.00240123, 0.00675812], rel=1e-3
    )
    betas = [2 * math.pi * hz for hz in loads.modes_hz]
    assert betas == pytest.approx([318.201, 468.156, 1361.44], rel=1e-5)
    bounds = [link.bound_nm for link in loads.links.values()]
    assert bounds == pytest.approx([80.4494, 37.8508, 58.7474], rel=1e-4)
    assert loads.duration_s == pytest.approx(0.300843, rel=1e-3)


def test_braking_rebound_exceeds_the_first_stage():
    machine = load_machine("ko2-worm")
    loads, published = brake_loads(machine), {"coupling": 68.4971, "carriers": 45.0799}
    assert theory_peaks(loads) == pytest.approx(published, rel=0.005)
    assert simulate_brake(machine, ideal=True).peaks_nm == pytest.approx(published, rel=0.005)
    assert loads.links["coupling"].bound_nm == pytest.approx(68.5348, rel=1e-4)
    assert loads.links["carriers"].peak_time_s == pytest.approx(0.0963275, rel=0.005)
    assert loads.duration_s == pytest.approx(0.124346, rel=0.005)


@pytest.mark.parametrize("seed", range(12))
def test_unseen_machines_start_as_scipy_says(seed):
    machine = event_solver.random_machine(seed)
    expected, loads = event_solver.peaks_nm(machine), start_loads(machine)
    assert theory_peaks(loads) == pytest.approx(expected, rel=0.005)
    assert simulate_start(machine, ideal=True).peaks_nm == pytest.approx(expected, rel=0.005)
    assert all(loads.links[name].bound_nm > 0.999 * peak for name, peak in expected.items())


@pytest.mark.parametrize("seed", range(12))
def test_unseen_machines_stop_as_scipy_says(seed):
    machine = event_solver.random_machine(seed)
    loads = brake_loads(machine)
    expected = event_solver.peaks_nm(machine, stop_watch_s=loads.history.times_s[-1])
    assert theory_peaks(loads) == pytest.approx(expected, rel=0.005)
    assert simulate_brake(machine, ideal=True).peaks_nm == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("seed", [90, 120, 219])
def test_a_start_that_ends_within_the_first_swing_of_soft_links(seed):
    data = event_solver.random_machine(seed).model_dump()
    data["link"] = [link | {"stiffness_nm_rad": 3.0} for link in data["link"]]
    machine = Machine.model_validate(data)
    expected = pytest.approx(event_solver.peaks_nm(machine), rel=0.005, abs=1e-3)
    assert theory_peaks(start_loads(machine)) == expected
    assert simulate_start(machine, ideal=True).peaks_nm == expected


def test_damped_start_matches_the_reference_integration():
    """Dashpots for 2 % damping, with a constant motor torque: 72.0, 27.5 and 52.7 N m."""
    machine, published = load_machine("ko2-four-mass"), [72.0, 27.5, 52.7]
    train = train_of(machine)
    scenario = Scenario(0.0, 105.0, {}, (Switch(0.0, "motor", 1.0),))
    history = solve(train, scenario, lambda _: 0.1)
    # The reference quotes the spring's share of the torque; the dashpot adds under 1 %.
    assert history.torques_nm.max(axis=1) == pytest.approx(published, rel=0.01)
    assert list(simulate_start(machine).peaks_nm.values()) == pytest.approx(published, rel=0.01)


def test_a_declutched_link_peaks_at_its_running_torque():
    machine = load_machine("ko2")
    theory = theory_peaks(brake_loads(machine))
    assert theory["belt"] == pytest.approx(4.4 + 17.7)
    assert simulate_brake(machine, ideal=True).peaks_nm == pytest.approx(theory, rel=0.005)


def test_a_slipping_clutch_limits_its_link():
    machine = with_values(load_machine("ko2"), {"capacity_nm": 30})
    theory, simulated = theory_peaks(start_loads(machine)), simulate_start(machine, ideal=True)
    assert theory["belt"] == pytest.approx(30)
    assert simulated.peaks_nm == pytest.approx(theory, rel=0.005)


@pytest.mark.parametrize(
    ("speed_m_s", "allowed_s", "coasting_s", "torque_nm"),
    [(0.7, 0.147017, 0.243492, 14.5024), (1.1, 0.0935565, 0.382631, 68.2854)],
)
def test_braking_time_table(speed_m_s, allowed_s, coasting_s, torque_nm):
    rigid = load_machine("ko2").model_copy(update={"clutch": None})
    need = braking_need(rigid, speed_m_s)
    assert (need.allowed_s, need.coasting_s, need.brake_torque_nm) == pytest.approx(
        (allowed_s, coasting_s, torque_nm), rel=1e-3
    )


def test_impossible_events_are_refused():
    weak = with_values(load_machine("ko2"), {"start_torque_nm": 22})
    data = load_machine("ko2-four-mass").model_dump()
    data["mass"] = [mass | {"resistance_nm": 0} for mass in data["mass"]]
    for solver in (start_loads, simulate_start):
        with pytest.raises(InputError, match="cannot start"):
            solver(weak)
    for solver in (brake_loads, simulate_brake):
        with pytest.raises(InputError, match="never stop"):
            solver(Machine.model_validate(data))
