"""Steady running for a set time, or until a needle breaks."""

from importlib import import_module
from typing import Annotated

from pydantic import Field

from analysis import Machine, impact_force
from analysis.compare import EVALUATORS
from rig.control.endure import Enduring
from rig.control.rig import Rig
from rig.experiments.experiment import DRIVE_CHANNELS, Demands, Experiment, Settings
from rig.experiments.impact import EXPERIMENT as IMPACT

_SETTLE_S = 0.3


class EnduranceSettings(Settings, Enduring):
    speed_m_s: Annotated[float, Field(gt=0)] | None = None

    def demands(self) -> Demands:
        channels = (self.trigger.channel,) if self.trigger else ()
        if self.watch_needles:
            return Demands((self.speed_m_s,), 0.0, channels, IMPACT.needs, IMPACT.rate_hz)
        return Demands((self.speed_m_s,), 0.0, channels)

    def check(self, machine: Machine) -> None:
        # Loading pyLife takes longer than the stand may go unwatched.
        import_module("rig.recording.captures")
        if self.watch_needles:
            impact_force(machine, self.speed_m_s)


def endurance(rig: Rig, settings: EnduranceSettings) -> None:
    rig.run_up(settings.speed_m_s)
    rig.wait(_SETTLE_S)
    rig.endure(settings)


EXPERIMENT = Experiment(
    EnduranceSettings,
    endurance,
    rate_hz=5000.0,
    records=(*DRIVE_CHANNELS, "needle_break"),
    evaluator=EVALUATORS["endurance"],
)
