"""A machine's drive train as arrays. It holds no law of motion: each solver brings its own."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.machine.model import Machine
from analysis.machine.parts import Actuator

Vector = NDArray[np.float64]

# A common ratio for cage motors, used when the file gives no rated torque.
_START_OVER_RATED_TORQUE = 2.2


@dataclass(frozen=True, eq=False)
class Train:
    """Links point away from the motor, so a driving torque is positive in each of them."""

    name: str
    mass_names: tuple[str, ...]
    link_names: tuple[str, ...]
    inertia_kg_m2: Vector
    resistance_nm: Vector
    upstream: NDArray[np.int64]
    downstream: NDArray[np.int64]
    beyond: NDArray[np.bool_]  # [link, mass]: the mass is driven through the link
    stiffness_nm_rad: Vector
    damping_nm_s_rad: Vector
    motor_mass: int
    far_mass: int
    start_torque_nm: float
    slip_slope_nm_s_rad: float | None  # None: constant torque at any speed
    field_rad_s_per_hz: float
    coast_drag_nm: float
    clutch_link: int | None
    clutch_capacity_nm: float
    brake_mass: int | None
    brake_torque_nm: float
    actuators: dict[str, Actuator]

    @property
    def running_torque_nm(self) -> Vector:
        return self.beyond @ self.resistance_nm

    @property
    def resisting(self) -> NDArray[np.bool_]:
        """The masses that friction or the brake can hold still."""
        braked = np.arange(len(self.mass_names)) == self.brake_mass
        return np.asarray((self.resistance_nm > 0) | braked)

    @property
    def driven(self) -> NDArray[np.bool_]:
        """The masses behind the clutch, or all of them where there is none."""
        if self.clutch_link is None:
            return np.ones(len(self.mass_names), bool)
        return np.asarray(self.beyond[self.clutch_link])

    def field_speed_rad_s(self, speed_rad_s: float) -> float:
        """The field speed at which the loaded machine settles at `speed_rad_s`."""
        slope = self.slip_slope_nm_s_rad
        return speed_rad_s + (float(self.resistance_nm.sum()) / slope if slope else 0.0)

    def run_up_speed_rad_s(self, speed_rad_s: float) -> float:
        """Where a start ends. A slip line only approaches its final speed, so 99 % has to do."""
        return speed_rad_s * (0.99 if self.slip_slope_nm_s_rad else 1.0)

    def quickest_start_s(self, speed_rad_s: float) -> float:
        """The rotor's run-up by itself. Behind soft links a start ends that soon, mid-swing."""
        return float(self.inertia_kg_m2[self.motor_mass]) * speed_rad_s / self.start_torque_nm

    def check_can_start(self) -> None:
        load_nm = self.resistance_nm.sum()
        if self.start_torque_nm <= load_nm:
            raise InputError(
                f"machine {self.name!r} cannot start: motor.start_torque_nm "
                f"({self.start_torque_nm:g}) must exceed the total resistance ({load_nm:g} N·m)"
            )
        self.check_clutch_holds()

    def check_clutch_holds(self) -> None:
        if self.clutch_link is None:
            return
        load_nm = self.running_torque_nm[self.clutch_link]
        if self.clutch_capacity_nm <= load_nm:
            raise InputError(
                f"machine {self.name!r} cannot run: clutch.capacity_nm "
                f"({self.clutch_capacity_nm:g}) must exceed the load behind it ({load_nm:g} N·m)"
            )

    def check_can_stop(self) -> None:
        if not self.resisting[self.driven].any():
            raise InputError(
                f"machine {self.name!r} would never stop: give a driven mass a resistance_nm, "
                "or add a [brake]"
            )


def train_of(machine: Machine, *, ideal: bool = False) -> Train:
    """`ideal` leaves out damping, the slip line, drag, and all delays and ramps."""
    masses = [mass.name for mass in machine.mass]
    links = [link.name for link in machine.link]
    upstream, downstream = np.zeros((2, len(links)), dtype=np.int64)
    beyond = np.zeros((len(links), len(masses)), dtype=bool)
    for name, link in machine.feeding_links().items():
        index, driven = links.index(link.name), masses.index(name)
        driving = masses.index(link.between[0] if link.between[1] == name else link.between[1])
        upstream[index], downstream[index] = driving, driven
        beyond[:, driven] = beyond[:, driving]
        beyond[index, driven] = True

    motor, clutch, brake = machine.motor, machine.clutch, machine.brake
    field_rad_s = machine.speed_rad_s / (1 - motor.slip_percent / 100)
    rated_nm = motor.rated_torque_nm or motor.start_torque_nm / _START_OVER_RATED_TORQUE
    resistance_nm = np.array([mass.resistance_nm for mass in machine.mass])
    depth = beyond.sum(axis=0)
    clutch_link = links.index(clutch.link) if clutch else None
    candidates = np.flatnonzero(depth if clutch_link is None else beyond[clutch_link])
    parts = {"motor": motor, "clutch": clutch, "brake": brake}
    return Train(
        name=machine.name,
        mass_names=tuple(masses),
        link_names=tuple(links),
        inertia_kg_m2=np.array([mass.inertia_kg_m2 for mass in machine.mass]),
        resistance_nm=resistance_nm,
        upstream=upstream,
        downstream=downstream,
        beyond=beyond,
        stiffness_nm_rad=np.array([link.stiffness_nm_rad for link in machine.link]),
        damping_nm_s_rad=np.array([0.0 if ideal else x.damping_nm_s_rad for x in machine.link]),
        motor_mass=masses.index(motor.mass),
        far_mass=int(max(candidates, key=lambda mass: (depth[mass], resistance_nm[mass]))),
        start_torque_nm=motor.start_torque_nm,
        slip_slope_nm_s_rad=None if ideal else rated_nm / (field_rad_s - machine.speed_rad_s),
        field_rad_s_per_hz=field_rad_s / motor.supply_hz,
        coast_drag_nm=0.0 if ideal else motor.coast_drag_nm,
        clutch_link=clutch_link,
        clutch_capacity_nm=clutch.capacity_nm if clutch else 0.0,
        brake_mass=masses.index(brake.mass) if brake else None,
        brake_torque_nm=brake.torque_nm if brake else 0.0,
        actuators={name: Actuator() if ideal or not part else part for name, part in parts.items()},
    )
