"""Start-up loads: a direct start, or the clutch engaged once the motor is already turning."""

from typing import Annotated

from pydantic import Field

from analysis import InputError, Machine
from analysis.compare import EVALUATORS
from rig.control.rig import Rig
from rig.experiments.experiment import Demands, Experiment, Settings


class StartSettings(Settings):
    speed_m_s: Annotated[float, Field(gt=0)] | None = None
    clutch_delay_s: Annotated[float, Field(ge=0, le=60)] | None = None
    steady_s: Annotated[float, Field(ge=0.2, le=60)] = 0.4

    def demands(self) -> Demands:
        return Demands((self.speed_m_s,), self.clutch_delay_s)

    def check(self, machine: Machine) -> None:
        if self.clutch_delay_s is not None and machine.clutch is None:
            raise InputError(f"clutch_delay_s needs a [clutch] in machine {machine.name!r}")


def start(rig: Rig, settings: StartSettings) -> None:
    rig.set_speed(settings.speed_m_s)
    with rig.window("start"):
        rig.release_brake()
        if settings.clutch_delay_s is None:
            rig.engage_clutch()
            rig.start_motor()
        else:
            rig.start_motor()
            rig.wait(settings.clutch_delay_s)
            rig.engage_clutch(wait=False)
        rig.wait_for_speed()
        rig.wait(settings.steady_s)


EXPERIMENT = Experiment(
    StartSettings,
    start,
    needs=("torque", "motor_on", "clutch_on", "brake_on"),
    evaluator=EVALUATORS["start"],
)
