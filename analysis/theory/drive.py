"""Loads of an ideal drive during a start or a stop: undamped, with torques applied as steps."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.machine import Machine, Train, train_of
from analysis.machine.feasible import check_can_run, check_can_start, check_can_stop
from analysis.machine.rest import RestWatch
from analysis.machine.train import Vector
from analysis.theory.modes import all_moving, modal_terms, undamped_modes
from analysis.theory.schedule import start_scenario, stop_scenario
from analysis.theory.staged import History, Piece, solve


@dataclass(frozen=True)
class LinkLoad:
    """Magnitudes over the whole event. The factor is None for a link with no running load."""

    running_nm: float
    bound_nm: float
    peak_nm: float
    peak_time_s: float
    overload_factor: float | None


@dataclass(frozen=True, eq=False)
class DriveLoads:
    modes_hz: tuple[float, ...]
    links: dict[str, LinkLoad]
    duration_s: float
    history: History


def start_loads(machine: Machine) -> DriveLoads:
    """A direct start from rest, with any clutch engaged, until the motor reaches speed."""
    train = train_of(machine, ideal=True)
    history = _start(train, machine.speed_rad_s, None)
    return _loads(train, history, float(history.times_s[-1]))


def brake_loads(machine: Machine, speed_m_s: float | None = None) -> DriveLoads:
    """A stop from steady running: motor off, clutch released and brake applied together."""
    train = train_of(machine, ideal=True)
    return _loads(train, *_stop(train, machine.shaft_speed_rad_s(speed_m_s)))


def expected_peaks_nm(
    machine: Machine, speed_rad_s: float, clutch_delay_s: float | None
) -> dict[str, float]:
    """The largest torques of a start and a stop, with the file's damping, ramps and delays."""
    train = train_of(machine)
    histories = (_start(train, speed_rad_s, clutch_delay_s), _stop(train, speed_rad_s)[0])
    peaks_nm = np.abs(np.hstack([history.torques_nm for history in histories])).max(axis=1)
    return dict(zip(train.link_names, peaks_nm.tolist(), strict=True))


def _start(train: Train, speed_rad_s: float, clutch_delay_s: float | None) -> History:
    check_can_start(train)
    direct = clutch_delay_s is None or train.clutch_link is None
    scenario = start_scenario(train, speed_rad_s, None if direct else clutch_delay_s)
    watched = train.motor_mass if direct else train.far_mass
    final_rad_s = train.run_up_speed_rad_s(speed_rad_s)

    def end_s(piece: Piece) -> float:
        speeds = piece.speeds_rad_s[watched]
        if speeds.max() < final_rad_s:
            return math.inf
        around = slice(max(0, (first := int((speeds >= final_rad_s).argmax())) - 1), first + 1)
        return float(np.interp(final_rad_s, speeds[around], piece.times_s[around]))

    return solve(train, scenario, end_s, min(1e-3, train.quickest_start_s(speed_rad_s) / 100))


def _stop(train: Train, speed_rad_s: float) -> tuple[History, float]:
    """The history, and the time to rest."""
    check_can_run(train)
    check_can_stop(train)
    scenario = stop_scenario(train, speed_rad_s)
    watch = RestWatch(train, speed_rad_s)
    history = solve(train, scenario, lambda piece: watch.end_s(piece.times_s, piece.speeds_rad_s))
    return history, watch.rest_s


def event_bound_nm(train: Train, history: History) -> Vector:
    """An upper bound on each link's torque over a whole ideal event.

    The modal sum is taken for the main stage (the first with every mass moving) and for any
    stage that lasts a period of its slowest mode. A briefer stage ends long before its modes
    could add up, so it counts with the peak that it really reaches.
    """
    bound_nm = np.abs(history.torques_nm).max(axis=1)
    ends_s = [stage.start_s for stage in history.stages[1:]] + [float(history.times_s[-1])]
    main = next((stage for stage in history.stages if all(stage.linear.regime.masses)), None)
    for stage, end_s in zip(history.stages, ends_s, strict=True):
        beta = undamped_modes(train, stage.linear.regime)[0]
        if stage is main or (len(beta) and (end_s - stage.start_s) * beta[0] >= 2 * math.pi):
            bound_nm = np.maximum(bound_nm, modal_terms(train, stage.linear, stage.state).bound_nm)
    return np.asarray(bound_nm)


def _loads(train: Train, history: History, duration_s: float) -> DriveLoads:
    links = {}
    bounds_nm = event_bound_nm(train, history)
    for index, name in enumerate(train.link_names):
        magnitudes_nm = np.abs(history.torques_nm[index])
        peak_nm, running_nm = float(magnitudes_nm.max()), abs(float(train.running_torque_nm[index]))
        links[name] = LinkLoad(
            running_nm=running_nm,
            bound_nm=float(bounds_nm[index]),
            peak_nm=peak_nm,
            peak_time_s=float(history.times_s[magnitudes_nm.argmax()]),
            overload_factor=peak_nm / running_nm if running_nm else None,
        )
    modes_hz = undamped_modes(train, all_moving(train))[0] / (2 * math.pi)
    return DriveLoads(tuple(modes_hz.tolist()), links, duration_s, history)
