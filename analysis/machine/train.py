"""A machine's drive train as arrays. It holds no law of motion: each solver brings its own."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.machine.elements import Actuator
from analysis.machine.ideal import idealised, nonlinear_elements
from analysis.machine.layout import Layout, layout_of, reached
from analysis.machine.model import Machine
from analysis.machine.motor_curve import MotorCurve, curve_of

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Train:
    """Masses are referred to the motor shaft; a link's values are those at its own shaft.

    Links point away from the motor, so a driving torque is positive in each of them.
    """

    machine: Machine
    layout: Layout
    mass_names: tuple[str, ...]
    link_names: tuple[str, ...]
    inertia_kg_m2: Vector
    resistance_nm: Vector
    load_nm: Vector  # the resistance, with the mean drag of carriages and take-up
    braking_nm: Vector  # of the brakes on the output "brake"
    incidence: Vector  # [link, mass]: a link twists at this times the speeds
    stiffness_nm_rad: Vector  # infinite for a rigid mesh
    damping_nm_s_rad: Vector
    preload_nm: Vector
    running_torque_nm: Vector
    running_load_nm: float  # what the motors on the main drive give together
    curves: tuple[MotorCurve, ...]  # of those motors, the main one first
    constant_torque: bool
    motor_mass: int
    far_mass: int
    driven: Mask  # what stays coupled to the far mass once the clutches are open
    resisting: Mask  # what friction or a brake can hold still
    clutch_link: int | None
    actuators: dict[str, Actuator]
    nonlinear: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.machine.name

    @property
    def start_torque_nm(self) -> float:
        return sum(curve.start_nm for curve in self.curves)

    @property
    def slip_slope_nm_s_rad(self) -> float | None:
        """None for a motor that gives the same torque at any speed."""
        return None if self.constant_torque else sum(c.slope_nm_s_rad for c in self.curves)

    @property
    def field_rad_s_per_hz(self) -> float:
        return self.curves[0].field_rad_s / self.machine.motor.supply_hz

    def field_speed_rad_s(self, speed_rad_s: float) -> float:
        """The field speed at which the loaded machine settles at `speed_rad_s`."""
        if (slope := self.slip_slope_nm_s_rad) is None:
            return speed_rad_s
        main = self.curves[0]
        return speed_rad_s + main.lag_rad_s(self.running_load_nm * main.slope_nm_s_rad / slope)

    def run_up_speed_rad_s(self, speed_rad_s: float) -> float:
        """Where a start ends. A slip line only approaches its final speed, so 99 % has to do."""
        return speed_rad_s * (1.0 if self.constant_torque else 0.99)

    def quickest_start_s(self, speed_rad_s: float) -> float:
        """The rotor's run-up by itself. Behind soft links a start ends that soon, mid-swing."""
        return float(self.inertia_kg_m2[self.motor_mass]) * speed_rad_s / self.start_torque_nm


def train_of(machine: Machine, *, ideal: bool = False) -> Train:
    """`ideal` leaves out damping, backlash, the motor's curve, drag, and all delays and ramps."""
    machine = idealised(machine) if ideal else machine
    layout, masses = layout_of(machine), [mass.name for mass in machine.mass]
    links = [link.name for link in machine.link]
    share = np.array([layout.share[name] for name in masses])
    incidence = np.zeros((len(links), len(masses)))
    for row, joint in zip(incidence, layout.joints, strict=True):
        for name, factor in ((joint.up, joint.up_factor), (joint.down, -joint.down_factor)):
            if name:
                row[masses.index(name)] = factor
    resistance_nm = share * [mass.resistance_nm for mass in machine.mass]
    load_nm = resistance_nm + _mechanism_loads_nm(machine, layout)
    braking_nm, brakes = np.zeros(len(masses)), [f for f in machine.frictions if f.mass]
    for brake in (brake for brake in brakes if brake.fed_by == "brake"):
        braking_nm[masses.index(brake.mass or "")] += brake.full_nm
    stiffness_nm_rad = np.array([link.stiffness_nm_rad or math.inf for link in machine.link])
    motors = [motor for motor in machine.motors if motor.fed_by == "motor"]
    curves = tuple(curve_of(m, machine.speed_rad_s, layout.share[m.mass]) for m in motors)
    giving = np.zeros(len(masses))
    for motor, curve in zip(motors, curves, strict=True):
        giving[masses.index(motor.mass)] += curve.slope_nm_s_rad
    running_nm, total_nm = _statics(layout, masses, incidence, load_nm, giving / giving.sum())
    far = _far_mass(machine, layout, dict(zip(masses, load_nm, strict=True)))
    coupled = [j for j in layout.carrying if not (j.friction and j.friction.fed_by)]
    driven = reached([far], coupled, driving=True)
    main_brake = next((brake for brake in brakes if brake.fed_by == "brake"), None)
    parts = {"motor": machine.motor, "clutch": machine.clutch, "brake": main_brake}
    return Train(
        machine=machine,
        layout=layout,
        mass_names=tuple(masses),
        link_names=tuple(links),
        inertia_kg_m2=share**2 * [mass.inertia_kg_m2 for mass in machine.mass],
        resistance_nm=resistance_nm,
        load_nm=load_nm,
        braking_nm=braking_nm * share,
        incidence=incidence,
        stiffness_nm_rad=stiffness_nm_rad,
        damping_nm_s_rad=np.array([link.damping_nm_s_rad for link in machine.link]),
        preload_nm=np.array([link.preload_nm for link in machine.link]),
        running_torque_nm=running_nm,
        running_load_nm=total_nm,
        curves=curves,
        constant_torque=ideal,
        motor_mass=masses.index(machine.motor.mass),
        far_mass=masses.index(far),
        driven=np.array([name in driven for name in masses]),
        resisting=(load_nm > 0) | [any(b.mass == name for b in brakes) for name in masses],
        clutch_link=links.index(machine.clutch.link) if machine.clutch else None,
        actuators={name: part or Actuator() for name, part in parts.items()},
        nonlinear=tuple(nonlinear_elements(machine)),
    )


