"""The rebound, two brakes, braking time and the worm against the simulator."""

import math

import numpy as np
import pytest

from analysis import InputError
from analysis.machine import load_machine, with_values
from analysis.theory.mechanisms import braking_time, rebound, two_brakes, worm, worm_gear
from simulator import simulate_brake
from tests.event_solver import random_machine
from tests.theory.mechanism_cases import changed, first_stop, simulated_stop


def close(expected):
    return pytest.approx(expected, rel=0.005)


def with_brakes(machine, torques_nm):
    common = {"law": "brake", "output": "brake"}
    brakes = [common | {"name": x, "mass": x, "capacity_nm": nm} for x, nm in torques_nm.items()]
    return changed(machine, brake=None, friction=brakes)


def geared(seed):
    """A random tree, with a gear in each link that is written from its driving end."""
    machine, rng = random_machine(seed), np.random.default_rng(seed)
    links = [link.model_dump() | {"ratio": rng.uniform(0.7, 1.5)} for link in machine.link]
    return changed(machine, link=links)


def random_worm(seed):
    """With a gear ratio, in any regime, and in turn with a loss, a second brake or no spring."""
    rng = np.random.default_rng(seed)
    ratio, inertias = rng.uniform(5, 40), rng.uniform([0.04, 0.01, 0.005], [0.09, 0.03, 0.02])
    resistances, shares = rng.uniform([0, 2, 8], [5, 6, 20]), [1, ratio, ratio]
    masses = [
        {"name": name, "inertia_kg_m2": j * u**2, "resistance_nm": nm * u}
        for name, j, nm, u in zip("abc", inertias, resistances, shares, strict=True)
    ]
    mesh = {"name": "mesh", "between": ["a", "b"], "ratio": ratio}
    mesh["worm_locking_factor"] = rng.uniform(-0.2, 0.7) * inertias[0] / inertias[1:].sum()
    mesh["worm_efficiency"] = rng.uniform(0.3, 0.5) if seed % 2 else None
    spring = {"name": "arms", "between": ["b", "c"]}
    spring["stiffness_nm_rad"] = rng.uniform(3e3, 9e3) * ratio**2
    count = 2 if seed % 6 == 5 else 3
    machine = changed(
        "ko2-self-locking",
        motor={"mass": "a", "start_torque_nm": 200},
        mass=masses[:count],
        link=[mesh, spring][: count - 1],
        brake=None,
    )
    second = {"c": rng.uniform(10, 40) * ratio} if seed % 6 == 2 else {}
    return with_brakes(machine, {"a": rng.uniform(5, 120)} | second)


@pytest.mark.parametrize("seed", range(4))
def test_the_rebound_of_random_machines(seed):
    machine = geared(seed)
    found = rebound(machine)
    steps = simulated_stop(machine, found.rest_s + 0.1)
    held = [i for i, x in enumerate(machine.mass) if x.name in found.inertia_over_resistance_s2]
    stop = first_stop(steps, held)
    assert found.first_stop_s == close(steps.times_s[stop])
    before_nm, after_nm = (np.abs(x).max(axis=1) for x in np.hsplit(steps.loads, [stop]))
    assert list(found.first_stage_peak_nm.values()) == close(before_nm)
    assert list(found.rebound_peak_nm.values()) == close(after_nm)
    assert (list(found.first_stage_bound_nm.values()) > 0.999 * before_nm).all()


@pytest.mark.parametrize("seed", range(6))
def test_two_brakes_on_random_machines(seed):
    machine = geared(seed)
    sized = two_brakes(machine, first_brake_nm=20, second_brake_nm=35)
    machine = with_brakes(machine, {sized.second_mass: 35, sized.first_mass: 20})
    found = two_brakes(machine)
    assert (found.first_brake_nm, found.second_brake_nm) == (20, 35)
    assert found.peak_nm == close(simulate_brake(machine, ideal=True).peaks_nm)
    matched = two_brakes(machine, second_brake_nm=found.matching_second_brake_nm)
    assert matched.mean_nm == pytest.approx(
        rebound(
            with_brakes(
                machine, {sized.first_mass: 20, sized.second_mass: found.matching_second_brake_nm}
            )
        ).mean_nm[found.link],
        abs=1e-6,
    )
    assert matched.mean_nm == pytest.approx(matched.running_nm, abs=1e-6)


