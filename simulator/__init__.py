"""The virtual stand: mechanics in the time domain, sensors, and emulated devices."""

from simulator.mechanics.events import (
    Motion,
    simulate_brake,
    simulate_running,
    simulate_start,
    simulate_steps,
)
from simulator.mechanics.needle import Blow, simulate_impact
from simulator.mechanics.replay import replay

__all__ = [
    "Blow",
    "Motion",
    "replay",
    "simulate_brake",
    "simulate_impact",
    "simulate_running",
    "simulate_start",
    "simulate_steps",
]
