"""What a run shows that a machine's values must explain."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from analysis.budget import by_source
from analysis.compare import EVALUATORS
from analysis.compare.chain import through_chain
from analysis.compare.channels import Gauge, speed_gauge
from analysis.compare.impact import forces_n
from analysis.compare.study import evaluate_runs
from analysis.compare.transient import FROM_REST, Event, recorded_event
from analysis.findings import Reading
from analysis.machine import Machine, train_of
from analysis.machine.scenario import Replay
from analysis.records import Floats
from analysis.runs import Run
from analysis.theory.modes import damped_frequencies_hz

# Of a load's range: it has begun to move.
_ONSET = 0.1


@dataclass(frozen=True, eq=False)
class Series:
    """A time history has `times_s`; readings have their standard uncertainties, `sd`. All the
    series of one `name` share an error of gain, whose standard uncertainty is `gain_share`."""

    name: str
    unit: str
    values: Floats
    gain_share: float
    times_s: Floats | None = None
    sd: Floats | None = None


@dataclass(frozen=True, eq=False)
class Evidence:
    """`predict(machine, horizon_s)` gives each series, up to `horizon_s` after the event began."""

    run: Run
    series: list[Series]
    predict: Callable[[Machine, float], list[Floats]]
    period_s: float = math.inf
    length_s: float = 0.0


def evidence_of(run: Run, replay: Replay | None, warnings: list[str]) -> list[Evidence]:
    """Whatever is in doubt is left out, with a warning."""
    found = list(_histories(run, replay, warnings))
    if run.manifest.experiment in ("impact", "deflection"):
        readings = evaluate_runs([run], EVALUATORS[run.manifest.experiment]).readings
        warnings += [f"{r.case}: left out, as {r.doubts[0]}" for r in readings if r.doubts]
        found += _blows(run, readings) if run.windows("impacts") else _stiffness(run, readings)
    return found


def _histories(run: Run, replay: Replay | None, warnings: list[str]) -> Iterator[Evidence]:
    for window in (window for name in FROM_REST for window in run.windows(name)):
        event = recorded_event(run, window, replay)
        every = [*event.loads.values(), event.speed]
        doubts = [*event.doubts, *(doubt for gauge in every for doubt in gauge.doubts)]
        warnings += [f"{event.case}: left out, as {doubt}" for doubt in doubts]
        if event.doubts or not (used := [gauge for gauge in every if not gauge.doubts]):
            continue
        moved = np.abs(used[0].channel.values - used[0].channel.values[0])
        onset_s = float(used[0].channel.times_s()[(moved > _ONSET * moved.max()).argmax()])
        series = [_history(gauge, onset_s) for gauge in used]
        predict = partial(_respond, event, replay or event.respond, used, onset_s)
        modes_hz = damped_frequencies_hz(train_of(event.machine))
        length_s = window.end_s - onset_s
        period_s = min([length_s / 8, *(1 / hz for hz in modes_hz[:1] if hz > 0)])
        yield Evidence(run, series, predict, period_s, length_s)


def _history(gauge: Gauge, onset_s: float) -> Series:
    values = gauge.channel.values
    top = float(np.abs(values).max())
    share = gauge.calibration_term(top).standard / top if top else 0.0
    times_s = gauge.channel.times_s() - onset_s
    return Series(gauge.spec.name, gauge.spec.unit or "", values, share, times_s)


def _respond(
    event: Event,
    respond: Replay,
    used: list[Gauge],
    onset_s: float,
    machine: Machine,
    horizon_s: float,
) -> list[Floats]:
    start_s, end_s = event.window.start_s, min(event.window.end_s, onset_s + horizon_s)
    response, predicted = respond(machine, event.scenario, end_s - start_s), []
    for gauge in used:
        times_s, spec = gauge.channel.times_s(), gauge.spec
        curves = response.speeds_rad_s if spec.measures == "speed" else response.loads
        truth = np.interp(
            times_s[times_s < end_s] - start_s, response.times_s, curves[spec.of or ""]
        )
        predicted.append(through_chain(spec, truth, gauge.channel.dt_s or math.nan))
    return predicted


def _blows(run: Run, readings: list[Reading]) -> Iterator[Evidence]:
    machine = run.manifest.machine
    speeds = (speed_gauge(run, window, train_of(machine)) for window in run.windows("impacts"))
    speeds_m_s = [machine.surface_speed_m_s(float(s.channel.values.mean())) for s in speeds]
    for axis in ("horizontal", "vertical"):
        own = [reading for reading in readings if reading.key == f"{axis}_force_n"]
        pairs = [(v, r) for v, r in zip(speeds_m_s, own, strict=False) if r.uncertainty]
        if pairs:
            predict = partial(_peaks_n, axis, [speed_m_s for speed_m_s, _ in pairs])
            yield Evidence(run, [_readings([reading for _, reading in pairs])], predict)


def _peaks_n(axis: str, speeds_m_s: list[float], machine: Machine, _: float) -> list[Floats]:
    return [np.array([forces_n(speed_m_s, machine)[axis] for speed_m_s in speeds_m_s])]


def _stiffness(run: Run, readings: list[Reading]) -> Iterator[Evidence]:
    for reading in readings:
        if reading.key == "stiffness_n_m" and reading.uncertainty:
            yield Evidence(
                run,
                [_readings([reading])],
                lambda m, _: [np.array([m.require_needle().stiffness_n_m])],
            )


def _readings(readings: list[Reading]) -> Series:
    budgets = [by_source(reading.budget) for reading in readings]
    values = np.array([reading.value for reading in readings], dtype=float)
    sd = np.array([math.hypot(b.pop("scatter"), b.pop("resolution")) for b in budgets])
    share = float(np.mean(np.array([math.hypot(*b.values()) for b in budgets]) / values))
    return Series(readings[0].label, readings[0].unit, values, share, sd=sd)
