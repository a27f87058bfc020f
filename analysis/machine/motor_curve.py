"""A motor's catalogue figures as the constants of its torque-speed curve, at the motor shaft."""

import math
from dataclasses import dataclass

from analysis.machine.elements import ExtraMotor


@dataclass(frozen=True)
class MotorCurve:
    """With x the field's speed less the rotor's, the torque is `slope` x up to `start_nm`, or
    with a breakdown torque, `breakdown_nm` / (1 + `sharpness` (x - x_k)^2 / x)."""

    field_rad_s: float
    start_nm: float
    slope_nm_s_rad: float
    breakdown_nm: float = 0.0
    breakdown_lag_rad_s: float = 0.0
    sharpness_s_rad: float = 0.0

    def lag_rad_s(self, torque_nm: float) -> float:
        """How far the rotor runs behind the field under a steady torque."""
        if not (0 < torque_nm < self.breakdown_nm):
            return torque_nm / self.slope_nm_s_rad
        half_sum = self.breakdown_lag_rad_s + (self.breakdown_nm / torque_nm - 1) / (
            2 * self.sharpness_s_rad
        )
        return half_sum - math.sqrt(half_sum**2 - self.breakdown_lag_rad_s**2)


def curve_of(motor: ExtraMotor, working_rad_s: float, share: float) -> MotorCurve:
    """`share` is the speed of the motor's own shaft over that of the main motor."""
    rated_rad_s = motor.speed_rad_s / share if motor.speed_rad_s else working_rad_s
    slip = motor.slip_percent / 100
    field_rad_s = rated_rad_s / (1 - slip)
    start_nm, rated_nm = motor.start_torque_nm * share, motor.rated_nm * share
    slope = rated_nm / (field_rad_s - rated_rad_s)
    if not motor.breakdown_torque_nm:
        return MotorCurve(field_rad_s, start_nm, slope)
    top_nm = motor.breakdown_torque_nm * share
    # The one Kloss curve that passes through both the rated point and the starting point.
    root = math.sqrt(slip * (top_nm / rated_nm - 1) / (top_nm / start_nm - 1))
    top_slip = (slip + root) / (1 + root)
    sharpness = (top_nm / start_nm - 1) / (1 - top_slip) ** 2 / field_rad_s
    return MotorCurve(field_rad_s, start_nm, slope, top_nm, top_slip * field_rad_s, sharpness)
