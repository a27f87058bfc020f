"""The stages of a start or a stop, with the means and amplitudes that the publications add up."""

from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError
from analysis.machine import Machine, Train, train_of
from analysis.machine.train import Vector
from analysis.plots import Panel, Plot, Trace
from analysis.theory.drive import brake_loads, start_loads
from analysis.theory.formula import formula
from analysis.theory.linear_stage import linear_stage
from analysis.theory.mechanisms.scope import Warnings, by_link, for_start, for_stop
from analysis.theory.modes import all_moving, modal_terms, undamped_modes
from analysis.theory.staged import History
from analysis.userfiles import Positive


@dataclass(frozen=True)
class StartStages:
    """From `modes_rad_s` to `bound_factor`, all is of the first stage with every mass moving."""

    breakaway_s: dict[str, float]
    earlier_modes_rad_s: dict[str, float]
    modes_rad_s: tuple[float, ...]
    entry_nm: dict[str, float]
    entry_rate_nm_s: dict[str, float]
    mean_nm: dict[str, float]
    cosine_nm: dict[str, float]
    sine_nm: dict[str, float]
    bound_nm: dict[str, float]
    bound_factor: dict[str, float]
    peak_nm: dict[str, float]
    warnings: Warnings


@dataclass(frozen=True)
class Rebound:
    """The first stage lasts until a mass stops. Peaks are magnitudes; the extremes have signs."""

    inertia_over_resistance_s2: dict[str, float]
    first_to_stop: str
    first_stop_s: float
    rest_s: float
    modes_rad_s: tuple[float, ...]
    mean_nm: dict[str, float]
    cosine_nm: dict[str, float]
    first_stage_bound_nm: dict[str, float]
    first_stage_bound_factor: dict[str, float]
    first_stage_peak_nm: dict[str, float]
    rebound_peak_nm: dict[str, float]
    lowest_nm: dict[str, float]
    highest_nm: dict[str, float]
    peak_time_s: dict[str, float]
    warnings: Warnings
    plots: tuple[Plot, ...]


@formula
def start_stages(machine: Machine, *, move_at_once: bool = False) -> StartStages:
    """Stages of a start, and the published amplitude sum (a bound).

    Modes are numbered from the lowest. `peak_nm` is what the undamped start really reaches.

    move_at_once: take every mass as moving from time zero, as the publications do with a preload.
    """
    machine, warnings = for_start(machine)
    train, loads = train_of(machine, ideal=True), start_loads(machine)
    stages = loads.history.stages
    main = next((i for i, stage in enumerate(stages) if all(stage.linear.regime.masses)), None)
    if main is None:
        raise InputError(
            f"machine {machine.name!r}: the motor reaches speed before all masses move, so there "
            "is no amplitude sum; `knitrig theory start` gives the peaks"
        )
    linear, state, earlier = stages[main].linear, stages[main].state, stages[:main]
    if move_at_once:
        linear = linear_stage(train, all_moving(train), np.zeros(3), 0.0)
        state, earlier = stages[0].state, ()
    if later := stages[main + 1 :]:
        warnings += (
            f"the sum holds only until {later[0].start_s:.4g} s, when a mass sticks again or the "
            "clutch grips or slips",
        )
    terms, links = modal_terms(train, linear, state), len(train.link_names)
    return StartStages(
        breakaway_s={
            name: next(stage.start_s for stage in stages if stage.linear.regime.masses[index])
            for index, name in enumerate(train.mass_names)
            if train.resisting[index]
        },
        earlier_modes_rad_s={
            f"stage {number}, mode {mode}": float(beta)
            for number, stage in enumerate(earlier, start=1)
            for mode, beta in enumerate(undamped_modes(train, stage.linear.regime)[0], start=1)
        },
        modes_rad_s=tuple(terms.beta_rad_s.tolist()),
        entry_nm=by_link(train, state[:links]),
        entry_rate_nm_s=by_link(train, (linear.system @ state)[:links]),
        mean_nm=by_link(train, terms.mean_nm),
        cosine_nm=_by_mode(train, terms.cosine_nm),
        sine_nm=_by_mode(train, terms.sine_nm),
        bound_nm=by_link(train, terms.bound_nm),
        bound_factor=_over_running(train, terms.bound_nm),
        peak_nm={name: link.peak_nm for name, link in loads.links.items()},
        warnings=warnings,
    )


