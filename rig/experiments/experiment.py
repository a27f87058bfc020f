"""What makes up an experiment."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from analysis.compare import Evaluator
from analysis.machine import Machine
from analysis.machine.channels import Measured
from analysis.userfiles import Section
from rig.control.rig import Rig


@dataclass(frozen=True)
class Demands:
    """What a procedure will ask of the machine, for preflight to predict its loads. A speed of
    None is the working speed; a clutch delay of None is a direct start."""

    speeds_m_s: tuple[float | None, ...] = (None,)
    clutch_delay_s: float | None = None


class Settings(Section):
    """The base of an experiment's `[settings]` table. Declare fields as for pydantic."""

    def demands(self) -> Demands:
        return Demands()

    def check(self, machine: Machine) -> None:
        """Raise InputError if the machine cannot do this. Called before anything moves."""


S = TypeVar("S", bound=Settings)


@dataclass(frozen=True)
class Experiment(Generic[S]):
    """`records` are the kinds of channel to acquire, besides speed; `needs` are those of them
    without which the experiment makes no sense. The runner stops the stand afterwards."""

    settings: type[S]
    procedure: Callable[[Rig, S], None]
    rate_hz: float = 20_000.0
    records: tuple[Measured, ...] = ("torque", "motor_on", "clutch_on", "brake_on")
    needs: tuple[Measured, ...] = ()
    evaluator: Evaluator | None = None
