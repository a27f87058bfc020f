"""What makes up an experiment."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar

from analysis.compare import Evaluator
from analysis.machine import Machine
from analysis.machine.channels import SWITCHING, Measured
from analysis.machine.sequence import Sequences, Step

Uses = Literal["drive", "gauges", "nothing"]

DRIVE_CHANNELS: tuple[Measured, ...] = ("torque", "force", "position", "diameter", *SWITCHING)


@dataclass(frozen=True)
class Demands:
    """What a procedure will ask of the machine, for preflight to predict its loads. A speed of
    None is the working speed; a clutch delay of None is a direct start. These settings may also
    call for `channels` by name, for more kinds of channel, and for another rate."""

    speeds_m_s: tuple[float | None, ...] = (None,)
    clutch_delay_s: float | None = None
    channels: tuple[str, ...] = ()
    needs: tuple[Measured, ...] = ()
    rate_hz: float | None = None


class Settings(Sequences):
    """The base of an experiment's `[settings]` table. Declare fields as for pydantic."""

    def demands(self) -> Demands:
        return Demands()

    def stored(self) -> dict[str, Any]:
        """For a run's manifest: every setting, and of each step only what it does."""
        sequences = set(Sequences.model_fields)
        steps = self.model_dump(mode="json", include=sequences, exclude_defaults=True)
        return self.model_dump(mode="json", exclude=sequences) | steps

    def planned_steps(self, machine: Machine) -> list[Step]:
        """From rest to speed and back, as preflight expects it."""
        start = self.start_steps(machine, self.demands().clutch_delay_s)
        turns_s = [min(carriage.cycle_s, 60.0) for carriage in machine.carriage]
        return [*start, Step(wait_s=max([0.4, *turns_s])), *self.stop_steps(machine)]

    def check(self, machine: Machine) -> None:
        """Raise InputError if the machine cannot do this. Called before anything moves."""


S = TypeVar("S", bound=Settings)


@dataclass(frozen=True)
class Experiment(Generic[S]):
    """`records` are the kinds of channel to acquire, besides speed; `needs` are those of them
    without which the experiment makes no sense, where "output_on" asks for a channel on each of
    the machine's outputs. The procedure is given a Rig and the settings, and the runner stops
    the stand afterwards. `uses` and `calibrated` are for the built-in experiments."""

    settings: type[S]
    procedure: Callable[[Any, S], None]
    rate_hz: float = 20_000.0
    records: tuple[Measured, ...] = DRIVE_CHANNELS
    needs: tuple[Measured, ...] = ()
    evaluator: Evaluator | None = None
    uses: Uses = "drive"
    calibrated: bool = True
