"""Start and stop sequences: the steps that a plan lists, and those that serve if it lists none."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from analysis.errors import InputError
from analysis.machine.model import Machine
from analysis.machine.outputs import MOTOR, braking_motors, exclusive_pairs, outputs_of, safe_levels
from analysis.userfiles import Name, Section, suggestion

Names = Annotated[list[Name], BeforeValidator(lambda x: [x] if isinstance(x, str) else x)]

_SPEED_BAND, _REST_SHARE = 0.03, 0.005


class Step(Section):
    """In this order: the speed is set, outputs go off, outputs go on, and the waits pass.

    `speed_percent` is of the experiment's speed. It sets the drive, and what `until` waits for.
    """

    speed_percent: Annotated[float, Field(gt=0, le=400)] | None = None
    off: Names = Field(default_factory=list)
    on: Names = Field(default_factory=list)
    level: Annotated[float, Field(gt=0, le=1)] = 1.0
    until: Literal["switched", "speed", "motor_speed", "rest"] | None = None
    wait_s: Annotated[float, Field(ge=0, le=600)] = 0.0

    @property
    def levels(self) -> dict[str, float]:
        return dict.fromkeys(self.off, 0.0) | dict.fromkeys(self.on, self.level)

    @model_validator(mode="after")
    def _check_sense(self) -> Self:
        if both := set(self.on) & set(self.off):
            raise ValueError(f"{both.pop()!r} is both on and off")
        if self.level != 1 and not self.on:
            raise ValueError("level needs `on`, the outputs to set to it")
        if self.until == "switched" and not self.levels:
            raise ValueError('until = "switched" needs `on` or `off`')
        return self


class Sequences(Section):
    """How the machine is started and stopped, where the plain way will not do."""

    start_sequence: Annotated[list[Step], Field(min_length=1, max_length=100)] | None = None
    stop_sequence: Annotated[list[Step], Field(min_length=1, max_length=100)] | None = None

    def start_steps(self, machine: Machine, clutch_delay_s: float | None) -> list[Step]:
        """Up to the experiment's speed."""
        steps = self.start_sequence or plain_start(machine, clutch_delay_s)
        percents = [step.speed_percent for step in steps if step.speed_percent]
        return [
            *steps,
            Step(speed_percent=100.0 if percents[-1:] not in ([], [100]) else None, until="speed"),
        ]

    def stop_steps(self, machine: Machine) -> list[Step]:
        return [*(self.stop_sequence or plain_stop(machine)), Step(until="rest")]


@dataclass(frozen=True)
class SpeedWait:
    """Over once the speed's magnitude has stayed within the band for `hold_s`."""

    low_rad_s: float
    high_rad_s: float
    hold_s: float
    timeout_s: float
    wanted_rad_s: float
    of_motor: bool = False

    def holds(self, speed_rad_s: float) -> bool:
        return self.low_rad_s <= abs(speed_rad_s) < self.high_rad_s

    def failure(self, speed_rad_s: float, waited_s: float) -> str:
        if not self.wanted_rad_s:
            return f"the machine still turns at {abs(speed_rad_s):.1f} rad/s"
        whose = "the motor's" if self.of_motor else "the"
        return (
            f"after {waited_s:.3g} s {whose} speed is {speed_rad_s:.1f} rad/s, "
            f"and should be {self.wanted_rad_s:.1f}"
        )


def speed_wait(until: str, target_rad_s: float, machine: Machine) -> SpeedWait:
    if until == "rest":
        return SpeedWait(0.0, _REST_SHARE * machine.speed_rad_s, 0.1, 60.0, 0.0)
    of_motor = until == "motor_speed"  # without its load a motor runs faster
    high_rad_s = math.inf if of_motor else (1 + _SPEED_BAND) * target_rad_s
    timeout_s = 20.0 + machine.motor.ramp_s * max(1.0, target_rad_s / machine.speed_rad_s)
    low_rad_s = (1 - _SPEED_BAND) * target_rad_s
    return SpeedWait(low_rad_s, high_rad_s, 0.05, timeout_s, target_rad_s, of_motor)


def with_changeovers(machine: Machine, steps: Sequence[Step]) -> Iterator[Step]:
    """A step that swaps two outputs which must never be on together waits for the first to drop."""
    pairs = exclusive_pairs(machine)
    for step in steps:
        if any(set(pair) & set(step.off) and set(pair) & set(step.on) for pair in pairs):
            yield Step(speed_percent=step.speed_percent, off=step.off, until="switched")
            step = step.model_copy(update={"speed_percent": None, "off": []})
        yield step


def plain_start(machine: Machine, clutch_delay_s: float | None) -> list[Step]:
    """Brakes off, clutches on, motor on. With a delay, the main clutch follows the motor."""
    outputs = outputs_of(machine)
    late = ["clutch"] if clutch_delay_s is not None and "clutch" in outputs else []
    brakes = [name for name, output in outputs.items() if output.safe_level]
    engaged = [name for name, output in outputs.items() if output.engaged and name not in late]
    steps = [Step(off=brakes, until="switched")] if brakes else []
    steps += [Step(on=engaged, until="switched")] if engaged else []
    steps.append(Step(on=[MOTOR], wait_s=(clutch_delay_s or 0.0) if late else 0.0))
    return steps + ([Step(on=late)] if late else [])


def plain_stop(machine: Machine) -> list[Step]:
    """Motors and clutches off and brakes on, together."""
    outputs = outputs_of(machine)
    brakes = [name for name, output in outputs.items() if output.safe_level]
    return [Step(off=[name for name in outputs if name not in brakes], on=brakes)]


def switching_s(machine: Machine, levels: Mapping[str, float]) -> float:
    """How long the slowest of these outputs takes to act in full."""
    outputs = outputs_of(machine)
    return max(
        outputs[name].rising_s if on else outputs[name].falling_s for name, on in levels.items()
    )


def clash(machine: Machine, levels: Mapping[str, float], *, brake_allowed: bool) -> str | None:
    """Why outputs must not stand at these levels, if they must not."""
    for pair in exclusive_pairs(machine):
        if all(levels[name] for name in pair):
            return f"have {pair[0]} and {pair[1]} on together, which must never be"
    if not brake_allowed and any(
        all(levels[x] for x in group) for group in braking_motors(machine)
    ):
        return (
            "set the motor against the brake; if that is meant, put brake_against_motor = true "
            "in the plan"
        )
    return None


def unknown_level(machine: Machine, levels: Mapping[str, float]) -> str | None:
    outputs = outputs_of(machine)
    for name, level in levels.items():
        if name not in outputs:
            return f"{machine.name} has no output {name!r}; {suggestion(name, list(outputs))}"
        if not 0 <= level <= 1:
            return f"the level of {name} must lie between 0 and 1, not {level:g}"
        if 0 < level < 1 and not outputs[name].proportional:
            return f"{name} is on or off, and takes no level"
    return None


def check_sequences(machine: Machine, sequences: Sequences, *, brake_allowed: bool) -> None:
    """Go through the start and then the stop, from the stopped state."""
    levels = safe_levels(machine)
    both = {"start": sequences.start_steps(machine, None), "stop": sequences.stop_steps(machine)}
    for key, steps in both.items():
        for number, step in enumerate(steps, start=1):
            place = f"settings.{key}_sequence.#{number}"
            if why := unknown_level(machine, step.levels):
                raise InputError(f"{place}: {why}")
            levels |= step.levels
            if why := clash(machine, levels, brake_allowed=brake_allowed):
                raise InputError(f"{place}: it would {why}")
