"""The built-in experiments. Each module is a pattern for writing another."""

from typing import Any

from rig.experiments import brake, endurance, impact, start
from rig.experiments.experiment import Experiment

BUILT_IN: dict[str, Experiment[Any]] = {
    "start": start.EXPERIMENT,
    "brake": brake.EXPERIMENT,
    "impact": impact.EXPERIMENT,
    "endurance": endurance.EXPERIMENT,
}
