"""Plans, stands, experiments and the runner that joins them."""

from typing import TYPE_CHECKING

from rig import _shadowing  # noqa: F401  (before any other package of knitrig is looked for)

# isort: split
from analysis._lazy import lazy_names

if TYPE_CHECKING:
    from analysis.compare import Evaluator
    from analysis.machine.sequence import Step
    from rig.commissioning.calibration import Weighing, calibrate_channel
    from rig.control.rig import Rig
    from rig.experiments.experiment import Demands, Experiment, Settings
    from rig.files.plan import load_plan
    from rig.files.stand import load_stand
    from rig.runner import Study, run_plan

_NAMES = {
    "analysis.compare": ("Evaluator",),
    "analysis.machine.sequence": ("Step",),
    "rig.commissioning.calibration": ("Weighing", "calibrate_channel"),
    "rig.control.rig": ("Rig",),
    "rig.experiments.experiment": ("Demands", "Experiment", "Settings"),
    "rig.files.plan": ("load_plan",),
    "rig.files.stand": ("load_stand",),
    "rig.runner": ("Study", "run_plan"),
}
__getattr__ = lazy_names(__name__, _NAMES)

__all__ = [
    "Demands",
    "Evaluator",
    "Experiment",
    "Rig",
    "Settings",
    "Step",
    "Study",
    "Weighing",
    "calibrate_channel",
    "load_plan",
    "load_stand",
    "run_plan",
]
