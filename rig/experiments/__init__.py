"""The built-in experiments. Each module is a pattern for writing another."""

from typing import Any

from rig.experiments import brake, by_hand, coast, endurance, impact, mechanisms, start
from rig.experiments.experiment import Experiment

BUILT_IN: dict[str, Experiment[Any]] = {
    "start": start.EXPERIMENT,
    "brake": brake.EXPERIMENT,
    "impact": impact.EXPERIMENT,
    "endurance": endurance.EXPERIMENT,
    "coast-down": coast.COAST_DOWN,
    "worm": coast.WORM,
    "reversal": mechanisms.REVERSAL,
    "take-up": mechanisms.TAKEUP,
    "deflection": by_hand.DEFLECTION,
    "manual": by_hand.MANUAL,
}
