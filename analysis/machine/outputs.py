"""What a controller can switch on a machine, and which of those must never be on together."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING

from analysis.machine.elements import Actuator
from analysis.machine.layout import Layout, layout_of, reached

if TYPE_CHECKING:
    from analysis.machine.model import Machine

MOTOR = "motor"
_RESERVED = ("yarn_trip", "dead_man", "field")


@dataclass(frozen=True)
class Output:
    """A stop leaves it at `safe_level`. A `spring_applied` brake is on while it has no power.
    One that is `engaged` is on for a direct start. The times are those of its slowest element."""

    safe_level: float = 0.0
    spring_applied: bool = False
    engaged: bool = False
    proportional: bool = True
    rising_s: float = 0.0
    falling_s: float = 0.0


def outputs_of(machine: "Machine", layout: Layout | None = None) -> dict[str, Output]:
    """By name, with the main drive as "motor". Raises ValueError for a name that is misused."""
    outputs: dict[str, Output] = {}
    for key, name, output in _uses(machine, layout or layout_of(machine)):
        old = outputs.setdefault(name, output)
        if name in _RESERVED:
            raise ValueError(f"{key}: the name {name!r} is taken; choose another")
        if (old.safe_level, old.spring_applied) != (output.safe_level, output.spring_applied):
            raise ValueError(
                f"{key}: output {name!r} would switch unlike things; brakes can share one only "
                "with brakes that are normally in the same state"
            )
        if name in ("clutch", "brake") and output.safe_level != (name == "brake"):
            raise ValueError(f"{key}: the name {name!r} is for a {name}; choose another")
        outputs[name] = Output(
            old.safe_level,
            old.spring_applied,
            name != MOTOR and (old.engaged or output.engaged),
            old.proportional and output.proportional,
            max(old.rising_s, output.rising_s),
            max(old.falling_s, output.falling_s),
        )
    return outputs


def safe_levels(machine: "Machine") -> dict[str, float]:
    return {name: output.safe_level for name, output in outputs_of(machine).items()}


def braking_motors(machine: "Machine") -> list[tuple[str, ...]]:
    """Each group of outputs that, all on, sets a motor against a brake."""
    joints, groups = layout_of(machine).joints, []
    clutches = [f for f in machine.frictions if f.law in ("commanded", "belt") and f.fed_by]
    for motor in machine.motors:
        for brake in machine.frictions:
            if motor.direction == "brakes" or not (brake.mass and brake.fed_by):
                continue
            between = [
                clutch.fed_by or ""
                for clutch in clutches
                if not clutch.release_output
                and brake.mass
                not in reached([motor.mass], [j for j in joints if j.link.name != clutch.link])
            ]
            if brake.mass in reached([motor.mass], joints, driving=True):
                groups.append(tuple(dict.fromkeys((motor.fed_by, brake.fed_by, *between))))
    return list(dict.fromkeys(groups))


def exclusive_pairs(machine: "Machine") -> list[tuple[str, ...]]:
    """Two windings or contactors of one motor, and the two clutches of a reverser."""
    pairs = [(a.fed_by, b.fed_by) for a, b in combinations(machine.motors, 2) if a.mass == b.mass]
    for a, b in combinations(layout_of(machine).joints, 2):
        opposite = (a.up, a.down) == (b.up, b.down) and a.link.reversing != b.link.reversing
        if opposite and a.friction and b.friction and a.friction.fed_by and b.friction.fed_by:
            pairs.append((a.friction.fed_by, b.friction.fed_by))
    return [pair for pair in pairs if pair[0] != pair[1]]


def _uses(machine: "Machine", layout: Layout) -> Iterator[tuple[str, str, Output]]:
    def times_s(part: Actuator) -> tuple[float, float]:
        return part.delay_s + part.rise_s, part.delay_s + part.release_s

    for motor in machine.motors:
        contactor = Output(0.0, False, False, False, *times_s(motor))
        yield f"extra_motor.{motor.name}", motor.fed_by, contactor
    carrying = [joint.link.name for joint in layout.carrying]
    for friction in machine.frictions:
        key, brakes = f"friction.{friction.name}", friction.law == "brake"
        closed, engaged = brakes and friction.normally != "open", friction.link in carrying
        for name in filter(None, (friction.first_output, friction.fed_by)):
            yield key, name, Output(float(brakes), closed, engaged, True, *times_s(friction))
        if friction.release_output:
            yield key, friction.release_output, Output(rising_s=times_s(friction)[1])
    for link in machine.link:
        if link.shift_output:
            shift = Output(engaged=True, rising_s=link.shift_s, falling_s=link.shift_s)
            yield f"link.{link.name}", link.shift_output, shift
    for carriage in machine.carriage:
        if carriage.fast_spring_output:
            stops = Output(engaged=True, proportional=False)
            yield f"carriage.{carriage.name}", carriage.fast_spring_output, stops
