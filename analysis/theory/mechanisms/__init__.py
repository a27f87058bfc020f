"""Starts, stops, the self-locking worm, the carriage and the fabric take-up."""

from collections.abc import Callable
from typing import Any

from analysis.theory.braking_time import braking_time
from analysis.theory.mechanisms.brake_pair import two_brakes
from analysis.theory.mechanisms.carriages import carriage
from analysis.theory.mechanisms.relief import run_up, start_relief
from analysis.theory.mechanisms.rolls import takeup, takeup_sizing
from analysis.theory.mechanisms.stages import rebound, start_stages
from analysis.theory.mechanisms.stators import stator, stator_spring
from analysis.theory.mechanisms.worm_gears import worm_gear
from analysis.theory.mechanisms.worm_stop import worm

MODELS: dict[str, Callable[..., Any]] = {
    "start-relief": start_relief,
    "start-stages": start_stages,
    "run-up": run_up,
    "stator": stator,
    "stator-spring": stator_spring,
    "rebound": rebound,
    "two-brakes": two_brakes,
    "braking-time": braking_time,
    "worm": worm,
    "worm-gear": worm_gear,
    "carriage": carriage,
    "takeup": takeup,
    "takeup-sizing": takeup_sizing,
}

__all__ = [
    "braking_time",
    "carriage",
    "rebound",
    "run_up",
    "start_relief",
    "start_stages",
    "stator",
    "stator_spring",
    "takeup",
    "takeup_sizing",
    "two_brakes",
    "worm",
    "worm_gear",
]
