"""Needle-cam impacts, captured at one steady speed after another."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from analysis import Machine, impact_force
from analysis.compare import EVALUATORS
from analysis.userfiles import Positive
from rig.control.rig import Rig
from rig.experiments.experiment import Demands, Experiment, Settings

# A factor gives one speed to each run.
_ONE_OR_MORE = BeforeValidator(lambda x: [x] if isinstance(x, int | float) else x)


class ImpactSettings(Settings):
    speeds_m_s: Annotated[list[Positive], Field(min_length=1), _ONE_OR_MORE]
    blows: Annotated[int, Field(ge=5, le=10_000)] = 60
    settle_s: Annotated[float, Field(ge=0, le=60)] = 0.15

    def demands(self) -> Demands:
        return Demands(tuple(self.speeds_m_s), clutch_delay_s=0.0)

    def check(self, machine: Machine) -> None:
        for speed_m_s in self.speeds_m_s:
            impact_force(machine, speed_m_s)


def impact(rig: Rig, settings: ImpactSettings) -> None:
    pitch_m = rig.machine.require_cylinder().pitch_m
    rig.run_up(settings.speeds_m_s[0])
    for speed_m_s in settings.speeds_m_s:
        rig.set_speed(speed_m_s)
        rig.wait_for_speed()
        rig.wait(settings.settle_s)
        with rig.window("impacts", lead_s=0):
            rig.wait((settings.blows + 1) * pitch_m / speed_m_s)


EXPERIMENT = Experiment(
    ImpactSettings,
    impact,
    rate_hz=250_000.0,
    records=("force_x", "force_y", "contact"),
    needs=("force_x", "contact"),
    evaluator=EVALUATORS["impact"],
)