@formula
def rebound(machine: Machine, *, speed_m_s: Positive | None = None) -> Rebound:
    """Loads of a stop before and after the first mass comes to rest.

    The publications bound the first stage alone, and expect the mass with the least inertia over
    resistance to end it. Modes are numbered from the lowest.
    """
    speed_rad_s = machine.shaft_speed_rad_s(speed_m_s)
    plain, warnings = for_stop(machine)
    plain = plain.model_copy(update={"speed_rad_s": speed_rad_s})
    train, loads = train_of(plain, ideal=True), brake_loads(plain)
    history = loads.history
    first_stop_s, first = next(
        (stage.start_s, index)
        for stage in history.stages
        for index, way in enumerate(stage.linear.regime.masses)
        if way != 1
    )
    terms = modal_terms(train, history.stages[0].linear, history.stages[0].state)
    magnitudes_nm = np.abs(history.torques_nm)
    before, after = history.times_s <= first_stop_s, history.times_s >= first_stop_s
    holding_nm = train.resistance_nm + train.braking_nm
    return Rebound(
        inertia_over_resistance_s2={
            name: float(train.inertia_kg_m2[index] / holding_nm[index])
            for index, name in enumerate(train.mass_names)
            if holding_nm[index]
        },
        first_to_stop=train.mass_names[first],
        first_stop_s=first_stop_s,
        rest_s=loads.duration_s,
        modes_rad_s=tuple(terms.beta_rad_s.tolist()),
        mean_nm=by_link(train, terms.mean_nm),
        cosine_nm=_by_mode(train, terms.cosine_nm),
        first_stage_bound_nm=by_link(train, terms.bound_nm),
        first_stage_bound_factor=_over_running(train, terms.bound_nm),
        first_stage_peak_nm=by_link(train, magnitudes_nm[:, before].max(axis=1)),
        rebound_peak_nm=by_link(train, magnitudes_nm[:, after].max(axis=1, initial=0.0)),
        lowest_nm=by_link(train, history.torques_nm.min(axis=1)),
        highest_nm=by_link(train, history.torques_nm.max(axis=1)),
        peak_time_s={name: link.peak_time_s for name, link in loads.links.items()},
        warnings=warnings,
        plots=(_stop_plot(train, history, first, first_stop_s, loads.duration_s),),
    )


def _by_mode(train: Train, amplitudes_nm: Vector) -> dict[str, float]:
    return {
        f"{name}, mode {mode}": float(amplitude_nm)
        for name, row in zip(train.link_names, amplitudes_nm, strict=True)
        for mode, amplitude_nm in enumerate(row, start=1)
    }


def _over_running(train: Train, torques_nm: Vector) -> dict[str, float]:
    rows = zip(train.link_names, torques_nm, np.abs(train.running_torque_nm), strict=True)
    return {name: float(nm / running_nm) for name, nm, running_nm in rows if running_nm}


def _stop_plot(train: Train, history: History, first: int, first_s: float, rest_s: float) -> Plot:
    shown = history.times_s <= 1.1 * rest_s
    times_ms = 1e3 * history.times_s[shown]

    def traces(names: tuple[str, ...], rows: Vector, series: int) -> tuple[Trace, ...]:
        named = enumerate(names)
        return tuple(Trace(name, times_ms, rows[i, shown], "line", series + i) for i, name in named)

    panels = (
        Panel("Torque, N·m", traces(train.link_names, history.torques_nm, 0)),
        Panel(
            "Speed, rad/s", traces(train.mass_names, history.speeds_rad_s, len(train.link_names))
        ),
    )
    moments = ((f"{train.mass_names[first]} stops", 1e3 * first_s),)
    caption = "Speeds are referred to the motor shaft."
    return Plot("An undamped stop", "Time, ms", panels, caption, moments)
