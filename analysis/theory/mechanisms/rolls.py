"""The fabric take-up: a roll behind a slipping clutch, whose spring a cam may set."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from analysis.errors import InputError
from analysis.machine import Machine, train_of
from analysis.machine.feasible import check_can_run
from analysis.machine.train import Vector
from analysis.plots import Panel, Plot, Trace
from analysis.theory.formula import formula
from analysis.userfiles import Positive

_CURVE_POINTS = 200
_DIAMETER = "Roll diameter, mm"


@dataclass(frozen=True)
class Winding:
    """The first values are for the file's own cam and diameter; the rows, for `diameters_m`."""

    torque_nm: float
    tension_n: float
    slip_loss_w: float
    time_to_full_s: float
    diameters_m: tuple[float, ...]
    torque_with_cam_nm: tuple[float, ...]
    torque_without_cam_nm: tuple[float, ...]
    tension_with_cam_n: tuple[float, ...]
    tension_without_cam_n: tuple[float, ...]
    cam_lift_percent: tuple[float, ...]
    warnings: tuple[str, ...]
    plots: tuple[Plot, ...]


@dataclass(frozen=True)
class TakeupSizing:
    full_tension_n: float
    core_tension_n: float
    torque_nm: float
    least_force_n: float
    greatest_force_n: float
    spring_n_m: float
    diameters_m: tuple[float, ...]
    cam_lift_m: tuple[float, ...]
    machine_values: dict[str, float]
    warnings: tuple[str, ...]
    plots: tuple[Plot, ...]


@formula
def takeup(machine: Machine, *, points: Annotated[int, Field(ge=2, le=1000)] = 5) -> Winding:
    """Take-up torque and fabric tension as the roll grows.

    For steady winding, with and without the cam. The cam's lift is in percent of its stroke.

    points: how many diameters to list, from the core to the full roll.
    """
    part, train = machine.require_takeup(), train_of(machine, ideal=True)
    check_can_run(train)
    core_m, full_m, now_m = part.core_diameter_m, part.full_diameter_m, part.present_diameter_m

    def torque_nm(diameters_m: Vector, cam: bool) -> Vector:
        rolls = (part.model_copy(update={"diameter_m": d, "cam": cam}) for d in diameters_m)
        return np.array([roll.slip_torque_nm for roll in rolls])

    listed_m, curve_m = (np.linspace(core_m, full_m, n) for n in (points, _CURVE_POINTS))
    with_nm, without_nm = torque_nm(listed_m, True), torque_nm(listed_m, False)
    curves_nm = {"with the cam": torque_nm(curve_m, True), "without": torque_nm(curve_m, False)}

    def panel(label: str, factor: Vector | float) -> Panel:
        curves = enumerate(curves_nm.items())
        traces = tuple(
            Trace(name, 1e3 * curve_m, nm * factor, "line", i) for i, (name, nm) in curves
        )
        return Panel(label, traces, from_zero=True)

    panels = (panel("Torque, N·m", 1.0), panel("Fabric tension, N", 2 / curve_m))
    clutch_rad_s = machine.speed_rad_s * train.layout.share[part.mass] / part.ratio
    warnings: tuple[str, ...] = ()
    if part.cam and part.friction_radius_m:
        warnings = (
            "with a fixed friction_radius_m the torque is constant without a cam; with one, the "
            f"tension on the core is {(full_m / core_m) ** 2:.3g} times that on the full roll",
        )
    wound_m = math.pi * (full_m**2 - now_m**2) / (4 * part.fabric_thickness_m)
    return Winding(
        torque_nm=part.slip_torque_nm,
        tension_n=2 * part.slip_torque_nm / now_m,
        slip_loss_w=part.slip_torque_nm * (clutch_rad_s - 2 * part.fabric_speed_m_s / now_m),
        time_to_full_s=wound_m / part.fabric_speed_m_s,
        diameters_m=tuple(listed_m.tolist()),
        torque_with_cam_nm=tuple(with_nm.tolist()),
        torque_without_cam_nm=tuple(without_nm.tolist()),
        tension_with_cam_n=tuple((2 * with_nm / listed_m).tolist()),
        tension_without_cam_n=tuple((2 * without_nm / listed_m).tolist()),
        cam_lift_percent=tuple((100 * _lift(listed_m)).tolist()),
        warnings=warnings,
        plots=(
            Plot("Winding a roll", _DIAMETER, panels),
            _profile(core_m, full_m, 100, "% of its stroke"),
        ),
    )


@formula
def takeup_sizing(
    *,
    loop_force_n: Positive,
    loops: Annotated[int, Field(gt=0)],
    core_diameter_m: Positive,
    full_diameter_m: Positive,
    friction_coefficient: Positive,
    cam_stroke_m: Positive,
    points: Annotated[int, Field(ge=2, le=1000)] = 5,
) -> TakeupSizing:
    """Clutch spring and cam of a take-up that winds at constant torque.

    As published, the clutch's friction acts at the roll's own radius.

    loop_force_n: the pull on each loop on the full roll.

    loops: their number across the fabric.

    cam_stroke_m: how far the cam compresses the spring.

    points: how many diameters to list.
    """
    if core_diameter_m >= full_diameter_m:
        raise InputError("core_diameter_m must be below full_diameter_m")
    tension_n, growth = loop_force_n * loops, full_diameter_m / core_diameter_m
    least_n = tension_n / friction_coefficient
    listed_m = np.linspace(core_diameter_m, full_diameter_m, points)
    return TakeupSizing(
        full_tension_n=tension_n,
        core_tension_n=tension_n * growth,
        torque_nm=tension_n * full_diameter_m / 2,
        least_force_n=least_n,
        greatest_force_n=least_n * growth,
        spring_n_m=least_n * (growth - 1) / cam_stroke_m,
        diameters_m=tuple(listed_m.tolist()),
        cam_lift_m=tuple((cam_stroke_m * _lift(listed_m)).tolist()),
        machine_values={"takeup.clutch_force_n": least_n},
        warnings=(f"on the bare core each loop carries {growth:.3g} times loop_force_n",),
        plots=(_profile(core_diameter_m, full_diameter_m, 1e3 * cam_stroke_m, "mm"),),
    )


def _lift(diameters_m: Vector) -> Vector:
    """From 1 at the first diameter to 0 at the last, so that the spring's force goes as 1/d."""
    excess = 1 / diameters_m - 1 / diameters_m[-1]
    return np.asarray(excess / excess[0])


def _profile(core_m: float, full_m: float, stroke: float, unit: str) -> Plot:
    diameters_m = np.linspace(core_m, full_m, _CURVE_POINTS)
    trace = Trace("cam", 1e3 * diameters_m, stroke * _lift(diameters_m), "line")
    return Plot(
        "Profile of the cam", _DIAMETER, (Panel(f"Lift, {unit}", (trace,), from_zero=True),)
    )
