"""Experiments in which nothing moves: weights on a needle or a gauge, and typed readings alone."""

from collections.abc import Sequence
from typing import Annotated, Literal, Protocol

from pydantic import Field

from analysis import InputError, Machine
from analysis.compare import EVALUATORS
from analysis.userfiles import Name, Percent, Positive
from rig.control.attendant import Errand
from rig.experiments.experiment import Demands, Experiment, Settings


class Fixture(Protocol):
    """What a procedure has in place of a Rig while nothing moves."""

    unit: str | None

    def read_under(self, errand: Errand, load: float, settle_s: float, read_s: float) -> None: ...


class StillSettings(Settings):
    def check(self, machine: Machine) -> None:
        if self.start_sequence or self.stop_sequence:
            raise InputError("nothing moves in this experiment, so it takes no sequences")


class WeighingSettings(StillSettings):
    settle_s: Annotated[float, Field(ge=0, le=600)] = 0.5
    read_s: Annotated[float, Field(ge=0.2, le=600)] = 1.0


class DeflectionSettings(WeighingSettings):
    """`forces_n` are what the weights press on the heel with, along the cam's travel."""

    forces_n: Annotated[list[Positive], Field(min_length=2, max_length=100)]
    weights_percent: Percent = 0.5

    def check(self, machine: Machine) -> None:
        super().check(machine)
        machine.require_needle()


class CalibrationSettings(WeighingSettings):
    channel: Name
    loads: list[float]
    method: Literal["weights", "shunt"]

    def demands(self) -> Demands:
        return Demands(channels=(self.channel,))


def up_and_down(loads: Sequence[float]) -> list[float]:
    """From no load out to each end of the range, and back."""
    steps = [0.0]
    for side in ([x for x in loads if x > 0], [x for x in loads if x < 0]):
        out = sorted(set(side), key=abs)
        steps += [*out, *out[-2::-1], 0.0] if out else []
    return steps


def deflection(fixture: Fixture, settings: DeflectionSettings) -> None:
    for force_n in up_and_down(settings.forces_n):
        text = f"Load the heel with {force_n:g} N." if force_n else "Take the weights off."
        errand = Errand(text, {"heel_force_n": force_n})
        fixture.read_under(errand, force_n, settings.settle_s, settings.read_s)


def calibration(fixture: Fixture, settings: CalibrationSettings) -> None:
    name, unit = settings.channel, fixture.unit
    for number, load in enumerate(settings.loads, start=1):
        text = f"Load {name} with {load:g} {unit}." if load else f"Take all load off {name}."
        if settings.method == "shunt":
            text = f"With no load on {name}, switch its shunt {'on' if load else 'off'}."
        errand = Errand(f"{text} ({number} of {len(settings.loads)})", {"loads": {name: load}})
        fixture.read_under(errand, load, settings.settle_s, settings.read_s)


DEFLECTION = Experiment(
    DeflectionSettings,
    deflection,
    rate_hz=1000.0,
    records=("deflection",),
    needs=("deflection",),
    evaluator=EVALUATORS["deflection"],
    uses="gauges",
)
CALIBRATION = Experiment(
    CalibrationSettings, calibration, rate_hz=2000.0, records=(), uses="gauges", calibrated=False
)
MANUAL = Experiment(StillSettings, lambda *_: None, records=(), uses="nothing")
