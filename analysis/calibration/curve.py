"""The reading as a polynomial of the load, by least squares."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyvander
from numpy.typing import ArrayLike

from analysis.calibration.branches import Loop, loop_of
from analysis.errors import InputError
from analysis.records import Floats
from analysis.statistics.series import as_series

HIGHEST_DEGREE = 5
_WORST_CONDITION = 1e10
# The covariance holds twice the degree's power of these, and must stay a float.
_MAGNITUDES = (1e-20, 1e20)


@dataclass(frozen=True, eq=False)
class Curve:
    """`coefficients` start with the constant. What the points cannot show is None: the scatter
    where the curve must pass through them all, non-linearity with two loads, and hysteresis
    without a way up and a way down. Percentages are of the span of the readings."""

    loads: Floats
    readings: Floats
    coefficients: Floats
    covariance: Floats | None
    residual_sd: float | None
    non_linearity_percent: float | None
    hysteresis_percent: float | None

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.loads) - len(self.coefficients)

    @property
    def coefficient_sd(self) -> Floats | None:
        return None if self.covariance is None else np.sqrt(np.diag(self.covariance))

    @property
    def residuals(self) -> Floats:
        return np.asarray(self.readings - Polynomial(self.coefficients)(self.loads))

    def to_json(self) -> dict[str, Any]:
        sd, covariance = self.coefficient_sd, self.covariance
        return {
            "coefficients": self.coefficients.tolist(),
            "coefficient_sd": [None] * len(self.coefficients) if sd is None else sd.tolist(),
            "covariance": None if covariance is None else covariance.tolist(),
            "residual_sd": self.residual_sd,
            "n": len(self.loads),
            "degrees_of_freedom": self.degrees_of_freedom,
            "non_linearity_percent": self.non_linearity_percent,
            "hysteresis_percent": self.hysteresis_percent,
        }


def fit_curve(loads: ArrayLike, readings: ArrayLike, degree: int = 1) -> Curve:
    """Give the points in the order in which they were taken: it tells up from down."""
    x, y = _checked(loads, readings, degree)
    # Powers of the raw load are nearly collinear, so the fit is made on -1 to 1.
    centre, half = float(x.max() + x.min()) / 2, float(np.ptp(x)) / 2
    design = polyvander((x - centre) / half, degree)
    q, r = np.linalg.qr(design)
    to_raw = np.zeros((degree + 1, degree + 1))
    for power in range(degree + 1):
        for k in range(power + 1):
            to_raw[k, power] = math.comb(power, k) * (-centre / half) ** (power - k) / half**k
    # Loads in a narrow band far from zero fit well, but their raw coefficients cancel.
    if np.linalg.cond(r) * (1 + abs(centre) / half) ** degree > _WORST_CONDITION:
        raise InputError(
            f"the loads lie too close together for degree {degree}; spread them, or lower it"
        )
    scaled = np.linalg.solve(r, q.T @ (y - y.mean()))
    residuals = y - y.mean() - design @ scaled
    scaled[0] += y.mean()
    covariance = residual_sd = None
    if spare := len(x) - degree - 1:
        residual_sd = math.sqrt(residuals @ residuals / spare)
        root = residual_sd * to_raw @ np.linalg.inv(r)
        covariance = root @ root.T
    coefficients, loop, percent = to_raw @ scaled, loop_of(x, residuals), 100 / float(np.ptp(y))
    bow = _bow(loop, coefficients)
    return Curve(
        loads=x,
        readings=y,
        coefficients=coefficients,
        covariance=covariance,
        residual_sd=residual_sd,
        non_linearity_percent=None if bow is None else percent * bow,
        hysteresis_percent=None if loop.gap is None else percent * float(np.abs(loop.gap).max()),
    )


def _bow(loop: Loop, coefficients: Floats) -> float | None:
    """The farthest that the middle of the loop lies from its own best straight line."""
    if len(loop.loads) < 3:
        return None
    middle = Polynomial(coefficients)(loop.loads) + loop.middle
    return float(np.abs(middle - Polynomial.fit(loop.loads, middle, 1)(loop.loads)).max())


def _checked(loads: ArrayLike, readings: ArrayLike, degree: int) -> tuple[Floats, Floats]:
    if not isinstance(degree, int | np.integer) or not 1 <= degree <= HIGHEST_DEGREE:
        raise InputError(f"the degree must be a whole number from 1 to {HIGHEST_DEGREE}: {degree}")
    x, y = _numbers("load", loads), _numbers("reading", readings)
    if len(x) != len(y):
        raise InputError(f"there are {len(x)} loads and {len(y)} readings; give one for each")
    if (distinct := len(np.unique(x))) <= degree:
        raise InputError(
            f"a curve of degree {degree} needs {degree + 1} different loads or more, and there "
            f"are {distinct}; add loads{', or lower the degree' if distinct > 1 else ''}"
        )
    if not np.ptp(y):
        raise InputError(f"the reading is {y[0]:g} at every load; check the sensor and its wiring")
    return x, y


def _numbers(name: str, values: ArrayLike) -> Floats:
    array = np.array(as_series(values, 0, name))
    largest = np.abs(array).max(initial=0)
    if largest and not _MAGNITUDES[0] <= largest <= _MAGNITUDES[1]:
        raise InputError(f"the largest {name} is {largest:g}; give them in a handier unit")
    return array
