"""What a start and a stop share: the recorded event, its prediction, and their picture."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from analysis.compare.chain import sampling_error, speed_flags, through_chain
from analysis.compare.channels import Gauge, edges_s, gauges, note_flags, speed_gauge
from analysis.compare.tolerances import DRIVE_TABLES, propagate
from analysis.compare.verdict import Estimate
from analysis.findings import Findings, Reading
from analysis.machine import Machine, train_of
from analysis.plots import Panel, Plot, Trace
from analysis.records import Channel
from analysis.runs import Run, Window
from analysis.theory.drive import DriveLoads
from analysis.theory.modes import shortest_half_wave_s
from analysis.theory.schedule import ACTUATORS, Scenario, Switch
from analysis.theory.staged import solve

Key = tuple[str, str | None]

_STEADY_S = 0.1
_RESTING_S = 0.01


@dataclass(frozen=True, eq=False)
class Curves:
    """Measured or predicted; the same measures apply to both."""

    torques: dict[str, Channel]
    speed: Channel


@dataclass(frozen=True, eq=False)
class Event:
    """Switching times come from the sampled lines, never from when a command was sent."""

    case: str
    machine: Machine
    window: Window
    scenario: Scenario
    torques: dict[str, Gauge]
    speed: Gauge
    doubts: tuple[str, ...]

    @property
    def measured(self) -> Curves:
        return Curves({k: gauge.channel for k, gauge in self.torques.items()}, self.speed.channel)

    @property
    def timing_u_s(self) -> float:
        """A sample, and the speed channel's lags: what delays an edge also blurs it."""
        lag_s = math.sqrt(2) / (2 * math.pi * (self.speed.spec.bandwidth_hz or math.inf))
        return (self.speed.channel.dt_s or 0.0) + lag_s + self.speed.spec.delay_s

    def switched_s(self, actuator: str, on: bool) -> float | None:
        times_s = [s.time_s for s in self.scenario.switches if (s.actuator, s.on) == (actuator, on)]
        return self.window.start_s + times_s[0] if times_s else None

    def reading(
        self, key: Key, label: str, unit: str, value: float, u: float, *used: Gauge
    ) -> Reading:
        doubts = self.doubts + tuple(doubt for gauge in used for doubt in gauge.doubts)
        if not math.isfinite(value + u):
            return Reading(self.case, *key, label, unit, None, None, doubts)
        return Reading(self.case, *key, label, unit, value, u, doubts)


def recorded_event(run: Run, window: Window, *, from_rest: bool) -> Event:
    machine = run.manifest.machine
    train = train_of(machine)
    torques = {gauge.spec.of or "": gauge for gauge in gauges(run, window, "torque")}
    on_at_first, switches = set(), []
    doubts: list[str] = []
    for actuator in ACTUATORS:
        for line in gauges(run, window, f"{actuator}_on")[:1]:
            doubts += line.doubts
            if line.channel.values[0] > 0.5:
                on_at_first.add(actuator)
            switches += [
                Switch(t - window.start_s, actuator, on) for t, on in edges_s(line.channel)
            ]
    wound_nm = None
    if from_rest:
        # Friction keeps some twist from the last stop. That is an initial condition, not a fit.
        resting = max(1, round(_RESTING_S * run.manifest.rate_hz))
        first = {link: float(g.channel.values[:resting].mean()) for link, g in torques.items()}
        wound_nm = tuple(np.nan_to_num([first.get(link, 0.0) for link in train.link_names]))
    scenario = Scenario(
        0.0 if from_rest else window.speed_rad_s,
        train.field_speed_rad_s(window.speed_rad_s),
        frozenset(on_at_first),
        tuple(switches),
        wound_nm,
    )
    speed = speed_gauge(run, window, train)
    return Event(run.manifest.case, machine, window, scenario, torques, speed, tuple(doubts))


def predicted_curves(event: Event, machine: Machine) -> Curves:
    """The staged solution with the file's damping, ramps, delays and slip line."""
    train, window = train_of(machine), event.window
    history = solve(train, event.scenario, lambda _: window.end_s - window.start_s)
    times_s = history.times_s + window.start_s
    torques = {
        link: Channel(
            link, history.torques_nm[train.link_names.index(link)], uneven_times_s=times_s
        )
        for link in event.torques
    }
    speed = history.speeds_rad_s[train.mass_names.index(event.speed.spec.of)]
    return Curves(torques, Channel("speed", speed, uneven_times_s=times_s))


