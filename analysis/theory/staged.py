"""The staged solution: each linear stage is solved exactly, and hands its state to the next.

Within a stage z(t) = exp(A t) z(0), which is the sum of its modes. No force is integrated, so
the sample interval sets only how finely the result is shown and stage ends are looked for.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm
from scipy.optimize import brentq

from analysis.errors import InputError
from analysis.machine import Train
from analysis.machine.scenario import Scenario
from analysis.machine.train import Vector
from analysis.theory.linear_stage import LinearStage, Regime, linear_stage, speed_slice
from analysis.theory.modes import all_moving, undamped_modes
from analysis.theory.schedule import Span, spans
from analysis.threads import one_thread

# A sampled sine then misses at most 1 - cos(pi/96) = 0.05 % of its amplitude.
_SAMPLES_PER_PERIOD = 96
_PIECE_DOUBLINGS = 10
_MOST_SAMPLES = 10_000_000
# A guard must pass zero by this much (N m or rad/s), so that rounding cannot flip a regime.
_SLACK = 1e-7


@dataclass(frozen=True, eq=False)
class Stage:
    linear: LinearStage
    start_s: float
    state: Vector


@dataclass(frozen=True, eq=False)
class Piece:
    """Consecutive samples of one stage. Rows are links or masses."""

    stage: Stage | None
    times_s: Vector
    torques_nm: Vector
    speeds_rad_s: Vector


@dataclass(frozen=True, eq=False)
class History:
    times_s: Vector
    torques_nm: Vector
    speeds_rad_s: Vector
    stages: tuple[Stage, ...]


class NoClosedFormError(InputError):
    """The machine has elements that make its stages non-linear."""

    def __init__(self, train: Train) -> None:
        self.elements = train.nonlinear
        super().__init__(
            f"theory has no closed form for machine {train.name!r}, because of "
            f"{', '.join(train.nonlinear)}; `knitrig simulate` gives a simulated prediction"
        )


def require_closed_form(train: Train) -> None:
    if train.nonlinear:
        raise NoClosedFormError(train)


def solve(
    train: Train, scenario: Scenario, end_s: Callable[[Piece], float], step_s: float = 1e-3
) -> History:
    """The motion from time zero, sampled every `step_s` or more often. `end_s` sees each piece
    and says when the history ends."""
    require_closed_form(train)
    with one_thread():
        return _collect(train, _pieces(train, scenario, step_s), end_s)


def _collect(train: Train, source: Iterator[Piece], end_s: Callable[[Piece], float]) -> History:
    pieces, samples = [], 0
    for piece in source:
        pieces.append(piece)
        if (until_s := end_s(piece)) <= piece.times_s[-1]:
            break
        samples += max(len(piece.times_s), 200)
        if samples > _MOST_SAMPLES:
            raise InputError(
                f"machine {train.name!r}: the event is not over after {piece.times_s[-1]:.3g} s, "
                "which is too many periods of its stiffest link; check the torques, or merge "
                "masses that a very stiff link joins"
            )
    times_s = np.concatenate([piece.times_s for piece in pieces])
    rows = np.hstack([np.vstack([piece.torques_nm, piece.speeds_rad_s]) for piece in pieces])
    kept, links = int(np.searchsorted(times_s, until_s)), len(train.link_names)
    rows[:, kept] = [np.interp(until_s, times_s, row) for row in rows]
    times_s[kept] = until_s
    stages = tuple(dict.fromkeys(piece.stage for piece in pieces if piece.stage))
    return History(times_s[: kept + 1], rows[:links, : kept + 1], rows[links:, : kept + 1], stages)


def _pieces(train: Train, scenario: Scenario, step_s: float) -> Iterator[Piece]:
    fastest_rad_s = undamped_modes(train, all_moving(train))[0][-1]
    step_s = min(2 * math.pi / fastest_rad_s / _SAMPLES_PER_PERIOD, step_s)
    speeds = speed_slice(train)
    running = scenario.speed_rad_s > 0
    state = np.ones(speeds.stop + 4)
    state[: speeds.start] = scenario.wound_nm or (
        train.running_torque_nm if running else train.preload_nm
    )
    state[speeds] = scenario.speed_rad_s
    regime = Regime(tuple(int(running or not held) for held in train.resisting))
    # The instant before the first switch counts too, as a clutch may unload its link at once.
    before = state.copy()[:, None]
    yield Piece(None, np.zeros(1), before[: speeds.start], before[speeds])
    for span in spans(scenario, train.actuators):
        state[-4:-1], now_s = span.levels, span.start_s
        while now_s < span.end_s:
            linear, state = _consistent_stage(train, regime, state, span, scenario)
            stage, exit_index = Stage(linear, now_s, state.copy()), None
            while exit_index is None and now_s < span.end_s:
                times_s, states, exit_index = _follow(linear, state, now_s, span.end_s, step_s)
                yield Piece(stage, times_s, linear.link_torques @ states, states[speeds])
                state, now_s = states[:, -1].copy(), float(times_s[-1])
            regime = linear.regime if exit_index is None else linear.next[exit_index]


def _consistent_stage(
    train: Train, regime: Regime, state: Vector, span: Span, scenario: Scenario
) -> tuple[LinearStage, Vector]:
    """Follow broken guards until a regime holds: one switch can cause others at once."""
    state = state.copy()
    for _ in range(4 * len(regime.masses) + 8):
        linear = linear_stage(train, regime, span.rates_per_s, scenario.field_speed_rad_s)
        state[speed_slice(train)] *= np.abs(regime.masses)
        if regime.clutch and not train.damping_nm_s_rad[train.clutch_link]:
            state[train.clutch_link] = linear.link_torques[train.clutch_link] @ state
        broken = np.flatnonzero(linear.guards @ state < -_SLACK)
        if not len(broken):
            return linear, state
        regime = linear.next[broken[0]]
    raise ArithmeticError(f"no consistent regime at {span.start_s} s for {train.name!r}")


def _follow(
    linear: LinearStage, state: Vector, now_s: float, end_s: float, step_s: float
) -> tuple[Vector, Vector, int | None]:
    """Times and states of the next piece, and the guard that ended it, if one did."""
    steps = 2**_PIECE_DOUBLINGS - 1
    if now_s + steps * step_s < end_s:
        end_s = now_s + steps * step_s
    else:
        steps = math.ceil((end_s - now_s) / step_s)
    times_s = np.linspace(now_s, end_s, steps + 1)
    interval_s: float = (end_s - now_s) / steps
    states, leap = state[:, None], expm(linear.system * interval_s)
    while states.shape[1] <= steps:
        states, leap = np.hstack([states, leap @ states]), leap @ leap
    states = states[:, : steps + 1]

    broken = linear.guards @ states < -2 * _SLACK
    if not broken.any():
        return times_s, states, None
    last = int(broken.any(axis=0).argmax())
    before = states[:, last - 1]

    def margin(delay_s: float, guard: Vector) -> float:
        return float(guard @ expm(linear.system * delay_s) @ before + 2 * _SLACK)

    def crossing_s(guard: Vector) -> float:
        if margin(interval_s, guard) >= 0:
            return interval_s
        return float(brentq(margin, 0.0, interval_s, args=(guard,), xtol=1e-15))

    delay_s, index = min(
        (crossing_s(linear.guards[index]), int(index)) for index in np.flatnonzero(broken[:, last])
    )
    times_s[last] = times_s[last - 1] + delay_s
    states[:, last] = expm(linear.system * delay_s) @ before
    return times_s[: last + 1], states[:, : last + 1], index
