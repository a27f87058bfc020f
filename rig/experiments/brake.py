"""A yarn break stops the running machine."""

from typing import Annotated

from pydantic import Field

from analysis.compare import EVALUATORS
from rig.control.rig import Rig
from rig.experiments.experiment import DRIVE_CHANNELS, Demands, Experiment, Settings


class BrakeSettings(Settings):
    speed_m_s: Annotated[float, Field(gt=0)] | None = None
    steady_s: Annotated[float, Field(ge=0.2, le=60)] = 0.4

    def demands(self) -> Demands:
        return Demands((self.speed_m_s,), clutch_delay_s=0.0)


def brake(rig: Rig, settings: BrakeSettings) -> None:
    rig.run_up(settings.speed_m_s)
    if not settings.start_sequence:
        rig.engage_clutch()  # waits for its full capacity, which sets how long it takes to let go
    rig.wait(settings.steady_s)
    with rig.window("stop"):
        rig.trip_yarn_feeler()
        rig.wait_for("yarn_break")
        rig.run_down()


EXPERIMENT = Experiment(
    BrakeSettings,
    brake,
    records=(*DRIVE_CHANNELS, "yarn_break"),
    needs=("output_on", "yarn_break"),
    evaluator=EVALUATORS["brake"],
)