def test_two_brakes_keep_a_spring_wound_that_one_would_reverse():
    machine = load_machine("kokett-2")
    found = two_brakes(machine)
    assert found.peak_nm["belt"] == close(50)
    pair = with_brakes(
        machine, {"rotor": found.first_brake_nm, "mechanisms": found.second_brake_nm}
    )
    steps = simulated_stop(pair, 1.1 * found.stopping_time_s)
    assert (steps.loads.min(), steps.loads.max()) == close((50, 50))
    assert found.stopping_time_s == close(steps.times_s[first_stop(steps)])
    lone = with_brakes(machine, {"rotor": found.first_brake_nm + found.second_brake_nm})
    assert found.one_brake_peak_nm == close(simulate_brake(lone, ideal=True).peaks_nm)


def test_at_the_highest_speed_a_stop_knits_just_the_yarn_allowed():
    machine, delay_s = load_machine("ko2"), 0.02
    found = braking_time(machine, trip_delay_s=delay_s)
    for braked, speed_m_s in (
        (False, found.highest_coasting_speed_m_s),
        (True, found.highest_braked_speed_m_s),
    ):
        at_speed = machine.model_copy(update={"speed_rad_s": machine.shaft_speed_rad_s(speed_m_s)})
        steps = simulated_stop(at_speed, 0.3, braked=braked)
        turned_rad = steps.speeds_rad_s[2].sum() * steps.times_s[0]
        surface_m = speed_m_s * (delay_s + turned_rad / at_speed.speed_rad_s)
        assert surface_m / (0.0254 / 22) * 0.00359 == close(0.32 / 2)


def test_the_self_locking_preset_gives_the_published_loads():
    machine = load_machine("ko2-self-locking")
    coasting, braked = worm(machine, braked=False), worm(machine)
    assert (coasting.regime, braked.regime) == ("worm drives", "wheel drives")
    assert (coasting.mesh_torque_nm, braked.mesh_torque_nm) == pytest.approx(
        (10.46, 110.42), abs=0.005
    )
    limits_nm = np.add(
        (braked.worm_drives_below_brake_nm, braked.wheel_drives_above_brake_nm), 13.26
    )
    assert limits_nm == pytest.approx([18.58, 45.05], abs=0.005)
    assert braked.warnings == ()


