"""Machine descriptions: the physics that theory and simulator both start from."""

from analysis.machine.channels import ChannelSpec
from analysis.machine.elements import Actuator
from analysis.machine.loading import load_machine, preset_names, with_values
from analysis.machine.model import Machine
from analysis.machine.parts import Cylinder, Mount, Needle, Yarn
from analysis.machine.train import Train, train_of

__all__ = [
    "Actuator",
    "ChannelSpec",
    "Cylinder",
    "Machine",
    "Mount",
    "Needle",
    "Train",
    "Yarn",
    "load_machine",
    "preset_names",
    "train_of",
    "with_values",
]
