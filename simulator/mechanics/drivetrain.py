"""The state of a drive train, and the step that it needs."""

import numpy as np

from analysis.machine import Train
from analysis.machine.train import Vector
from simulator.mechanics.drive_loop import BRAKE, CLUTCH, MOTOR, Constants, State, advance

_INDEX = {"motor": MOTOR, "clutch": CLUTCH, "brake": BRAKE}
# Radians of the fastest mode per step. Sticking and slipping are located to first order in it.
_PHASE_PER_STEP = 0.01


class Drivetrain:
    """Starts at rest with slack links and everything off."""

    def __init__(self, train: Train) -> None:
        self.train = train
        self.field_rad_s = 0.0
        self._constants = Constants(
            train.inertia_kg_m2,
            train.resistance_nm,
            train.upstream,
            train.downstream,
            train.stiffness_nm_rad,
            train.damping_nm_s_rad,
            train.motor_mass,
            float(train.start_torque_nm),
            float(train.slip_slope_nm_s_rad or 0),
            float(train.coast_drag_nm),
            -1 if train.clutch_link is None else train.clutch_link,
            float(train.clutch_capacity_nm),
            -1 if train.brake_mass is None else train.brake_mass,
            float(train.brake_torque_nm),
        )
        sizes = (len(train.link_names), len(train.mass_names), 3, 3, 3)
        self._state = State(*(np.zeros(size) for size in sizes))

    @property
    def speeds_rad_s(self) -> Vector:
        return self._state.speed_rad_s.copy()

    def longest_step_s(self) -> float:
        """From Gershgorin's bounds on the fastest oscillation and the fastest viscous decay."""
        train = self.train
        stiffness, damping = np.zeros((2, len(train.mass_names)))
        for ends in (train.upstream, train.downstream):
            np.add.at(stiffness, ends, 2 * train.stiffness_nm_rad)
            np.add.at(damping, ends, 2 * train.damping_nm_s_rad)
        damping[train.motor_mass] += train.slip_slope_nm_s_rad or 0.0
        fastest_rad_s = np.sqrt(stiffness / train.inertia_kg_m2).max()
        decay_per_s = (damping / train.inertia_kg_m2).max()
        return float(min(_PHASE_PER_STEP / max(fastest_rad_s, decay_per_s), 5e-5))

    def switch(self, actuator: str, level: float, *, at_once: bool = False) -> None:
        """Begin the actuator's ramp. Its delay is the caller's to wait for."""
        part, index = self.train.actuators[actuator], _INDEX[actuator]
        rising = level > self._state.levels[index]
        self._state.targets[index] = level
        self._state.ramps_s[index] = part.rise_s if rising else part.release_s
        if at_once:
            self._state.levels[index] = level

    def run_steadily(self, speed_rad_s: float) -> None:
        self._state.twist_rad[:] = self.train.running_torque_nm / self.train.stiffness_nm_rad
        self._state.speed_rad_s[:] = speed_rad_s
        self.field_rad_s = self.train.field_speed_rad_s(speed_rad_s)
        self.switch("motor", 1.0, at_once=True)
        self.switch("clutch", 1.0, at_once=True)

    def advance(self, steps: int, step_s: float) -> tuple[Vector, Vector]:
        """Link torques and mass speeds, one column a step."""
        torques_nm = np.empty((len(self.train.link_names), steps))
        speeds_rad_s = np.empty((len(self.train.mass_names), steps))
        advance(self._constants, self._state, self.field_rad_s, step_s, torques_nm, speeds_rad_s)
        return torques_nm, speeds_rad_s
