"""Start-up loads: a direct start, a clutch that follows the motor, or any start sequence."""

from typing import Annotated

from pydantic import Field

from analysis import InputError, Machine
from analysis.compare import EVALUATORS
from analysis.machine.outputs import outputs_of
from rig.control.rig import Rig
from rig.experiments.experiment import Demands, Experiment, Settings


class StartSettings(Settings):
    speed_m_s: Annotated[float, Field(gt=0)] | None = None
    clutch_delay_s: Annotated[float, Field(ge=0, le=60)] | None = None
    steady_s: Annotated[float, Field(ge=0.2, le=60)] = 0.4

    def demands(self) -> Demands:
        return Demands((self.speed_m_s,), self.clutch_delay_s)

    def check(self, machine: Machine) -> None:
        if self.clutch_delay_s is not None and self.start_sequence:
            raise InputError("clutch_delay_s has no use beside a start_sequence; remove either")
        if self.clutch_delay_s is not None and "clutch" not in outputs_of(machine):
            raise InputError(f"clutch_delay_s needs a [clutch] in machine {machine.name!r}")


def start(rig: Rig, settings: StartSettings) -> None:
    rig.set_speed(settings.speed_m_s)
    with rig.window("start"):
        rig.follow(settings.start_steps(rig.machine, settings.clutch_delay_s))
        rig.wait(settings.steady_s)


EXPERIMENT = Experiment(
    StartSettings,
    start,
    needs=("torque", "output_on"),
    evaluator=EVALUATORS["start"],
)
