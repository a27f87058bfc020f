"""Fatigue wear of a cam under the blows of its needles."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from analysis.errors import InputError
from analysis.machine import Machine
from analysis.theory.formula import formula
from analysis.theory.impact import impact_force
from analysis.theory.needle.pair import passing_frequency_hz
from analysis.theory.needle.sections import STEEL_MODULUS_PA
from analysis.userfiles import Positive

Exponent = Annotated[float, Field(gt=0, le=15)]

# Hertz's peak pressure between two steel cylinders, over sqrt(q E / R).
_HERTZ_FACTOR = 0.418


@dataclass(frozen=True)
class CamLife:
    """`life_gain` is over the known life, and `wear_m` is after the running time."""

    force_n: float
    friction_coefficient: float
    load_exponent: float
    life_h: float
    life_gain: float
    wear_m: float | None


@dataclass(frozen=True)
class FatigueWear:
    """The factors carry the symbols of docs/theory/wear.md. They are in SI."""

    beta: float
    load_exponent: float
    c1: float
    c2: float
    asperity_radius_m: float
    eta: float
    k0: float
    kw: float
    passing_frequency_hz: float
    line_load_n_m: float
    contact_pressure_pa: float
    uncalibrated_life_h: float
    warnings: tuple[str, ...]


@formula
def cam_life(
    machine: Machine,
    *,
    known_life_h: Positive,
    known_force_n: Positive,
    known_friction_coefficient: Positive,
    known_passing_frequency_hz: Positive | None = None,
    force_n: Positive | None = None,
    fatigue_exponent: Exponent = 3.0,
    bearing_exponent: Exponent = 3.0,
    wear_limit_m: Positive | None = None,
    running_time_h: Positive | None = None,
) -> CamLife:
    """A cam's life and wear, scaled from a life that is known.

    The known cam has the same material, finish and angle. Without known_passing_frequency_hz, it
    met needles as often as this one. force_n is by default the machine's peak horizontal force.
    For the wear, give the wear_limit_m that ends a life, and a running_time_h.
    """
    if (wear_limit_m is None) != (running_time_h is None):
        raise InputError("give both wear_limit_m and running_time_h, or neither")
    friction = _friction_coefficient(machine)
    force_n = force_n or impact_force(machine).peak_force_n
    exponent = 1 + _beta(bearing_exponent) * fatigue_exponent / 2
    gain = (known_force_n / force_n) ** exponent
    gain *= (known_friction_coefficient / friction) ** fatigue_exponent
    if known_passing_frequency_hz:
        gain *= known_passing_frequency_hz / passing_frequency_hz(machine)
    life_h = gain * known_life_h
    wear_m = wear_limit_m * running_time_h / life_h if wear_limit_m and running_time_h else None
    return CamLife(force_n, friction, exponent, life_h, gain, wear_m)


@formula
def fatigue_wear(
    machine: Machine,
    *,
    contact_length_m: Positive,
    heel_radius_m: Positive,
    wear_limit_m: Positive,
    strength_pa: Positive,
    asperity_across_m: Positive,
    asperity_along_m: Positive,
    asperity_height_m: Positive,
    bearing_factor: Positive,
    stress_factor: Positive,
    shape_factor: Positive,
    force_n: Positive | None = None,
    fatigue_exponent: Exponent = 3.0,
    bearing_exponent: Exponent = 3.0,
    modulus_pa: Positive = STEEL_MODULUS_PA,
    poisson_ratio: Annotated[float, Field(ge=0, lt=0.5)] = 0.3,
) -> FatigueWear:
    """The constants of the fatigue-wear law, from the cam's surface.

    The asperities have the tip radii asperity_across_m and asperity_along_m. The bearing curve is
    bearing_factor times the relative depth to the power bearing_exponent. stress_factor and
    shape_factor are the law's k1 and k2. Use it to compare finishes, and cam-life for a life.
    """
    needle, nu, t = machine.require_needle(), bearing_exponent, fatigue_exponent
    beta = _beta(nu)
    c, exponent = 1 + beta * t, 1 + beta * t / 2
    asperity_m = math.sqrt(asperity_across_m * asperity_along_m)
    c1 = 1.2 * math.sqrt(nu) / (shape_factor * (1 + nu))
    c2 = (bearing_factor / 2) ** beta * (2.35 / shape_factor) ** (1 - beta)
    c2 *= (asperity_m / asperity_height_m) ** ((1 - beta) / 2)
    k0 = c1 * ((1 - poisson_ratio**2) / modulus_pa) ** (c - t)
    k0 *= (stress_factor / (c2 * strength_pa)) ** t
    eta = 2 * (1 - poisson_ratio) / modulus_pa
    kw = 2 * k0 * math.sqrt(4 * eta / math.pi) * _HERTZ_FACTOR**c * modulus_pa ** (c / 2)
    kw *= c / (c + 0.5)
    force_n = force_n or impact_force(machine).peak_force_n
    load_n_m = force_n / (contact_length_m * math.sin(math.radians(needle.cam_angle_deg)))
    per_blow_m = kw * _friction_coefficient(machine) ** t * load_n_m**exponent
    per_blow_m /= heel_radius_m ** (exponent - 1)
    return FatigueWear(
        beta=beta,
        load_exponent=exponent,
        c1=c1,
        c2=c2,
        asperity_radius_m=asperity_m,
        eta=eta,
        k0=k0,
        kw=kw,
        passing_frequency_hz=passing_frequency_hz(machine),
        line_load_n_m=load_n_m,
        contact_pressure_pa=_HERTZ_FACTOR * math.sqrt(load_n_m * modulus_pa / heel_radius_m),
        uncalibrated_life_h=wear_limit_m / (per_blow_m * 3600 * passing_frequency_hz(machine)),
        warnings=("uncalibrated, this law gives far too short a life; take a life from cam-life",),
    )


def _beta(bearing_exponent: float) -> float:
    return 1 / (1 + 2 * bearing_exponent)


def _friction_coefficient(machine: Machine) -> float:
    angle_deg = machine.require_needle().friction_angle_deg
    if not angle_deg:
        raise InputError("needle.friction_angle_deg is 0, and without friction nothing wears")
    return math.tan(math.radians(angle_deg))
