"""The virtual stand: mechanics in the time domain, sensors, and emulated devices."""

from importlib.util import find_spec

_found = find_spec("analysis")
if _found and _found.submodule_search_locations is None:
    raise ImportError(f"{_found.origin} hides knitrig's package `analysis`; rename that file")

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
