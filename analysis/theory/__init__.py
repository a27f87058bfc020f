"""Closed-form and modal theory. The simulator never imports it."""

from analysis.theory.braking_time import BrakingNeed, braking_need
from analysis.theory.drive import DriveLoads, LinkLoad, brake_loads, start_loads
from analysis.theory.impact import ImpactForce, MountForces, impact_force

__all__ = [
    "BrakingNeed",
    "DriveLoads",
    "ImpactForce",
    "LinkLoad",
    "MountForces",
    "brake_loads",
    "braking_need",
    "impact_force",
    "start_loads",
]
