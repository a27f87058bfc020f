"""The one rule by which a reading meets a prediction or a limit."""

import math
from dataclasses import dataclass, replace

from analysis.budget import Budget, Term, expanded, rectangular
from analysis.findings import Check, Comparison, Method, Reading, Verdict

# Beyond this share of the prediction, an overlap of the two intervals shows next to nothing.
_WIDEST_USEFUL = 0.2
_MOST_OMITTED = 0.1


@dataclass(frozen=True)
class Estimate:
    """A value with its 95 % half-width."""

    value: float
    uncertainty: float
    method: Method = "theory"
    budget: Budget = ()

    def plus(self, *terms: Term) -> "Estimate":
        budget = (*self.budget, *terms)
        return replace(self, uncertainty=expanded(budget), budget=budget)


def closed_or_simulated(closed: Estimate, simulated: Estimate) -> Estimate:
    """The closed form, with an allowance for what it omits, unless that is too much."""
    omitted = simulated.value - closed.value
    if abs(omitted) <= _MOST_OMITTED * abs(closed.value):
        return closed.plus(rectangular("what theory omits", omitted))
    return simulated


def judge(reading: Reading, predicted: Estimate, bound: float | None = None) -> Comparison:
    verdict, reason = _verdict(reading, predicted)
    return Comparison(
        reading,
        predicted.value,
        predicted.uncertainty,
        bound,
        verdict,
        reason,
        predicted.method,
        predicted.budget,
    )


def _verdict(reading: Reading, predicted: Estimate) -> tuple[Verdict, str]:
    if reading.doubts:
        return "inconclusive", "; ".join(dict.fromkeys(reading.doubts))
    if reading.value is None or reading.uncertainty is None:
        return "inconclusive", "it could not be measured in this record"
    if not math.isfinite(predicted.value + predicted.uncertainty) or not predicted.value:
        return "inconclusive", "there is no prediction throughout the machine file's tolerances"
    gap = (reading.value - predicted.value) / abs(predicted.value)
    allowed = math.hypot(reading.uncertainty, predicted.uncertainty) / abs(predicted.value)
    off = f"{100 * gap:+.1f} %".replace("-0.0", "+0.0")
    if abs(gap) > allowed:
        return "disagrees", f"{off}, outside ±{100 * allowed:.1f} %"
    if allowed > _WIDEST_USEFUL:
        return "inconclusive", f"{off}, but ±{100 * allowed:.0f} % is too uncertain for a test"
    return "agrees", f"{off}, within ±{100 * allowed:.1f} %"


def check_limit(reading: Reading, low: float | None, high: float | None, origin: str) -> Check:
    """A reading in doubt never passes."""
    if reading.doubts or reading.value is None:
        why = "; ".join(reading.doubts) or "it was not measured"
        return Check(reading, low, high, False, f"it cannot be confirmed: {why}")
    margins = [reading.value - low] if low is not None else []
    margins += [high - reading.value] if high is not None else []
    if abs(min(margins)) < (reading.uncertainty or 0.0):
        origin += "; the margin is smaller than the uncertainty"
    return Check(reading, low, high, min(margins) >= 0, origin)