@pytest.mark.parametrize("braked", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_random_worms_agree_with_the_simulator(seed, braked):
    machine = random_worm(seed)
    found = worm(machine, braked=braked)
    steps = simulated_stop(machine, 1.2 * found.stopping_time_s, braked=braked)
    mesh_nm = steps.loads[0, : first_stop(steps)]
    assert found.mesh_torque_nm == close(np.abs(mesh_nm).max())
    assert found.stopping_time_s == close(steps.times_s[first_stop(steps, 0)])
    signs = {"worm drives": {1}, "wheel drives": {-1}, "alternating": {1, -1}}
    assert set(np.sign(mesh_nm)) == signs[found.regime]
    period_s = 2 * math.pi / found.frequency_rad_s if found.frequency_rad_s else 0.01
    lost_rad_s = machine.speed_rad_s - np.interp(period_s, steps.times_s, steps.speeds_rad_s[0])
    assert found.deceleration_rad_s2 == close(lost_rad_s / period_s)


@pytest.mark.parametrize(
    ("stop_time_s", "regime"),
    [(0.25, "worm drives"), (0.15, "alternating"), (0.06, "wheel drives")],
)
def test_the_sized_brake_stops_the_worm_in_time(stop_time_s, regime):
    machine = load_machine("ko2-self-locking")
    brake_nm = worm(machine, stop_time_s=stop_time_s).needed_brake_nm
    found = worm(with_values(machine, {"brake.torque_nm": brake_nm}))
    assert found.regime == regime
    assert found.deceleration_rad_s2 == pytest.approx(99.48 / stop_time_s, rel=1e-4)


def test_a_worm_near_jamming_is_warned_of_and_beyond_it_refused():
    light = with_values(
        load_machine("ko2-self-locking"), {"worm.inertia_kg_m2": 0.025, "brake.torque_nm": 37.59}
    )
    assert worm(light).mesh_torque_nm == close(617)
    assert "close to jamming" in worm(light).warnings[0]
    with pytest.raises(InputError, match="jams"):
        worm(with_values(light, {"worm.inertia_kg_m2": 0.02}))


def test_a_load_that_stops_long_before_the_worm_is_warned_of():
    machine = with_values(load_machine("ko2-self-locking"), {"carriers.stiffness_nm_rad": 5})
    steps = simulated_stop(machine, 0.3, braked=False)
    load_s = steps.times_s[first_stop(steps, 2)]
    assert f"stops first, after {load_s:.3g} s" in worm(machine, braked=False).warnings[0]


def test_a_clutch_takes_the_rotor_out_of_a_worms_stop():
    data = load_machine("ko2-self-locking").model_dump()
    coupled = changed(
        "ko2-self-locking",
        motor=data["motor"] | {"mass": "rotor"},
        mass=[*data["mass"], {"name": "rotor", "inertia_kg_m2": 0.02}],
        link=[
            *data["link"],
            {"name": "belt", "between": ["rotor", "worm"], "stiffness_nm_rad": 900},
        ],
    )
    with pytest.raises(InputError, match=r"cannot take the links.*belt"):
        worm(coupled)
    parted = changed(coupled, clutch={"link": "belt", "capacity_nm": 90})
    assert worm(parted).mesh_torque_nm == close(110.42)


def test_a_worm_locks_once_friction_exceeds_its_lead():
    shape = {"worm_rad_s": 100, "wheel_rad_s": 2.5, "starts": 1, "module_m": 0.004}
    lead_deg = math.degrees(math.atan(0.1))
    free, edge = (
        worm_gear(**shape, diameter_quotient=10, friction_angle_deg=x) for x in (0, lead_deg)
    )
    assert (free.locking_factor, free.efficiency) == pytest.approx((-1, 1))
    assert (edge.locking_factor, edge.efficiency) == pytest.approx((0, (1 - 0.1**2) / 2))
    values = {f"link.mesh.{key}": value for key, value in edge.machine_values.items()}
    assert with_values(load_machine("ko2-self-locking"), values).link[0].ratio == 40


def test_what_a_model_leaves_out_is_said():
    locking = load_machine("ko2-self-locking")
    assert "elasticity" in worm(with_values(locking, {"mesh.stiffness_nm_rad": 1e5})).warnings[0]
    assert "behind the mesh" in worm(with_values(locking, {"brake.mass": "knitting"})).warnings[0]
    assert "no brake" in worm(changed(locking, brake=None)).warnings[0]
    assert "worm" in braking_time(locking).warnings[0]
    assert "staying closed" in two_brakes(load_machine("ko2")).warnings[0]


@pytest.mark.parametrize(
    ("model", "preset", "inputs", "message"),
    [
        (worm, "ko2-worm", {}, "has no worm"),
        (rebound, "ko2-self-locking", {}, "no closed form"),
        (two_brakes, "ko2-self-locking", {}, "no closed form"),
        (two_brakes, "ko2", {"between": "blet"}, "did you mean 'belt'"),
        (braking_time, "vanit", {}, r"no \[yarn\]"),
        (braking_time, "ko2", {"trip_delay_s": 0.05}, "no brake is fast enough"),
    ],
)
def test_refusals(model, preset, inputs, message):
    with pytest.raises(InputError, match=message):
        model(load_machine(preset), **inputs)
