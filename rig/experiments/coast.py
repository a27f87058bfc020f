"""The motor is switched off at speed: a coast-down, and a worm drive coasting or braked."""

from typing import Annotated

from pydantic import Field

from analysis import InputError, Machine
from analysis.compare import EVALUATORS
from analysis.machine.sequence import Step
from rig.control.rig import Rig
from rig.experiments.experiment import Demands, Experiment, Settings

# The running torque is the mean over this time before the motor goes off.
_LEAD_S = 0.3


class CoastSettings(Settings):
    speed_m_s: Annotated[float, Field(gt=0)] | None = None
    steady_s: Annotated[float, Field(ge=0.2, le=60)] = 0.4

    def demands(self) -> Demands:
        return Demands((self.speed_m_s,), clutch_delay_s=0.0)

    def check(self, machine: Machine) -> None:
        if self.stop_sequence:
            raise InputError('a stop_sequence has no use here; use experiment = "brake"')


class WormSettings(CoastSettings):
    braked: bool = False

    def check(self, machine: Machine) -> None:
        super().check(machine)
        if not any(link.is_worm for link in machine.link):
            raise InputError(f"machine {machine.name!r} has no worm link; try ko2-self-locking")
        if self.braked and not machine.brake:
            raise InputError(f"braked needs a [brake] in machine {machine.name!r}")


def coast(rig: Rig, settings: CoastSettings) -> None:
    rig.run_up(settings.speed_m_s)
    rig.wait(settings.steady_s)
    with rig.window("coast", lead_s=_LEAD_S):
        if isinstance(settings, WormSettings) and settings.braked:
            rig.stop()
        else:
            rig.follow([Step(off=sorted({motor.fed_by for motor in rig.machine.motors}))])
        rig.wait_for_rest()


COAST_DOWN = Experiment(
    CoastSettings, coast, needs=("torque", "output_on"), evaluator=EVALUATORS["coast-down"]
)
WORM = Experiment(WormSettings, coast, needs=("torque", "output_on"), evaluator=EVALUATORS["worm"])
