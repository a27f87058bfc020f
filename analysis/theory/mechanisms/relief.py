"""What preload, a limited torque or a flywheel do to a start, and how long it then takes."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from analysis.errors import InputError
from analysis.machine import Machine, Train, train_of
from analysis.machine.feasible import check_can_start
from analysis.machine.layout import reached
from analysis.machine.train import Vector
from analysis.plots import Panel, Plot, Trace
from analysis.theory.drive import DriveLoads, start_loads
from analysis.theory.formula import formula
from analysis.theory.mechanisms.scope import Warnings, for_start, left_out
from analysis.theory.staged import require_closed_form
from analysis.userfiles import NonNegative, Positive

_PERIODS_SHOWN = 5


@dataclass(frozen=True)
class StartRelief:
    """Peaks are magnitudes over the whole undamped start. The gain is stock over relieved."""

    stock_peak_nm: dict[str, float]
    peak_nm: dict[str, float]
    gain: dict[str, float]
    bound_nm: dict[str, float]
    preload_nm: dict[str, float]
    stock_run_up_s: float
    run_up_s: float
    warnings: Warnings
    plots: tuple[Plot, ...]


@dataclass(frozen=True)
class RunUp:
    """At the motor shaft."""

    inertia_kg_m2: float
    acceleration_rad_s2: float
    run_up_s: float
    angle_rad: float
    turns: float
    flywheel_torque_nm: float
    warnings: Warnings


@formula
def start_relief(
    machine: Machine,
    *,
    preload_percent: Annotated[float, Field(ge=0, le=100)] | None = None,
    torque_limit_nm: Positive | None = None,
    clutch_side_kg_m2: Positive | None = None,
    flywheel_kg_m2: NonNegative = 0.0,
) -> StartRelief:
    """A start with preload, limited torque or a flywheel, and its gain.

    The stock start is the file's with slack links, no slip, and no flywheel behind a clutch. The
    other has the file's preloads and clutch, and these inputs, all at the motor shaft.

    preload_percent: of the running load, put on slowly before the start.

    torque_limit_nm: what a slipping or constant-torque centrifugal clutch passes.

    clutch_side_kg_m2: the driven half of that clutch, with the rotor running ahead of it. Without
    it the rotor stays in the swinging mass, as in the publications.
    """
    if clutch_side_kg_m2 and torque_limit_nm is None:
        raise InputError("clutch_side_kg_m2 needs torque_limit_nm, the torque of that clutch")
    machine, warnings = for_start(machine)
    train = train_of(machine, ideal=True)
    require_closed_form(train)
    drive_nm, unreached = _drive_nm(train, torque_limit_nm)
    preload_nm = train.preload_nm
    if preload_percent is not None:
        preload_nm = _wound_nm(train, train.running_load_nm * preload_percent / 100)

    masses = list(machine.mass)
    rotor = masses[train.motor_mass]
    first_kg_m2 = (clutch_side_kg_m2 or rotor.inertia_kg_m2) + flywheel_kg_m2
    masses[train.motor_mass] = rotor.model_copy(update={"inertia_kg_m2": first_kg_m2})
    motor = machine.motor.model_copy(update={"start_torque_nm": drive_nm})
    changed = machine.model_copy(update={"mass": masses, "motor": motor})
    stock, loads = start_loads(_stock(train)), start_loads(_preloaded(changed, preload_nm))
    return StartRelief(
        stock_peak_nm={name: link.peak_nm for name, link in stock.links.items()},
        peak_nm={name: link.peak_nm for name, link in loads.links.items()},
        gain={
            name: link.peak_nm / loads.links[name].peak_nm
            for name, link in stock.links.items()
            if loads.links[name].peak_nm
        },
        bound_nm={name: link.bound_nm for name, link in loads.links.items()},
        preload_nm=dict(zip(train.link_names, preload_nm.tolist(), strict=True)),
        stock_run_up_s=stock.duration_s,
        run_up_s=loads.duration_s,
        warnings=warnings + unreached,
        plots=(_plot(stock, loads),),
    )


@formula
def run_up(
    machine: Machine, *, torque_limit_nm: Positive | None = None, flywheel_kg_m2: NonNegative = 0.0
) -> RunUp:
    """Time and turns that a rigid machine takes to reach speed.

    The torque limit and the flywheel are at the motor shaft. `flywheel_torque_nm` is what the
    flywheel's clutch carries on average.
    """
    machine, warnings = for_start(machine)
    train = train_of(machine, ideal=True)
    drive_nm, unreached = _drive_nm(train, torque_limit_nm)
    turning = np.array([name in train.layout.turning for name in train.mass_names])
    inertia_kg_m2 = float(train.inertia_kg_m2[turning].sum()) + flywheel_kg_m2
    acceleration = (drive_nm - train.running_load_nm) / inertia_kg_m2
    time_s = machine.speed_rad_s / acceleration
    angle_rad = machine.speed_rad_s * time_s / 2
    others = list(train.nonlinear)
    if machine.clutch and (k := train.clutch_link) is not None:
        behind_kg_m2 = float(train.inertia_kg_m2[_behind_clutch(train)].sum())
        speeding_nm = behind_kg_m2 * acceleration / train.layout.joints[k].down_factor
        if abs(train.running_torque_nm[k]) + speeding_nm > machine.clutch.capacity_nm:
            others.append(f"the slip of the clutch in {machine.clutch.link}")
    return RunUp(
        inertia_kg_m2=inertia_kg_m2,
        acceleration_rad_s2=acceleration,
        run_up_s=time_s,
        angle_rad=angle_rad,
        turns=angle_rad / (2 * math.pi),
        flywheel_torque_nm=flywheel_kg_m2 * acceleration,
        warnings=warnings + unreached + left_out(others),
    )


def _drive_nm(train: Train, limit_nm: float | None) -> tuple[float, Warnings]:
    check_can_start(train)
    if limit_nm is None:
        return train.start_torque_nm, ()
    if limit_nm <= train.running_load_nm * (1 + 1e-9):
        raise InputError(
            f"machine {train.name!r} cannot start: torque_limit_nm ({limit_nm:g}) must exceed "
            f"the total resistance ({train.running_load_nm:g} N·m)"
        )
    if limit_nm <= train.start_torque_nm:
        return limit_nm, ()
    own_nm = train.start_torque_nm
    return own_nm, (f"torque_limit_nm is above the motor's {own_nm:g} N·m, so it limits nothing",)


def _wound_nm(train: Train, torque_nm: float) -> Vector:
    """Link torques under a torque that rose slowly: a mass gives way once it is overpowered."""
    springs = train.incidence.T * train.stiffness_nm_rad @ train.incidence
    applied_nm = torque_nm * (np.arange(len(train.mass_names)) == train.motor_mass)
    surplus_nm = applied_nm - train.resistance_nm
    giving, angles_rad = train.resistance_nm == 0, np.zeros(len(applied_nm))
    while not giving.all():
        angles_rad[giving] = np.linalg.solve(springs[np.ix_(giving, giving)], surplus_nm[giving])
        overpowered = ~giving & (surplus_nm - springs @ angles_rad > 1e-9 * torque_nm)
        if not overpowered.any():
            break
        giving |= overpowered
    return np.asarray(train.stiffness_nm_rad * (train.incidence @ angles_rad))


def _preloaded(machine: Machine, preload_nm: Vector) -> Machine:
    pairs = zip(machine.link, preload_nm.tolist(), strict=True)
    links = [link.model_copy(update={"preload_nm": nm}) for link, nm in pairs]
    return machine.model_copy(update={"link": links})


def _behind_clutch(train: Train) -> list[int]:
    joints = [joint for k, joint in enumerate(train.layout.joints) if k != train.clutch_link]
    ahead = reached([train.machine.motor.mass], joints)
    return [index for index, name in enumerate(train.mass_names) if name not in ahead]


def _stock(train: Train) -> Machine:
    machine, behind = _preloaded(train.machine, 0 * train.preload_nm), _behind_clutch(train)
    is_flywheel = train.resistance_nm.any() and not train.resistance_nm[behind].any()
    removed = {train.mass_names[index] for index in behind if is_flywheel}
    return machine.model_copy(
        update={
            "clutch": None,
            "mass": [mass for mass in machine.mass if mass.name not in removed],
            "link": [link for link in machine.link if not removed & set(link.between)],
        }
    )


def _plot(stock: DriveLoads, relieved: DriveLoads) -> Plot:
    until_s = _PERIODS_SHOWN / min(stock.modes_hz[0], relieved.modes_hz[0])

    def trace(label: str, loads: DriveLoads, link: str, series: int) -> Trace:
        history, row = loads.history, list(loads.links).index(link)
        shown = history.times_s <= until_s
        times_ms = 1e3 * history.times_s[shown]
        return Trace(label, times_ms, history.torques_nm[row, shown], "line", series)

    panels = tuple(
        Panel(
            f"{name}, N·m", (trace("stock", stock, name, 0), trace("relieved", relieved, name, 1))
        )
        for name in stock.links
    )
    return Plot("The first swings of an undamped start", "Time, ms", panels)
