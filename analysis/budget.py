"""Uncertainty budgets as the GUM (JCGM 100) makes them, for independent terms."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

NORMAL_95 = 1.96


@dataclass(frozen=True)
class Term:
    """A standard uncertainty, in the unit of the result, and its degrees of freedom."""

    source: str
    standard: float
    degrees: float = math.inf


Budget = tuple[Term, ...]


def normal(source: str, half_width_95: float) -> Term:
    return Term(source, abs(half_width_95) / NORMAL_95)


def rectangular(source: str, half_width: float) -> Term:
    return Term(source, abs(half_width) / math.sqrt(3))


def scaled(terms: Iterable[Term], sensitivity: float) -> Budget:
    return tuple(Term(x.source, abs(sensitivity) * x.standard, x.degrees) for x in terms)


def combined(terms: Iterable[Term]) -> float:
    return math.hypot(*(term.standard for term in terms))


def coverage_factor(terms: Budget) -> float:
    """For 95 %: Student's t at the effective degrees of freedom of Welch and Satterthwaite."""
    total = combined(terms)
    inverse = sum((x.standard / total) ** 4 / x.degrees for x in terms) if total else 0.0
    if not inverse > 1e-9:
        return NORMAL_95
    from scipy.special import stdtrit

    return float(stdtrit(1 / inverse, 0.975))


def expanded(terms: Budget) -> float:
    """The 95 % half-width."""
    return coverage_factor(terms) * combined(terms)


def by_source(terms: Iterable[Term]) -> dict[str, float]:
    totals: dict[str, float] = {}
    for term in terms:
        totals[term.source] = math.hypot(totals.get(term.source, 0.0), term.standard)
    return totals
