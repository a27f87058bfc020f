"""Stress in a stepped needle that its cam shakes along its axis."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from analysis.errors import InputError
from analysis.machine import Machine
from analysis.plots import Panel, Plot, Trace
from analysis.theory.formula import formula
from analysis.theory.needle.sections import STEEL_DENSITY_KG_M3, STEEL_MODULUS_PA
from analysis.userfiles import Positive

Parts = Annotated[list[Positive], Field(min_length=1, max_length=20)]

_MOST_MASS_MISMATCH = 0.1


@dataclass(frozen=True)
class InertialStress:
    """Stresses are amplitudes, and the parts are counted from the tail."""

    frequency_hz: float
    force_n: float
    wave_speed_m_s: float
    tail_amplitude_m: float
    peak_stress_pa: float
    heel_tail_side_pa: float
    heel_hook_side_pa: float
    part_starts_pa: tuple[float, ...]
    part_ends_pa: tuple[float, ...]
    warnings: tuple[str, ...]
    plots: tuple[Plot, ...]


@formula
def inertial_stress(
    machine: Machine,
    *,
    lengths_m: Parts,
    areas_m2: Parts,
    heel_position_m: Positive,
    acceleration_m_s2: Positive,
    feeds: Annotated[int, Field(gt=0)],
    modulus_pa: Positive = STEEL_MODULUS_PA,
    density_kg_m3: Positive = STEEL_DENSITY_KG_M3,
) -> InertialStress:
    """The stress along a needle from the acceleration of a smooth cam.

    lengths_m and areas_m2 list the needle's parts from the tail, as [0.03,0.02], and
    heel_position_m is measured from there too. The heel's force swings once for each of the
    machine's feeds, and its amplitude is the needle's mass times acceleration_m_s2.
    """
    needle, cylinder = machine.require_needle(), machine.require_cylinder()
    if len(lengths_m) != len(areas_m2):
        raise InputError(f"there are {len(lengths_m)} lengths_m but {len(areas_m2)} areas_m2")
    steps_m = np.append(0.0, np.cumsum(lengths_m))
    if heel_position_m >= steps_m[-1]:
        raise InputError(f"heel_position_m must lie on the needle, below {steps_m[-1]:g} m")
    frequency_hz = cylinder.speed_m_s * feeds / (math.pi * cylinder.diameter_m)
    force_n, wave_m_s = needle.mass_kg * acceleration_m_s2, math.sqrt(modulus_pa / density_kg_m3)
    per_m = 2 * math.pi * frequency_hz / wave_m_s

    # The heel cuts one part in two. Each side swings as a rod with a free end.
    cuts_m = np.union1d(steps_m, heel_position_m)
    heel = int(np.searchsorted(cuts_m, heel_position_m))
    areas = np.array(areas_m2)[np.searchsorted(steps_m, cuts_m[:-1], side="right") - 1]
    pieces = list(zip(np.diff(cuts_m).tolist(), (modulus_pa * areas).tolist(), strict=True))
    tail_m, tail_n = _from_free_end(pieces[:heel], per_m)
    hook_m, hook_n = _from_free_end(pieces[heel:][::-1], per_m)
    heel_m = force_n / (tail_n[-1] / tail_m + hook_n[-1] / hook_m)
    tail_side_n = np.abs(np.array(tail_n) * heel_m / tail_m)
    hook_side_n = np.abs(np.array(hook_n[::-1]) * heel_m / hook_m)
    starts_pa = np.append(tail_side_n[:-1], hook_side_n[:-1]) / areas
    ends_pa = np.append(tail_side_n[1:], hook_side_n[1:]) / areas

    rod_kg = density_kg_m3 * float(np.dot(lengths_m, areas_m2))
    warnings = []
    if abs(rod_kg / needle.mass_kg - 1) > _MOST_MASS_MISMATCH:
        warnings.append(f"the parts weigh {rod_kg:.3g} kg, but the needle {needle.mass_kg:.3g} kg")
    if per_m * steps_m[-1] > 1:
        warnings.append("near the needle's resonance, the stress may peak inside a part")
    stresses_mpa = np.column_stack([starts_pa, ends_pa]).ravel() / 1e6
    trace = Trace("stress", 1e3 * np.repeat(cuts_m, 2)[1:-1], stresses_mpa, "line")
    plot = Plot(
        "Inertial stress along the needle",
        "Distance from the tail, mm",
        (Panel("Stress amplitude, MPa", (trace,), from_zero=True),),
        moments=(("heel", 1e3 * heel_position_m),),
    )
    return InertialStress(
        frequency_hz=frequency_hz,
        force_n=force_n,
        wave_speed_m_s=wave_m_s,
        tail_amplitude_m=abs(heel_m / tail_m),
        peak_stress_pa=float(max(starts_pa.max(), ends_pa.max())),
        heel_tail_side_pa=float(ends_pa[heel - 1]),
        heel_hook_side_pa=float(starts_pa[heel]),
        part_starts_pa=tuple(starts_pa[np.isin(cuts_m[:-1], steps_m)].tolist()),
        part_ends_pa=tuple(ends_pa[np.isin(cuts_m[1:], steps_m)].tolist()),
        warnings=tuple(warnings),
        plots=(plot,),
    )


def _from_free_end(pieces: list[tuple[float, float]], per_m: float) -> tuple[float, list[float]]:
    """For a free end that swings by 1 m: the other end's swing, and the force at each cut."""
    swing_m, forces_n = 1.0, [0.0]
    for length_m, rigidity_n in pieces:
        cos, sin, force_n = math.cos(per_m * length_m), math.sin(per_m * length_m), forces_n[-1]
        forces_n.append(force_n * cos - rigidity_n * per_m * swing_m * sin)
        swing_m = swing_m * cos + force_n * sin / (rigidity_n * per_m)
    return swing_m, forces_n
