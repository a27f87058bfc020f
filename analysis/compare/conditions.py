"""The state and the switching that a record shows: conditions of a prediction, never a fit."""

import numpy as np

from analysis.compare.channels import Gauge, edges_s, gauges
from analysis.machine import Train
from analysis.machine.channels import SWITCHING
from analysis.machine.outputs import outputs_of
from analysis.machine.scenario import FIELD, Scenario, Switch
from analysis.runs import Run, Window

_RESTING_S = 0.01
# Of full scale: well above the noise, and below any step that matters.
_LEAST_CHANGE = 0.005


def recorded_scenario(
    run: Run, window: Window, train: Train, *, from_rest: bool
) -> tuple[Scenario, list[str]]:
    """With the doubts that the record leaves about it. Times come from the sampled channels, never
    from when a command was sent."""
    outputs = outputs_of(train.machine)
    # An analog monitor says more than a line, so it comes later and takes the line's place.
    found = [gauge for kind in SWITCHING for gauge in gauges(run, window, kind)]
    monitors = {g.spec.output or FIELD: g for g in found if g.spec.output in (*outputs, None)}
    first_levels, switches = {FIELD: train.field_speed_rad_s(window.speed_rad_s)}, []
    doubts = [doubt for gauge in monitors.values() for doubt in gauge.doubts]
    for output, gauge in monitors.items():
        (_, first_levels[output]), *later = _levels(gauge, train)
        switches += [Switch(time_s - window.start_s, output, level) for time_s, level in later]
    doubts += _unseen_commands(run, window, monitors)

    wound_nm = None
    if from_rest:
        # Friction keeps some twist from the last stop.
        resting = max(1, round(_RESTING_S * run.manifest.rate_hz))
        read = {g.spec.of: g.channel.values[:resting].mean() for g in gauges(run, window, "torque")}
        preloads = zip(train.link_names, train.preload_nm, strict=True)
        wound_nm = tuple(np.nan_to_num([read.get(link, preload) for link, preload in preloads]))
    carriages = {g.spec.of or "": _heading(g) for g in gauges(run, window, "position")}
    doubts += [
        f"the place of {carriage.name} is not recorded; add a position channel"
        for carriage in train.machine.carriage
        if carriage.name not in carriages
    ]
    speed_rad_s, field_rad_s = 0.0 if from_rest else window.speed_rad_s, first_levels.pop(FIELD)
    scenario = Scenario(
        speed_rad_s, field_rad_s, first_levels, tuple(switches), wound_nm, carriages
    )
    return scenario, doubts


def _levels(gauge: Gauge, train: Train) -> list[tuple[float, float]]:
    """The first level, and each later one with the time at which it came."""
    channel = gauge.channel
    if gauge.spec.unit is None:
        edges = [(time_s, float(high)) for time_s, high in edges_s(channel)]
        return [(channel.start_s, float(channel.values[0] > 0.5)), *edges]
    values, least = np.nan_to_num(channel.values), _LEAST_CHANGE * (gauge.spec.full_scale or 0.0)
    starts = [0]
    while (moved := np.abs(values[starts[-1] :] - values[starts[-1]]) > least).any():
        starts.append(starts[-1] + int(moved.argmax()))
    means = np.array([part.mean() for part in np.split(values, starts[1:])])
    means[means < least] = 0.0
    if gauge.spec.measures == "frequency":
        levels = means * train.field_rad_s_per_hz
    else:
        levels = np.minimum(means / 100, 1.0)
    times_s = channel.start_s + (np.array(starts) - 0.5) * (channel.dt_s or 0.0)
    return list(zip(times_s.tolist(), levels.tolist(), strict=True))


def _unseen_commands(run: Run, window: Window, monitors: dict[str, Gauge]) -> list[str]:
    first, last = (time_s * run.manifest.rate_hz for time_s in (window.start_s, window.end_s))
    doubts = []
    for event in run.events:
        if event["event"] == "command" and first < event["sample"] < last:
            name, monitor = event["name"], monitors.get(event["name"])
            if name == "set speed" and FIELD not in monitors:
                doubts.append("the speed was changed, but no channel records the frequency")
            elif 0 < event.get("level", 0) < 1 and not (monitor and monitor.spec.unit):
                doubts.append(f"{name} was set to part of its level, but no channel records that")
    return doubts


def _heading(gauge: Gauge) -> tuple[float, bool]:
    """Where a carriage is at first, and whether it then moves forward."""
    values = gauge.channel.values
    still = int((np.abs(values - values[0]) > 10 * gauge.noise).argmax()) or len(values) - 1
    lead = values[: max(2, still // 2)]
    place_m = float(np.polyfit(np.arange(len(lead)), np.nan_to_num(lead), 1)[1])
    return place_m, bool(values[still] >= values[0])
