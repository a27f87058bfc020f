"""Hertz contact between two bodies of one material."""

import math

from analysis.theory.sizing.check import STEEL_POISSON


def line_contact(
    load_n_m: float, radius_m: float, modulus_pa: float, poisson_ratio: float = STEEL_POISSON
) -> tuple[float, float]:
    """Peak pressure and half-width, for a load per length and the pair's reduced radius."""
    pressure_pa = math.sqrt(load_n_m * _pair_pa(modulus_pa, poisson_ratio) / (math.pi * radius_m))
    return pressure_pa, 2 * load_n_m / (math.pi * pressure_pa)


def point_contact(
    force_n: float, tight_m: float, wide_m: float, modulus_pa: float, poisson_ratio: float
) -> tuple[float, float, float]:
    """Peak pressure and the short and long half-axes, for two reduced radii, the smaller first."""
    from scipy.optimize import brentq
    from scipy.special import elliprd

    # Carlson's integrals stay exact for a circle, where Legendre's cancel.
    def mismatch(log_squared: float) -> float:
        squared = math.exp(log_squared)
        return float(elliprd(0, 1, squared) / elliprd(0, squared, 1)) - wide_m / tight_m

    squared = math.exp(brentq(mismatch, -100, 1))  # of the short axis over the long one
    integral = float(elliprd(0, squared, 1))
    pair_pa = _pair_pa(modulus_pa, poisson_ratio)
    long_m = math.cbrt(force_n * wide_m * integral / (math.pi * pair_pa))
    short_m = long_m * math.sqrt(squared)
    return 1.5 * force_n / (math.pi * short_m * long_m), short_m, long_m


def _pair_pa(modulus_pa: float, poisson_ratio: float) -> float:
    return modulus_pa / (2 * (1 - poisson_ratio**2))
