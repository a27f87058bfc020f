"""A carriage's turns, and the take-up's torque."""

from typing import Annotated

from pydantic import Field

from analysis import InputError, Machine
from analysis.compare import EVALUATORS
from rig.control.rig import Rig
from rig.experiments.experiment import Demands, Experiment, Settings


class ReversalSettings(Settings):
    """The last of the `cycles` is measured."""

    speed_m_s: Annotated[float, Field(gt=0)] | None = None
    cycles: Annotated[int, Field(ge=2, le=20)] = 2

    def demands(self) -> Demands:
        return Demands((self.speed_m_s,))

    def check(self, machine: Machine) -> None:
        if not all(carriage.cycle_s for carriage in machine.require_carriages()):
            raise InputError("a carriage with no radius_m does not turn back by itself")


def reversal(rig: Rig, settings: ReversalSettings) -> None:
    machine = rig.machine
    slower = machine.speed_rad_s / machine.shaft_speed_rad_s(settings.speed_m_s)
    rig.set_speed(settings.speed_m_s)
    with rig.window("reversal"):
        rig.follow(settings.start_steps(machine, None))
        rig.wait(settings.cycles * slower * max(part.cycle_s for part in machine.carriage))


class TakeupSettings(Settings):
    settle_s: Annotated[float, Field(ge=0, le=600)] = 1.0
    steady_s: Annotated[float, Field(ge=0.2, le=600)] = 0.5

    def demands(self) -> Demands:
        return Demands(clutch_delay_s=0.0)

    def check(self, machine: Machine) -> None:
        machine.require_takeup()


def takeup(rig: Rig, settings: TakeupSettings) -> None:
    rig.run_up()
    rig.wait(settings.settle_s)
    with rig.window("steady", lead_s=0):
        rig.wait(settings.steady_s)


REVERSAL = Experiment(
    ReversalSettings,
    reversal,
    needs=("force", "position", "output_on"),
    evaluator=EVALUATORS["reversal"],
)
TAKEUP = Experiment(
    TakeupSettings, takeup, rate_hz=2000.0, needs=("torque",), evaluator=EVALUATORS["take-up"]
)
