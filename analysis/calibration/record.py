"""A channel's calibration, as it stands in its dated file and in each run that used it."""

import datetime as dt
import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, Field, model_validator

from analysis.calibration.branches import loop_of
from analysis.calibration.curve import HIGHEST_DEGREE, Curve, fit_curve
from analysis.errors import InputError
from analysis.records import Floats
from analysis.userfiles import Name, NonNegative, Percent, Section, validate

FORMAT_VERSION = 1
Method = Literal["weights", "shunt", "table"]

_NORMAL_95 = 1.96
_LEAST_RISE_IN_SD = 5
_INVERSE_KNOTS = 1025
_NEWTON_STEPS = 3


def _from_json(value: object) -> object:
    """JSON has no dates."""
    if not isinstance(value, str):
        return value
    try:
        return dt.date.fromisoformat(value)
    except ValueError:
        raise ValueError(f"write a date as year-month-day, not {value[:40]!r}") from None


Day = Annotated[dt.date, BeforeValidator(_from_json)]


class Calibration(Section):
    """What the channel indicates before calibration, as a polynomial of the load in `unit`.

    `reference_percent` is the 95 % uncertainty of the weights or the shunt. `revision` orders
    a channel's calibrations within one day. The fit's figures are those of `Curve`.
    """

    format_version: Literal[1] = 1
    channel: Name
    unit: Name
    date: Day
    revision: Annotated[int, Field(ge=1)] = 1
    valid_until: Day
    method: Method
    simulated: bool = False
    reference_percent: Percent
    note: str | None = None
    residual_sd: NonNegative | None = None
    non_linearity_percent: NonNegative | None = None
    hysteresis_percent: NonNegative | None = None
    coefficients: Annotated[list[float], Field(min_length=2, max_length=HIGHEST_DEGREE + 1)]
    covariance: list[list[float]] | None = None
    loads: list[float]
    readings: list[float]

    @property
    def curve(self) -> Curve:
        return Curve(
            loads=np.array(self.loads),
            readings=np.array(self.readings),
            coefficients=np.array(self.coefficients),
            covariance=None if self.covariance is None else np.array(self.covariance),
            residual_sd=self.residual_sd,
            non_linearity_percent=self.non_linearity_percent,
            hysteresis_percent=self.hysteresis_percent,
        )

    def covers(self, load: float) -> bool:
        return bool(min(self.loads) <= load <= max(self.loads))

    def expired(self, on: dt.date) -> bool:
        """It still holds on the day `valid_until`."""
        return on > self.valid_until

    def reading_of(self, load: ArrayLike) -> Floats:
        """The curve, continued along its end tangents."""
        loads, polynomial = np.asarray(load, dtype=float), Polynomial(self.coefficients)
        inside = np.clip(loads, *self._ends)
        return np.asarray(polynomial(inside) + polynomial.deriv()(inside) * (loads - inside))

    def load_of(self, readings: ArrayLike, zero_reading: float | None = None) -> Floats:
        """The inverse of `reading_of`. A reading taken at no load replaces the constant."""
        if zero_reading is not None and not math.isfinite(zero_reading):
            raise InputError(f"{self.channel}: the zero reading is {zero_reading}; take it again")
        constant, *others = self.coefficients
        zero = constant if zero_reading is None else zero_reading
        change = np.subtract(readings, zero, dtype=float)
        if len(others) == 1:
            return np.asarray(change / others[0])
        polynomial = Polynomial([0.0, *others])
        slope = polynomial.deriv()
        knots = np.linspace(*self._ends, _INVERSE_KNOTS)[:: 1 if others[0] > 0 else -1]
        loads = np.interp(change, polynomial(knots), knots)
        for _ in range(_NEWTON_STEPS):
            # A step from an end of the range is its tangent.
            inside = np.clip(loads, *self._ends)
            loads = inside + (change - polynomial(inside)) / slope(inside)
        return np.asarray(loads)

    def standard_uncertainty(self, load: float) -> float:
        """Of a load measured from a fresh zero, in `unit`, due to this calibration alone."""
        return math.hypot(*self.uncertainty_terms(load).values())

    def uncertainty_terms(self, load: float) -> dict[str, float]:
        """The standard uncertainties `reference`, `scatter` and `hysteresis_and_lack_of_fit`."""
        curve, inside = self.curve, float(np.clip(load, *self._ends))
        fit = 0.0
        if curve.covariance is not None:
            # The constant drops out of a difference from zero.
            k = np.arange(1, curve.degree + 1)
            gradient = inside**k + k * inside ** (k - 1) * (load - inside)
            fit = max(float(gradient @ curve.covariance[1:, 1:] @ gradient), 0.0)
        loop = loop_of(curve.loads, curve.residuals)
        zero = int(np.abs(loop.loads).argmin())
        gap = np.zeros(len(loop.loads)) if loop.gap is None else np.abs(loop.gap)
        # A bow and a loop are both widest in mid-range, so they add up and form one rectangle.
        departures = np.abs(loop.middle - loop.middle[zero]) + (gap + gap[zero]) / 2
        systematic = float(departures.max()) ** 2 / 3
        # The covariance takes the residuals for scatter, and the rectangle takes the same ones
        # for systematic. Repeats give each its share; without them the worse case stands.
        if loop.scatter_variance is not None and self.residual_sd:
            scatter = min(loop.scatter_variance / self.residual_sd**2, 1.0)
        else:
            scatter = float(fit >= systematic)
        slope = abs(float(Polynomial(self.coefficients).deriv()(inside)))
        return {
            "reference": abs(load) * self.reference_percent / 100 / _NORMAL_95,
            "scatter": math.sqrt(scatter * fit) / slope,
            "hysteresis_and_lack_of_fit": math.sqrt((1 - scatter) * systematic) / slope,
        }

    @property
    def _ends(self) -> tuple[float, float]:
        """Where the polynomial holds. Loads are measured from zero, so that is always inside."""
        return min(0.0, *self.loads), max(0.0, *self.loads)

    @model_validator(mode="before")
    @classmethod
    def _check_version(cls, data: Any) -> Any:
        version = data.get("format_version") if isinstance(data, dict) else None
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise ValueError(f"calibration format {version} needs a newer knitrig; upgrade it")
        return data

    @model_validator(mode="after")
    def _check_consistency(self) -> Self:
        size = len(self.coefficients)
        if self.valid_until < self.date:
            raise ValueError(f"valid_until, {self.valid_until}, is before the date, {self.date}")
        if len(self.loads) != len(self.readings):
            raise ValueError("loads and readings must be of one length")
        if len(set(self.loads)) < size:
            raise ValueError(f"{size} coefficients need {size} different loads or more")
        spare = len(self.loads) > size
        if (self.covariance is not None, self.residual_sd is not None) != (spare, spare):
            raise ValueError(
                "covariance and residual_sd are given when there are more points than "
                "coefficients, and only then"
            )
        if (rows := self.covariance) is not None and (
            [len(row) for row in rows] != [size] * size or min(np.diag(rows)) < 0
        ):
            raise ValueError(f"covariance must be {size} by {size}, with no negative variance")
        if not _is_monotonic(self.coefficients, *self._ends):
            low, high = self._ends
            raise ValueError(
                f"the curve turns back or is flat between {low:g} and {high:g} {self.unit}, so a "
                "reading does not tell the load; lower the degree, or look for a clipped reading"
            )
        return self


