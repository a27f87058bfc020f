"""From a machine's elements to the rows of the time loop's tables."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.machine import Actuator, Train
from analysis.machine.elements import ExtraMotor, Friction
from analysis.machine.layout import Joint
from analysis.machine.mechanisms import FABRIC, TAKEUP_LINK, Carriage, Takeup
from analysis.machine.motor_curve import curve_of
from analysis.machine.outputs import MOTOR
from simulator.mechanics import tables
from simulator.mechanics.tables import Tables

_ALWAYS_ON = 0
_ROWS = (
    *(tables.COIL, tables.MASS, tables.LINK, tables.MOTOR, tables.CLUTCH, tables.BRAKE),
    *(tables.SHIFT, tables.MESH, tables.CARRIAGE, tables.ROLL),
)


@dataclass(frozen=True)
class Feed:
    """An output's way to a coil. One that `latches` sets that level when on, and does nothing
    when off."""

    coil: int
    delay_s: float
    latches: float | None = None


class Network:
    """`load_names` are the rows of `tables.links`. `field_shares` scale the drive's field for each
    motor on it, by row."""

    def __init__(self, train: Train) -> None:
        self.feeds: dict[str, list[Feed]] = defaultdict(list)
        self.load_names: list[str] = []
        self.field_shares: dict[int, float] = {}
        self._train, self._share = train, train.layout.share
        self._rows: dict[Any, list[dict[str, float]]] = {row: [] for row in _ROWS}
        machine = train.machine
        self._frame = len(machine.mass) + len(machine.carriage) + bool(machine.takeup)
        self._add(tables.COIL, target=1, level=1)
        for inertia, resistance in zip(train.inertia_kg_m2, train.resistance_nm, strict=True):
            self._add_mass(inertia, resistance)
        for joint in train.layout.joints:
            self._add_joint(joint)
        for brake in (friction for friction in machine.frictions if friction.mass):
            torque_nm, coil = brake.full_nm * self._share[brake.mass or ""], self._coil_of(brake)
            self._add(tables.BRAKE, mass=self._mass(brake.mass), coil=coil, capacity=torque_nm)
        for motor in machine.motors:
            self._add_motor(motor)
        for carriage in machine.carriage:
            self._add_carriage(carriage)
        if machine.takeup:
            self._add_takeup(machine.takeup)
        self._add(tables.MASS, inertia=math.inf)
        self.tables = Tables._make([*(_table(*item) for item in self._rows.items()), np.zeros(2)])

    def _add(self, row: Any, **values: float) -> int:
        self._rows[row].append(values)
        return len(self._rows[row]) - 1

    def _mass(self, name: str | None) -> int:
        return self._train.mass_names.index(name) if name else self._frame

    def _add_mass(self, inertia: float, resistance: float = 0.0) -> int:
        return self._add(tables.MASS, inertia=inertia, mobility=1 / inertia, resistance=resistance)

    def _add_link(self, name: str, **values: float) -> int:
        self.load_names.append(name)
        free = {"low": -math.inf, "high": math.inf, "most": math.inf, "break_load": math.inf}
        return self._add(tables.LINK, **{"down_factor": 1.0} | free | values)

    def _coil(self, output: str | None, part: Actuator, latches: float | None = None) -> int:
        if output is None:
            return _ALWAYS_ON
        coil = self._add(tables.COIL, rise_s=part.rise_s, release_s=part.release_s)
        self.feeds[output].append(Feed(coil, part.delay_s, latches))
        return coil

    def _coil_of(self, friction: Friction) -> int:
        coil = self._coil(friction.fed_by, friction, 1.0 if friction.release_output else None)
        if friction.release_output:
            self.feeds[friction.release_output].append(Feed(coil, friction.delay_s, 0.0))
        return coil

    def _add_joint(self, joint: Joint) -> None:
        link, up, down = joint.link, self._mass(joint.up), self._mass(joint.down)
        driving, driven = 1 / (link.worm_efficiency or 1.0), -(link.worm_locking_factor or 0.0)
        values = {"up_factor": joint.up_factor, "down_factor": joint.down_factor}
        if link.stiffness_nm_rad:
            stiffnesses = link.stiffness_nm_rad, link.stop_stiffness_nm_rad
            values |= _spring(*stiffnesses, link.pretension_nm, link.stop_rad)
            values |= {"damping": link.damping_nm_s_rad, "backlash": link.backlash_rad}
        if link.freewheel:
            values["low"] = 0.0
        if link.is_worm:
            values |= {"driving_loss": driving - 1, "driven_loss": 1 - driven}
        if (link.shear_nm or math.inf) <= (link.ratchet_nm or math.inf):
            values |= {"break_load": link.shear_nm or math.inf, "tooth": math.inf}
        elif link.ratchet_nm and link.ratchet_teeth:
            values |= {"break_load": link.ratchet_nm, "tooth": math.tau / link.ratchet_teeth}
        row = self._add_link(link.name, up=up, down=down, **values)
        if not link.stiffness_nm_rad:
            self._add(tables.MESH, link=row, driving_factor=driving, driven_factor=driven)
            self._rows[tables.MASS][up]["meshed"] = self._rows[tables.MASS][down]["meshed"] = 1
        if link.idle_ratio:
            ratio, timing = link.ratio or 1.0, Actuator(rise_s=link.shift_s, release_s=link.shift_s)
            self._add(
                tables.SHIFT,
                link=row,
                coil=self._coil(link.shift_output, timing),
                up_share=joint.up_factor * ratio,
                idle_ratio=link.idle_ratio,
                ratio=ratio,
            )
        if friction := joint.friction:
            engage_squared = (friction.engage_rad_s or 0.0) ** 2
            self._add(
                tables.CLUTCH,
                link=row,
                coil=self._coil_of(friction),
                first_coil=self._coil(friction.first_output, friction),
                both_ways=not link.freewheel,
                capacity=friction.full_nm,
                first=friction.first_nm or 0.0,
                engage_squared=engage_squared,
                span_squared=friction.at_rad_s**2 - engage_squared if friction.at_rad_s else 0.0,
                most_share=1.0 if friction.law == "saturating" else math.inf,
            )

    def _add_motor(self, motor: ExtraMotor) -> None:
        share, on_drive = self._share[motor.mass], motor.fed_by == MOTOR
        curve = curve_of(motor, self._train.machine.speed_rad_s, share)
        row = self._add(
            tables.MOTOR,
            mass=self._mass(motor.mass),
            stator=self._mass(motor.stator),
            coil=self._coil(motor.fed_by, motor),
            constant=on_drive and self._train.constant_torque,
            cuts_out=motor.direction == "brakes",
            start=curve.start_nm,
            slope=curve.slope_nm_s_rad,
            breakdown=curve.breakdown_nm,
            breakdown_lag=curve.breakdown_lag_rad_s,
            sharpness=curve.sharpness_s_rad,
            drag=motor.coast_drag_nm * share,
            ramp_rad_s2=curve.field_rad_s / motor.ramp_s if motor.ramp_s else math.inf,
            wanted_field=curve.field_rad_s * (1 if motor.direction == "forward" else -1),
        )
        if on_drive:
            self.field_shares[row] = curve.field_rad_s / self._train.curves[0].field_rad_s

    def _add_carriage(self, carriage: Carriage) -> None:
        stiffnesses = carriage.pin_stiffness_n_m, carriage.pin_stop_stiffness_n_m
        spring = _spring(*stiffnesses, carriage.pin_pretension_n, None)
        if latch_n := carriage.latch_force_n:
            spring = _levelled_off(spring, latch_n)
        m_per_rad = carriage.speed_m_s / self._train.machine.speed_rad_s
        link = self._add_link(
            carriage.name,
            up=self._mass(carriage.mass),
            down=self._add_mass(carriage.mass_kg, carriage.friction_n),
            up_factor=m_per_rad,
            damping=carriage.pin_damping_n_s_m,
            backlash=carriage.pin_backlash_m,
            **spring,
        )
        self._add(
            tables.CARRIAGE,
            link=link,
            coil=self._coil(carriage.fast_spring_output, Actuator()),
            m_per_rad=m_per_rad,
            stroke_m=carriage.stroke_m,
            radius_m=carriage.radius_m or 0.0,
            spring_n_m=carriage.spring_n_m,
            fast_n_m=carriage.fast_spring_n_m,
            preload_n=carriage.spring_preload_n,
            gap_m=carriage.spring_gap_m,
            path_m=carriage.stroke_m / 2,
            place_m=carriage.stroke_m / 2,
        )

    def _add_takeup(self, takeup: Takeup) -> None:
        drive, roll = self._mass(takeup.mass), self._add_mass(takeup.roll_inertia_kg_m2)
        clutch = self._add_link(
            TAKEUP_LINK,
            up=drive,
            down=roll,
            up_factor=self._share[takeup.mass] / takeup.ratio,
            damping=takeup.shaft_damping_nm_s_rad,
            **_spring(takeup.shaft_stiffness_nm_rad),
        )
        fabric = self._add_link(
            FABRIC,
            up=roll,
            down=drive,
            up_factor=takeup.present_diameter_m / 2,
            down_factor=takeup.fabric_speed_m_s / self._train.machine.speed_rad_s,
            damping=takeup.fabric_damping_n_s_m,
            backlash=math.inf,  # fabric can only pull
            **_spring(takeup.fabric_stiffness_n_m),
        )
        self._add(
            tables.ROLL,
            clutch=clutch,
            fabric=fabric,
            cam=takeup.cam,
            growth_m_rad=takeup.fabric_thickness_m / math.tau,
            full_radius_m=takeup.full_diameter_m / 2,
            grip_n=takeup.clutch_force_n * takeup.friction_coefficient,
            friction_radius_m=takeup.friction_radius_m or 0.0,
            radius_m=takeup.present_diameter_m / 2,
        )


def _spring(
    soft: float, hard: float | None = None, pretension: float = 0.0, travel: float | None = None
) -> dict[str, float]:
    """Hard until the pretension is overcome, soft for `travel`, and hard again on the stop."""
    if hard is None:
        return {"k0": soft, "k1": soft, "k2": soft, "a0": math.inf, "a1": math.inf}
    first = pretension / hard
    return {"k0": hard, "k1": soft, "k2": hard, "a0": first, "a1": first + (travel or math.inf)}


def _levelled_off(spring: dict[str, float], most: float) -> dict[str, float]:
    first = min(spring["a0"], most / spring["k0"])
    second = first + (most - spring["k0"] * first) / spring["k1"]
    return spring | {"a0": first, "a1": second, "k2": 0.0, "most": most}


def _table(row: Any, rows: list[dict[str, float]]) -> tables.Table:
    return np.array([tuple(values.get(name, 0) for name in row.names) for values in rows], row)
