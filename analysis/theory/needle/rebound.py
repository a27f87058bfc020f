"""A needle that bounces off a rigid cam and is caught up by it."""

import math
from dataclasses import dataclass

from analysis.machine import Machine
from analysis.theory.formula import formula
from analysis.theory.impact import impact_force
from analysis.theory.needle.pair import flank_speed_m_s

# The blow counts as instant while the steady force is below this share of its peak.
_MOST_STEADY_SHARE = 0.1


@dataclass(frozen=True)
class Rebound:
    """Without a resistance the needle is never caught up, and those fields are None."""

    restitution: float
    exit_speed_m_s: float
    largest_gap_m: float | None
    flight_s: float | None
    second_blow_at_m: float | None
    strikes_again: bool | None
    warnings: tuple[str, ...]


@formula
def needle_rebound(machine: Machine) -> Rebound:
    """How far a needle bounces off the cam, and whether it strikes again.

    The needle's resistance_n slows it in flight. second_blow_at_m is how far the flank has risen
    when it catches up; the needle strikes again if that is less than the machine's stroke_m.
    """
    needle, blow = machine.require_needle(), impact_force(machine)
    flank_m_s = flank_speed_m_s(machine)
    damping_ratio = needle.log_decrement / math.hypot(2 * math.pi, needle.log_decrement)
    restitution = math.exp(-needle.log_decrement * math.acos(damping_ratio) / math.pi)
    parting_m_s = restitution * flank_m_s
    warnings = []
    if needle.mount:
        warnings.append("this is for a rigid cam; `simulate impact` takes in the elastic mount")
    if needle.resistance_n / blow.k_factor > _MOST_STEADY_SHARE * blow.peak_force_n:
        warnings.append("the resistance is too large for this estimate; use `simulate impact`")
    if not needle.resistance_n:
        exit_m_s = flank_m_s + parting_m_s
        return Rebound(restitution, exit_m_s, None, None, None, False, tuple(warnings))
    slowing_m_s2 = needle.resistance_n / needle.mass_kg
    flight_s = 2 * parting_m_s / slowing_m_s2
    second_m = flank_m_s * (float(blow.pulse_times_s[-1]) + flight_s)
    return Rebound(
        restitution=restitution,
        exit_speed_m_s=flank_m_s + parting_m_s,
        largest_gap_m=parting_m_s**2 / (2 * slowing_m_s2),
        flight_s=flight_s,
        second_blow_at_m=second_m,
        strikes_again=second_m < needle.stroke_m if needle.stroke_m else None,
        warnings=tuple(warnings),
    )
