"""A yarn break stops the running machine."""

from typing import Annotated

from pydantic import Field

from analysis import Machine, braking_need
from analysis.compare import EVALUATORS
from rig.control.rig import Rig
from rig.experiments.experiment import Demands, Experiment, Settings


class BrakeSettings(Settings):
    speed_m_s: Annotated[float, Field(gt=0)] | None = None
    steady_s: Annotated[float, Field(ge=0.2, le=60)] = 0.4

    def demands(self) -> Demands:
        return Demands((self.speed_m_s,), clutch_delay_s=0.0)

    def check(self, machine: Machine) -> None:
        braking_need(machine, self.speed_m_s)


def brake(rig: Rig, settings: BrakeSettings) -> None:
    rig.run_up(settings.speed_m_s)
    rig.engage_clutch()  # waits for its full capacity, which sets how long it takes to let go
    rig.wait(settings.steady_s)
    with rig.window("stop"):
        rig.trip_yarn_feeler()
        rig.wait_for("yarn_break")
        rig.stop()
        rig.wait_for_rest()


EXPERIMENT = Experiment(
    BrakeSettings,
    brake,
    records=("torque", "motor_on", "clutch_on", "brake_on", "yarn_break"),
    needs=("motor_on", "clutch_on", "brake_on", "yarn_break"),
    evaluator=EVALUATORS["brake"],
)