def _mechanism_loads_nm(machine: Machine, layout: Layout) -> Vector:
    loads_nm = dict.fromkeys((mass.name for mass in machine.mass), 0.0)
    for carriage in machine.carriage:
        radius_m = carriage.radius_m or 0.0
        travel = (carriage.stroke_m + 2 * radius_m) / (carriage.stroke_m + math.pi * radius_m)
        power_w = carriage.friction_n * carriage.speed_m_s * travel
        loads_nm[carriage.mass] += power_w / machine.speed_rad_s
    if takeup := machine.takeup:
        # The taut fabric pulls the machine along, so only the clutch's slip is a loss.
        turning = layout.share[takeup.mass] / takeup.ratio
        winding = 2 * takeup.fabric_speed_m_s / takeup.present_diameter_m / machine.speed_rad_s
        loads_nm[takeup.mass] += takeup.slip_torque_nm * max(0.0, turning - winding)
    return np.array(list(loads_nm.values()))


def _statics(
    layout: Layout, masses: list[str], incidence: Vector, load_nm: Vector, giving: Vector
) -> tuple[Vector, float]:
    """Link torques in steady running, and the motors' total. `giving` is their split by mass."""
    joints, carrying = layout.joints, layout.carrying
    turning = np.array([name in layout.turning for name in masses])
    stiffest = max((j.link.stiffness_nm_rad or 0.0) * j.down_factor**2 for j in joints) or 1.0
    stiffness = np.array(
        [(j.link.stiffness_nm_rad or stiffest / j.down_factor**2) * (j in carrying) for j in joints]
    )
    pulling = incidence.copy()
    for row, joint in zip(pulling, joints, strict=True):
        row[row > 0] /= joint.link.worm_efficiency or 1.0
    per_angle = (stiffness[:, None] * incidence)[:, turning]
    # Unknowns: the angle of each turning mass but the first, and the motors' torque.
    balance = np.column_stack([pulling.T[turning] @ per_angle[:, 1:], -giving[turning]])
    scale = np.abs(balance).max(axis=0)
    solved = np.linalg.lstsq(balance / scale, -load_nm[turning], rcond=None)[0] / scale
    torques_nm = per_angle[:, 1:] @ solved[:-1]
    torques_nm[np.abs(torques_nm) < 1e-9 * np.abs(torques_nm).max(initial=0.0)] = 0.0
    return torques_nm, float(solved[-1])


def _far_mass(machine: Machine, layout: Layout, load_nm: dict[str, float]) -> str:
    """The mass that stands for the machine: behind the clutch, loaded, and far from the motor."""
    clutch = machine.clutch.link if machine.clutch else None
    ahead = reached([machine.motor.mass], [j for j in layout.joints if j.link.name != clutch])
    return machine.driven_mass or max(
        (name for name in load_nm if name in layout.turning),
        key=lambda x: (x not in ahead, load_nm[x] > 0, layout.depth[x], load_nm[x]),
    )
