"""The force on the pin that turns a carriage back, and the end springs that take it over."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from analysis.errors import InputError
from analysis.machine import Machine
from analysis.machine.mechanisms import Carriage
from analysis.machine.train import Vector
from analysis.plots import Panel, Plot, Trace
from analysis.theory.formula import formula
from analysis.theory.mechanisms.scope import Warnings, left_out
from analysis.userfiles import Positive

# A pin that rings this many times faster than the turn changes the smooth force by about 10 %.
_STIFF_PIN = 10.0


@dataclass(frozen=True)
class CarriageTurn:
    """By carriage. Forces are magnitudes, with a rigid pin unless they are named for ringing."""

    turn_rad_s: dict[str, float]
    peak_force_n: dict[str, float]
    force_without_springs_n: dict[str, float]
    ringing_bound_n: dict[str, float]
    compensating_spring_n_m: dict[str, float]
    slow_spring_n_m: dict[str, float]
    added_fast_spring_n_m: dict[str, float]
    machine_values: dict[str, float]
    warnings: Warnings
    plots: tuple[Plot, ...]


@dataclass(frozen=True)
class _Turn:
    """Half a turn of the pin, which carries the carriage out by R sin(angle) and back."""

    part: Carriage
    radius_m: float
    rad_s: float
    spring_n_m: float
    preload_n: float

    @property
    def compensating_n_m(self) -> float:
        return self.part.mass_kg * self.rad_s**2

    @property
    def contact_m(self) -> float:
        return min(self.part.spring_gap_m, self.radius_m)

    def inward_n(self, out_m: Vector, sprung: Vector) -> Vector:
        """What the pin adds to the spring to turn the carriage, without friction."""
        spring_n = self.preload_n + self.spring_n_m * (out_m - self.part.spring_gap_m)
        return np.asarray(self.compensating_n_m * out_m - sprung * spring_n)

    @property
    def peak_n(self) -> float:
        """The force is linear in the travel on either side of the spring's contact."""
        touches = float(self.contact_m < self.radius_m)
        out_m = np.array([self.contact_m, self.contact_m, self.radius_m])
        inward_n = self.inward_n(out_m, np.array([0.0, touches, touches]))
        return float(np.abs(inward_n).max()) + self.part.friction_n

    @property
    def pin_rad_s(self) -> float:
        return math.sqrt(self.part.pin_stiffness_n_m / self.part.mass_kg)

    @property
    def ringing_n(self) -> float:
        """The sum of the swings that each step and each kink of the force leaves in the pin."""
        steps_n, kinks_n_m = 2 * self.part.friction_n, self.compensating_n_m
        if self.contact_m < self.radius_m:
            steps_n += 2 * self.preload_n
            apart = kinks_n_m + self.spring_n_m
            kinks_n_m = apart if self.contact_m else abs(kinks_n_m - self.spring_n_m)
        return steps_n + 2 * kinks_n_m * self.radius_m * self.rad_s / self.pin_rad_s


@formula
def carriage(
    machine: Machine,
    *,
    speed_m_s: Positive | None = None,
    fast_springs: bool = True,
    speed_ratio: Annotated[float, Field(ge=1)] | None = None,
) -> CarriageTurn:
    """Pin force as a carriage turns back, and the springs that cancel it.

    The pin goes round at a steady speed. `ringing_bound_n` adds what an undamped elastic pin can
    overshoot in one turn.

    fast_springs: false withdraws the file's fast_spring_n_m.

    speed_ratio: fast over slow speed, to size springs for both; `speed_m_s` is then the fast one.
    """
    scale = machine.shaft_speed_rad_s(speed_m_s) / machine.speed_rad_s
    turns, bare = {}, {}
    for part in machine.require_carriages():
        if part.radius_m is None:
            raise InputError(
                f"carriage.{part.name} has no radius_m, so it turns back only as its drive does; "
                "theory has no closed form for that, but a simulated run shows it"
            )
        rad_s = scale * part.speed_m_s / part.radius_m
        spring_n_m = part.spring_n_m + fast_springs * part.fast_spring_n_m
        turns[part.name] = _Turn(part, part.radius_m, rad_s, spring_n_m, part.spring_preload_n)
        bare[part.name] = _Turn(part, part.radius_m, rad_s, 0.0, 0.0)
    full = {name: turn.compensating_n_m for name, turn in turns.items()}
    slow = {name: n_m / speed_ratio**2 for name, n_m in full.items() if speed_ratio}
    added = {name: full[name] - n_m for name, n_m in slow.items()}
    values = {f"carriage.{name}.spring_n_m": n_m for name, n_m in (slow or full).items()}
    values |= {f"carriage.{name}.fast_spring_n_m": n_m for name, n_m in added.items()}
    return CarriageTurn(
        turn_rad_s={name: turn.rad_s for name, turn in turns.items()},
        peak_force_n={name: turn.peak_n for name, turn in turns.items()},
        force_without_springs_n={name: turn.peak_n for name, turn in bare.items()},
        ringing_bound_n={name: turn.peak_n + turn.ringing_n for name, turn in turns.items()},
        compensating_spring_n_m=full,
        slow_spring_n_m=slow,
        added_fast_spring_n_m=added,
        machine_values=values,
        warnings=tuple(warning for turn in turns.values() for warning in _warnings(turn)),
        plots=(_plot(turns, bare),),
    )


def _warnings(turn: _Turn) -> Warnings:
    part = turn.part
    keys = ("pin_backlash_m", "pin_pretension_n", "latch_force_n")
    warnings = left_out([f"carriage.{part.name}.{key}" for key in keys if getattr(part, key)])
    if turn.pin_rad_s < _STIFF_PIN * turn.rad_s:
        warnings += (
            f"the pin of {part.name} rings at {turn.pin_rad_s:.3g} rad/s, too near the turn's "
            f"{turn.rad_s:.3g} rad/s to count as rigid; simulate it",
        )
    if (turn.spring_n_m or turn.preload_n) and part.spring_gap_m >= turn.radius_m:
        warnings += (f"{part.name} never reaches its springs: spring_gap_m is beyond radius_m",)
    return warnings


def _plot(turns: dict[str, _Turn], bare: dict[str, _Turn]) -> Plot:
    angles_deg = np.linspace(0, 180, 720)
    angles_rad = np.radians(angles_deg)

    def trace(label: str, turn: _Turn, series: int) -> Trace:
        out_m = turn.radius_m * np.sin(angles_rad)
        force_n = turn.inward_n(out_m, (out_m > turn.part.spring_gap_m).astype(float))
        force_n -= turn.part.friction_n * np.sign(np.cos(angles_rad))
        return Trace(label, angles_deg, force_n, "line", series)

    panels = []
    for name, turn in turns.items():
        matched = _Turn(
            turn.part.model_copy(update={"spring_gap_m": 0.0}),
            turn.radius_m,
            turn.rad_s,
            turn.compensating_n_m,
            0.0,
        )
        traces = [trace("no springs", bare[name], 0), trace("compensating springs", matched, 1)]
        traces += [trace("the file's springs", turn, 2)] * (turn != bare[name])
        panels.append(Panel(f"{name}, N", tuple(traces)))
    caption = "Positive towards the middle of the stroke. Friction reverses at 90°."
    return Plot("Force of a rigid pin in a turn", "Angle of the pin, deg", tuple(panels), caption)
