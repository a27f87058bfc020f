"""Steady running for a set time."""

from typing import Annotated

from pydantic import Field

from analysis.compare import EVALUATORS
from rig.control.rig import Rig
from rig.experiments.experiment import Demands, Experiment, Settings


class EnduranceSettings(Settings):
    speed_m_s: Annotated[float, Field(gt=0)] | None = None
    duration_s: Annotated[float, Field(gt=0)] = 60.0

    def demands(self) -> Demands:
        return Demands((self.speed_m_s,), clutch_delay_s=0.0)


def endurance(rig: Rig, settings: EnduranceSettings) -> None:
    rig.run_up(settings.speed_m_s)
    rig.wait(0.3)
    with rig.window("steady", lead_s=0):
        rig.wait(settings.duration_s)


EXPERIMENT = Experiment(
    EnduranceSettings, endurance, rate_hz=5000.0, evaluator=EVALUATORS["endurance"]
)
