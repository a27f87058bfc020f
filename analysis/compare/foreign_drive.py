"""The window and the switching of a start or a stop in a foreign recording."""

import math
from dataclasses import replace

import numpy as np

from analysis.compare.foreign_events import Scene, block_means
from analysis.errors import InputError
from analysis.machine import train_of
from analysis.machine.scenario import Scenario
from analysis.records import Channel
from analysis.runs import Window
from analysis.signals.samples import bridged, despiked, first_crossing_s, noise_sd
from analysis.theory import start_loads
from analysis.theory.schedule import start_scenario, stop_scenario
from analysis.theory.staged import solve

_LEAD_S = 0.05
_STEADY_S = 0.1
_ONSET_SHARE = 0.2
_LONGEST_S = 30.0  # of an event; the prediction is solved over all of it


def find_start(scene: Scene) -> None:
    first_s, last_s = scene.span_s
    machine, speed = scene.machine, scene.speed
    speed_rad_s = machine.shaft_speed_rad_s(scene.setup.speed_m_s)
    rises_s = scene.edges_s("motor_on", True)
    if scene.all("motor_on") and not rises_s:
        raise InputError("the motor_on line never rises, so it shows no start")
    if not rises_s and scene.edges_s("clutch_on", True):
        raise InputError("the clutch switches, so the motor's line is needed: --role NAME=motor_on")
    switch_s = rises_s[0] if rises_s else _onset_s(scene, "start", speed_rad_s)
    began_s = max([switch_s, *scene.edges_s("clutch_on", True)[:1]])
    before_s = [*scene.edges_s("clutch_on", True), *scene.edges_s("brake_on", False), switch_s]
    from_s = max(first_s, min(before_s) - _LEAD_S)
    stops_s = [*scene.edges_s("motor_on", False), *scene.edges_s("brake_on", True)]
    stops_s += scene.edges_s("clutch_on", False)
    to_s = min([last_s, began_s + _LONGEST_S, *(t - 0.01 for t in stops_s if t > began_s)])

    expected_s = began_s + start_loads(machine).duration_s * speed_rad_s / machine.speed_rad_s
    if speed:
        ends_s, means = block_means(speed, switch_s, to_s, _STEADY_S / 4)
        top = np.flatnonzero(means >= 0.99 * means.max())
        steady = len(top) >= 6
        if steady:
            to_s = float(ends_s[top[-1] + (top[-1] + 1 == len(means))])
            speed_rad_s = _checked_speed(scene, speed, float(np.median(means[top[-5:-1]])))
    else:
        steady = to_s >= expected_s + 2 * _STEADY_S
        if steady:
            to_s = _still_running_s(scene, expected_s + _STEADY_S, to_s)
    if not steady:
        scene.unmeasured |= {"running_torque_nm", "overload_factor", "run_up_time_s"}
        scene.unmeasured |= {"natural_frequency_hz"}
        scene.steps.append("The record ends before steady running, so only peaks are compared.")
    _complete(scene, Window("start", from_s, to_s, speed_rad_s), switch_s)


def find_stop(scene: Scene) -> None:
    first_s, last_s = scene.span_s
    machine, speed = scene.machine, scene.speed
    speed_rad_s = machine.shaft_speed_rad_s(scene.setup.speed_m_s)
    breaks_s = scene.edges_s("yarn_break", True)
    # A start that came earlier in the record does not switch these ways.
    acts_s = [*scene.edges_s("brake_on", True), *scene.edges_s("motor_on", False)]
    acts_s = [t for t in acts_s if not breaks_s or t >= breaks_s[0]]
    switch_s = min(acts_s) if acts_s else _onset_s(scene, "stop", speed_rad_s)
    origin_s = min([switch_s, *breaks_s[:1]])
    from_s = max(first_s, origin_s - _LEAD_S)
    again_s = [t for t in scene.edges_s("motor_on", True) if t > switch_s]
    to_s = min([last_s, switch_s + _LONGEST_S, *again_s])
    if speed:
        mean_rad_s = float(block_means(speed, from_s, origin_s, math.inf)[1][0])
        speed_rad_s = _checked_speed(scene, speed, mean_rad_s)
    if not breaks_s:
        scene.sources = [s for s in scene.sources if s.spec.measures != "yarn_break"]
        like = scene.sources[0].channel
        scene.make("yarn_break", like, 1.0 * (like.times_s() > switch_s))
        scene.unmeasured.add("reaction_delay_s")
        scene.steps.append(
            "There is no yarn_break edge, so the stopping time counts from the switching, and is "
            "not set against the time allowed."
        )
    if not acts_s:
        scene.unmeasured.add("reaction_delay_s")
    _complete(scene, Window("stop", from_s, to_s, speed_rad_s), switch_s)


def _scenario(scene: Scene, event: str, speed_rad_s: float) -> Scenario:
    """A direct start, or a stop with everything switched at once, at time zero."""
    train = train_of(scene.machine)
    if event == "start":
        return start_scenario(train, speed_rad_s, None)
    return stop_scenario(train, speed_rad_s)


