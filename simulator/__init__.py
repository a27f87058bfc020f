"""The virtual stand: mechanics in the time domain, sensors, and emulated devices."""

from simulator.mechanics.events import Motion, simulate_brake, simulate_start
from simulator.mechanics.needle import Blow, simulate_impact

__all__ = ["Blow", "Motion", "simulate_brake", "simulate_impact", "simulate_start"]