def _is_monotonic(coefficients: list[float], low: float, high: float) -> bool:
    slope = Polynomial(coefficients).deriv().convert(domain=[low, high])
    places = np.clip([low, high, *np.real(slope.deriv().roots())], low, high)
    return bool((slope(places) > 0).all() or (slope(places) < 0).all())


def calibrate(
    channel: str,
    unit: str,
    loads: ArrayLike,
    readings: ArrayLike,
    *,
    degree: int = 1,
    method: Method,
    date: dt.date,
    valid_days: int = 365,
    reference_percent: float,
    simulated: bool = False,
    note: str | None = None,
) -> Calibration:
    """Fit the points, given in the order of taking, and make the record."""
    if not 0 <= valid_days <= (dt.date.max - date).days:
        raise InputError(f"a calibration cannot be valid for {valid_days} days; try 365")
    curve = fit_curve(loads, readings, degree)
    rise = np.ptp(curve.readings - curve.residuals)
    if curve.residual_sd and rise < _LEAST_RISE_IN_SD * curve.residual_sd:
        raise InputError(
            f"{channel}: the reading hardly follows the load: it changes by {rise:.3g} and "
            f"scatters by {curve.residual_sd:.3g}; check that the load acts on this channel"
        )
    data = {
        "channel": channel,
        "unit": unit,
        "date": date,
        "valid_until": date + dt.timedelta(days=valid_days),
        "method": method,
        "simulated": simulated,
        "reference_percent": reference_percent,
        "note": note,
        "residual_sd": curve.residual_sd,
        "non_linearity_percent": curve.non_linearity_percent,
        "hysteresis_percent": curve.hysteresis_percent,
        "coefficients": curve.coefficients.tolist(),
        "covariance": None if curve.covariance is None else curve.covariance.tolist(),
        "loads": curve.loads.tolist(),
        "readings": curve.readings.tolist(),
    }
    return validate(Calibration, data, f"calibration of {channel!r}")
