"""Cam profiles that start a needle or a sinker without a blow."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from numpy.polynomial import Polynomial
from pydantic import Field

from analysis.plots import Panel, Plot, Trace
from analysis.theory.formula import formula
from analysis.userfiles import NonNegative, Positive

_POINTS = 201
# Between these slopes the acceleration falls steadily from its value at the start. The lower one
# is 4/3, cut short so that it can be typed.
_SMOOTH_SLOPES = (1.333, 1.5)


@dataclass(frozen=True)
class StitchProfile:
    """`coefficients`, by term, give the first half in unit coordinates."""

    coefficients: dict[str, float]
    unit_acceleration: float
    steepest_angle_deg: float
    peak_speed_m_s: float
    peak_acceleration_m_s2: float
    warnings: tuple[str, ...]
    plots: tuple[Plot, ...]


@dataclass(frozen=True)
class SinkerProfile:
    """`coefficients`, by term, give the sinker's travel in unit coordinates."""

    coefficients: dict[str, float]
    unit_speed: float
    unit_acceleration: float
    peak_speed_m_s: float
    peak_acceleration_m_s2: float
    largest_heel_force_n: float
    least_heel_force_n: float
    warnings: tuple[str, ...]
    plots: tuple[Plot, ...]


@formula
def stitch_profile(
    *,
    stroke_m: Positive,
    length_m: Positive,
    speed_m_s: Positive,
    unit_slope: Annotated[float, Field(gt=1, lt=2)] = 4 / 3,
) -> StitchProfile:
    """A stitch cam that takes the needle up without a blow.

    The needle falls by stroke_m while the cylinder travels length_m. unit_slope is the slope at
    mid-stroke over the mean slope: 4/3 gives the flattest cam, and 1.5 the least acceleration.
    """
    b = unit_slope
    half = Polynomial([1, 0, 5 * b - 10, 0, 120 - 80 * b, 176 * b - 256, 160 - 112 * b])
    slope, curvature = (_peak(half.deriv(order), 0.5) for order in (1, 2))
    x = np.linspace(0.0, 1.0, _POINTS)
    folded, side = np.minimum(x, 1 - x), np.where(x <= 0.5, 1.0, -1.0)
    per_s, x_mm = speed_m_s / length_m, 1e3 * length_m * x
    curves = {
        "Height, mm": 1e3 * stroke_m * (0.5 + side * (half(folded) - 0.5)),
        "Needle speed, m/s": stroke_m * per_s * half.deriv()(folded),
        "Acceleration, m/s²": stroke_m * per_s**2 * side * half.deriv(2)(folded),
    }
    panels = tuple(Panel(label, (Trace("needle", x_mm, y, "line"),)) for label, y in curves.items())
    warning = "the acceleration ripples unless unit_slope lies between 4/3 and 1.5"
    return StitchProfile(
        coefficients=_terms(half, "x"),
        unit_acceleration=curvature,
        steepest_angle_deg=math.degrees(math.atan(slope * stroke_m / length_m)),
        peak_speed_m_s=slope * stroke_m * per_s,
        peak_acceleration_m_s2=curvature * stroke_m * per_s**2,
        warnings=() if _SMOOTH_SLOPES[0] <= b <= _SMOOTH_SLOPES[1] else (warning,),
        plots=(Plot("Shock-free stitch cam", "Travel of the cylinder, mm", panels),),
    )


@formula
def sinker_profile(
    *,
    stroke_m: Positive,
    length_m: Positive,
    speed_m_s: Positive,
    mass_kg: Positive,
    heel_stiffness_n_m: Positive,
    return_stiffness_n_m: NonNegative = 0.0,
    resistance_n: NonNegative = 0.0,
    degree: Literal[7, 9] = 9,
) -> SinkerProfile:
    """A sinker cam that allows for the heel's spring, so nothing rings.

    The sinker moves by stroke_m while the cylinder travels length_m. return_stiffness_n_m is any
    spring that opposes its travel. The cam has no jump in speed at degree 7, and none in
    acceleration either at degree 9.
    """
    # The speed is k^n (1 - k)^n, so that n derivatives of the travel vanish at both ends.
    unscaled = (Polynomial([0, 1, -1]) ** (degree // 2)).integ()
    law = Polynomial(np.round(np.asarray((unscaled / unscaled(1.0)).coef, dtype=float)))
    per_s = speed_m_s / length_m
    travel, acceleration = law * stroke_m, law.deriv(2) * (stroke_m * per_s**2)
    force = travel * return_stiffness_n_m + acceleration * mass_kg + resistance_n
    least_n, largest_n = _extremes(force, 1.0)
    slope, curvature = (_peak(law.deriv(order), 1.0) for order in (1, 2))
    k = np.linspace(0.0, 1.0, _POINTS)
    x_mm, lead_m = 1e3 * length_m * k, force(k) / heel_stiffness_n_m
    panels = (
        Panel("Cam's rise, mm", (Trace("sinker", x_mm, 1e3 * (travel(k) + lead_m), "line"),)),
        Panel("Heel's deflection, µm", (Trace("sinker", x_mm, 1e6 * lead_m, "line"),)),
        Panel("Heel force, N", (Trace("sinker", x_mm, force(k), "line"),)),
    )
    warning = "the heel's force reverses, so the sinker needs a closed track without play"
    return SinkerProfile(
        coefficients=_terms(law, "k"),
        unit_speed=slope,
        unit_acceleration=curvature,
        peak_speed_m_s=slope * stroke_m * per_s,
        peak_acceleration_m_s2=curvature * stroke_m * per_s**2,
        largest_heel_force_n=largest_n,
        least_heel_force_n=least_n,
        warnings=(warning,) if least_n < 0 else (),
        plots=(Plot("Shock-free sinker cam", "Travel of the cylinder, mm", panels),),
    )


def _extremes(curve: Polynomial, end: float) -> tuple[float, float]:
    """The least and the largest value from 0 to `end`."""
    if not np.isfinite(curve.coef).all():
        raise OverflowError
    values = curve(np.append(np.clip(curve.deriv().roots().real, 0, end), [0, end]))
    return float(values.min()), float(values.max())


def _peak(curve: Polynomial, end: float) -> float:
    return max(map(abs, _extremes(curve, end)))


def _terms(curve: Polynomial, variable: str) -> dict[str, float]:
    factors = np.asarray(curve.coef, dtype=float).tolist()
    return {f"{variable}^{power}": factor for power, factor in enumerate(factors) if factor}
