"""Readings that the operator types in."""

import math
import re

from analysis.runs.campaign import TypedReading
from rig.control.attendant import Ask

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)


def ask_for(reading: TypedReading, about: str, ask: Ask) -> float:
    """Until the answer is a number in range. A decimal comma counts as a point."""
    why: str | None = about
    while why:
        text = ask(f"{why}. {reading.question}").strip().replace("−", "-")
        value = float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else math.nan
        why = out_of_range(reading, value)
        why = why and f"{text!r} will not do: {why}"
    return value


def out_of_range(reading: TypedReading, value: float) -> str | None:
    if not math.isfinite(value):
        return "it must be a number, with no unit"
    if reading.min is not None and value < reading.min:
        return f"it must be {reading.min:g} or more"
    if reading.max is not None and value > reading.max:
        return f"it must be {reading.max:g} or less"
    return None