def _onset_s(scene: Scene, event: str, speed_rad_s: float) -> float:
    """When the switching must have been, for the signal to leave its level when it does."""
    train = train_of(scene.machine)
    source = (scene.all("torque") or [s for s in scene.sources if s.channel is scene.speed])[0]
    history = solve(train, _scenario(scene, event, speed_rad_s), lambda _: 2.0)
    if source.spec.measures == "torque":
        predicted = history.torques_nm[train.link_names.index(source.spec.of or "")]
        share = _ONSET_SHARE
    else:
        predicted = history.speeds_rad_s[train.mass_names.index(source.spec.of or "")]
        share = _ONSET_SHARE / 10  # any more, and the run-up would be timed against itself
    change = np.abs(predicted - predicted[0])
    values = despiked(bridged(source.channel.values)[0])
    opening = values[: max(5, min(len(values) // 100, round(0.01 / (source.channel.dt_s or 1))))]
    level = max(share * float(change.max()), 6 * noise_sd(source.channel.values))
    moved = replace(source.channel, values=np.abs(values - np.median(opening)))
    seen_s = first_crossing_s(moved, level, rising=True)
    lag_s = first_crossing_s(
        Channel("", change, uneven_times_s=history.times_s), level, rising=True
    )
    idle = abs(np.median(opening)) < 0.1 * abs(predicted[0])
    if idle or seen_s is None or lag_s is None or seen_s - lag_s < scene.span_s[0] + 0.002:
        before = "at rest" if event == "start" else "in steady running"
        raise InputError(
            f"channel {source.spec.name!r} shows no {event}: the record must open {before}, before "
            "the switching; check --event, --from and the channel's unit"
        )
    scene.steps.append(
        f"There is no switching line. {source.spec.name!r} first moves by {level:.3g} "
        f"{source.spec.unit} at {seen_s:.5g} s, which theory puts {1e3 * lag_s:.3g} ms after the "
        f"switching, so the onset is taken as {seen_s - lag_s:.5g} s."
    )
    return seen_s - lag_s


def _still_running_s(scene: Scene, from_s: float, to_s: float) -> float:
    """The end of the running that follows `from_s`: the torque collapses if a stop comes."""
    train, torque = train_of(scene.machine), scene.all("torque")[0]
    running_nm = train.running_torque_nm[train.link_names.index(torque.spec.of or "")]
    ends_s, means = block_means(torque.channel, from_s, to_s, _STEADY_S / 2)
    fallen = np.flatnonzero(means < 0.5 * min(running_nm, means[0]))
    return float(ends_s[fallen[0] - 1]) if len(fallen) and fallen[0] > 2 and running_nm else to_s


def _checked_speed(scene: Scene, speed: Channel, speed_rad_s: float) -> float:
    machine, stated_m_s = scene.machine, scene.setup.speed_m_s
    expected_rad_s = machine.shaft_speed_rad_s(stated_m_s)
    low, high = (0.2, 2.5) if stated_m_s is None else (0.95, 1.05)
    if not low <= speed_rad_s / expected_rad_s <= high:
        raise InputError(
            f"channel {speed.name!r} runs at {speed_rad_s:.4g} rad/s where {expected_rad_s:.4g} is "
            "expected; speeds are referred to the motor shaft, so give the gear ratio in its "
            "--gain, or the true speed with --speed"
        )
    return speed_rad_s


def _complete(scene: Scene, window: Window, switch_s: float) -> None:
    """Make up the lines and the speed that the file lacks."""
    if window.end_s - switch_s < 0.02 or switch_s <= window.start_s:
        raise InputError(f"the record holds too little of the {window.name} at {switch_s:.5g} s")
    scene.windows = [window]
    scene.steps.append(
        f"The {window.name} is taken from {window.start_s:.4g} to {window.end_s:.4g} s, at a "
        f"running speed of {window.speed_rad_s:.4g} rad/s. Torques and speeds are taken as "
        "referred to the motor shaft."
    )
    like, machine = (scene.all("torque") or scene.sources)[0].channel, scene.machine
    after = 1.0 * (like.times_s() > switch_s)
    lines = {"motor_on": after, "clutch_on": 1 + 0 * after, "brake_on": 0 * after}
    manner = "a direct start, with the clutch engaged and the brake released before"
    if window.name == "stop":
        lines = {"motor_on": 1 - after, "clutch_on": 1 - after, "brake_on": after}
        manner = "switching at the same instant"
    fitted = {"motor_on": True, "clutch_on": machine.clutch, "brake_on": machine.brake}
    if absent := [line for line in lines if fitted[line] and not scene.all(line)]:
        scene.steps.append(f"Not recorded: {', '.join(absent)}. The prediction assumes {manner}.")
    for line in absent:
        scene.make(line, like, lines[line])
    if not scene.speed:
        train = train_of(machine)
        scenario = _scenario(scene, window.name, window.speed_rad_s)
        history = solve(train, scenario, lambda _: window.end_s - switch_s)
        since_s, far = like.times_s() - switch_s, history.speeds_rad_s[train.far_mass]
        scene.make("speed", like, np.interp(since_s, history.times_s, far))
        scene.unmeasured |= {"run_up_time_s", "stopping_time_s"}
        origin = "the working one" if scene.setup.speed_m_s is None else "as stated"
        scene.steps.append(
            f"There is no speed channel, so the speed is {origin} (--speed) and the duration of "
            f"the {window.name} is not compared."
        )
