"""Numbers as they are shown to people."""

import math

MISSING = "–"


def shown(value: float | None, digits: int = 4) -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    return f"{value:.0f}" if 10**digits <= abs(value) < 1e9 else f"{value:.{digits}g}"


def with_uncertainty(value: float | None, half_width: float | None, digits: int = 2) -> str:
    """The half-width to `digits` significant digits, and the value to the same place."""
    if value is None or not half_width or not math.isfinite(value + half_width):
        return shown(value)
    places = digits - 1 - math.floor(math.log10(half_width))
    if not -5 <= places <= 9:
        return f"{shown(value, 6)} ± {shown(half_width, digits)}"
    return " ± ".join(f"{round(x, places):.{max(places, 0)}f}" for x in (value, half_width))


def time_unit(span_s: float) -> tuple[str, float]:
    """A unit that suits an axis of this length, and how many of it make a second."""
    units = (("s", 1.0), ("ms", 1e3), ("µs", 1e6))
    return next((unit for unit in units if span_s * unit[1] >= 1), ("ns", 1e9))
