"""Two series set against each other."""

import math
from dataclasses import dataclass

from analysis.errors import InputError
from analysis.statistics.summary import Summary, student_t


@dataclass(frozen=True)
class Ratio:
    """`low` and `high` are None when the lower series cannot be told from zero."""

    value: float
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Welch:
    """First mean less second, and the two-sided test that it is zero."""

    difference: float
    half_width: float
    t: float
    degrees_of_freedom: float
    p_value: float


def ratio_of_means(top: Summary, bottom: Summary) -> Ratio:
    """Fieller's interval, with the two instrument errors taken as independent."""
    if bottom.mean == 0:
        raise InputError("the mean of the second series is zero, so there is no ratio")
    value = top.mean / bottom.mean
    # In units of the lower mean, so that the size of the unit cannot overflow a square.
    top_var, bottom_var = (
        (math.hypot(each.sem, each.instrument_sd) / bottom.mean) ** 2 for each in (top, bottom)
    )
    total_var = top_var + value**2 * bottom_var
    if total_var == 0:
        return Ratio(value, value, value)
    shares = (
        (top.sem / bottom.mean) ** 2 / total_var,
        (value * bottom.sem / bottom.mean) ** 2 / total_var,
    )
    t = student_t(_welch_degrees(shares, top, bottom))
    lead = 1 - t**2 * bottom_var
    if lead <= 0:
        return Ratio(value, None, None)
    reach = t * math.sqrt(value**2 * bottom_var + lead * top_var)
    return Ratio(value, (value - reach) / lead, (value + reach) / lead)


def welch_test(first: Summary, second: Summary) -> Welch:
    """Do the means differ by more than their scatter? Instrument error takes no part."""
    from scipy.special import stdtr

    error = math.hypot(first.sem, second.sem)
    if error == 0:
        raise InputError("neither series has any scatter, so Welch's test does not apply")
    degrees = _welch_degrees(((first.sem / error) ** 2, (second.sem / error) ** 2), first, second)
    difference = first.mean - second.mean
    t = difference / error
    p_value = 2 * float(stdtr(degrees, -abs(t)))
    return Welch(difference, student_t(degrees) * error, t, degrees, p_value)


def _welch_degrees(shares: tuple[float, float], first: Summary, second: Summary) -> float:
    """From each series' share of the whole variance; any remainder is known exactly."""
    inverse = shares[0] ** 2 / (first.n - 1) + shares[1] ** 2 / (second.n - 1)
    return 1 / max(inverse, 1e-12)