def predict(event: Event, measure: Callable[[Curves], Mapping[Key, float]]) -> dict[Key, Estimate]:
    return propagate(lambda m: measure(predicted_curves(event, m)), DRIVE_TABLES, event.machine)


def check_chains(event: Event, predicted: Curves, findings: Findings) -> None:
    """Pass the predicted torques through each chain, to learn how far it misreads their peak."""
    half_wave_s = shortest_half_wave_s(train_of(event.machine))
    for link, gauge in event.torques.items():
        curve, rate_hz = predicted.torques[link], 1 / (gauge.channel.dt_s or math.nan)
        dt_s = half_wave_s / 48
        times_s = np.arange(event.window.start_s, event.window.end_s, dt_s)
        truth = np.interp(times_s, curve.times_s(), curve.values)
        peak = np.abs(truth).max()
        error = abs(np.abs(through_chain(gauge.spec, truth, dt_s)).max() / peak - 1) if peak else 0
        gauge.flags += speed_flags(gauge.spec, error, half_wave_s, rate_hz)
        gauge.chain_error = float(error) + sampling_error(half_wave_s, rate_hz)
        note_flags(findings, event.case, gauge)


def peak_torques(curves: Curves) -> dict[Key, float]:
    return {("peak_torque_nm", k): float(np.abs(c.values).max()) for k, c in curves.torques.items()}


def peak_reading(event: Event, link: str, peak_nm: float, swing_nm: float = 0.0) -> Reading:
    """`swing_nm` is how much the drive was still ringing when the event began."""
    gauge = event.torques[link]
    shares = (gauge.accuracy, gauge.chain_error)
    u_nm = math.hypot(*(peak_nm * share for share in shares), 3 * gauge.noise, swing_nm)
    return event.reading(("peak_torque_nm", link), "peak torque", "N·m", peak_nm, u_nm, gauge)


def valid_bounds_nm(ideal: DriveLoads, predicted: Mapping[Key, Estimate]) -> dict[str, float]:
    """The ideal event's bounds, less any that staggered switching lifts the prediction above."""
    return {
        link: load.bound_nm
        for link, load in ideal.links.items()
        if (peak := predicted.get(("peak_torque_nm", link))) and peak.value <= load.bound_nm * 1.001
    }


def final_level(channel: Channel) -> float:
    times_s = channel.times_s()
    late = times_s >= times_s[-1] - _STEADY_S
    return float(channel.values[late].mean())


def oscillogram(
    event: Event,
    predicted: Curves,
    title: str,
    origin_s: float,
    span_s: tuple[float, float],
    bounds_nm: Mapping[str, float],
    moments: Mapping[str, float | None],
    caption: str,
) -> Plot:
    """Measured against predicted, with time in ms from `origin_s`."""

    def trace(channel: Channel, measured: bool) -> Trace:
        times_s = channel.times_s() - origin_s
        inside = (times_s >= span_s[0]) & (times_s <= span_s[1])
        x, y = 1e3 * times_s[inside], channel.values[inside]
        return Trace("measured", x, y) if measured else Trace("predicted", x, y, "predicted")

    panels = []
    for link, gauge in event.torques.items():
        traces = [trace(gauge.channel, True), trace(predicted.torques[link], False)]
        if link in bounds_nm:
            values = predicted.torques[link].values
            level = math.copysign(bounds_nm[link], values[np.abs(values).argmax()])
            traces.append(Trace("upper bound", 1e3 * np.array(span_s), [level] * 2, "bound"))
        panels.append(Panel(f"{link} torque, N·m", tuple(traces)))
    speeds = (trace(event.speed.channel, True), trace(predicted.speed, False))
    panels.append(Panel(f"{event.speed.spec.of} speed, rad/s", speeds, measures="speed"))
    marks = {name: time_s - origin_s for name, time_s in moments.items() if time_s is not None}
    inside = tuple((name, 1e3 * t) for name, t in marks.items() if span_s[0] <= t <= span_s[1])
    return Plot(f"{event.case}: {title}", "time, ms", tuple(panels), caption, inside)
