"""A polynomial in coded factors with given terms, fitted by least squares."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import InputError
from analysis.records import Floats
from analysis.statistics.designs import Coding
from analysis.statistics.summary import student_t

Term = tuple[str, ...]  # the factors multiplied: () is the constant, and ("a", "a") a square

_SIGNIFICANCE = 0.05
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Coefficient:
    """All but the value is None where the runs leave no scatter to judge it by."""

    term: Term
    value: float
    sd: float | None = None
    half_width: float | None = None
    t: float | None = None
    p_value: float | None = None
    significant: bool | None = None


@dataclass(frozen=True)
class LackOfFit:
    """The model's misses over the scatter of repeats. Above `f_limit`, it is `significant`."""

    f_ratio: float
    degrees_of_freedom: int
    pure_error_degrees_of_freedom: int
    pure_error_sd: float
    f_limit: float
    p_value: float
    significant: bool


@dataclass(frozen=True, eq=False)
class Model:
    """`covariance` is that of the coded coefficients."""

    coding: Mapping[str, Coding]
    coded: tuple[Coefficient, ...]
    natural: tuple[Coefficient, ...]
    covariance: Floats | None
    residual_sd: float | None
    degrees_of_freedom: int
    r_squared: float | None
    lack_of_fit: LackOfFit | None

    @property
    def terms(self) -> tuple[Term, ...]:
        return tuple(each.term for each in self.coded)

    def predict(self, factors: Mapping[str, ArrayLike]) -> tuple[Floats, Floats | None]:
        """The mean response at these natural values, and its 95 % half-width."""
        if set(factors) != set(self.coding):
            raise InputError(f"give a value for each of {', '.join(self.coding)}, and no other")
        coded = {name: coding.coded(factors[name]) for name, coding in self.coding.items()}
        design = design_matrix(coded, self.terms)
        mean = design @ [each.value for each in self.coded]
        if self.covariance is None:
            return mean, None
        variance = np.sum(design @ self.covariance * design, axis=-1)
        return mean, student_t(self.degrees_of_freedom) * np.sqrt(np.maximum(variance, 0))

    def to_json(self) -> dict[str, Any]:
        return {
            "coded": [asdict(each) for each in self.coded],
            "natural": [asdict(each) for each in self.natural],
            "residual_sd": self.residual_sd,
            "degrees_of_freedom": self.degrees_of_freedom,
            "r_squared": self.r_squared,
            "lack_of_fit": self.lack_of_fit and asdict(self.lack_of_fit),
        }


def term_name(term: Term) -> str:
    if len(term) == 2 and term[0] == term[1]:
        return f"{term[0]}^2"
    return " · ".join(term) or "constant"


def design_matrix(coded: Mapping[str, Floats], terms: Sequence[Term]) -> Floats:
    ones = np.ones(np.broadcast_shapes(*(np.shape(values) for values in coded.values())))
    return np.stack([math.prod((coded[n] for n in term), start=ones) for term in terms], axis=-1)


def natural_coefficients(
    coded: Mapping[Term, float], coding: Mapping[str, tuple[float, float]]
) -> dict[Term, float]:
    """A polynomial in coded factors, multiplied out into natural units."""
    natural: dict[Term, float] = {}
    for term, value in coded.items():
        # Each factor is x/step - centre/step; one of the two is taken from each.
        for taken in product((False, True), repeat=len(term)):
            picks = list(zip(term, taken, strict=True))
            share = math.prod((1 if x else -coding[n][0]) / coding[n][1] for n, x in picks)
            key = tuple(name for name, x in picks if x)
            natural[key] = natural.get(key, 0.0) + value * share
    return natural


def fit_model(
    coded: Mapping[str, Floats],
    responses: Floats,
    coding: Mapping[str, Coding],
    terms: Sequence[Term],
) -> Model:
    """The terms must be estimable, and hold the factors of each product on their own."""
    design = design_matrix(coded, terms)
    q, r = np.linalg.qr(design)
    values = np.linalg.solve(r, q.T @ responses)
    squares = float(np.sum((responses - design @ values) ** 2))
    spare = len(responses) - len(terms)
    residual_sd = _above_rounding(math.sqrt(squares / spare), responses) if spare else None
    root = residual_sd * np.linalg.inv(r) if residual_sd else None
    expansions = [natural_coefficients({term: 1.0}, coding) for term in terms]
    expand = np.array([[each.get(term, 0.0) for each in expansions] for term in terms])
    total = float(np.sum((responses - responses.mean()) ** 2))
    return Model(
        coding=coding,
        coded=_judged(terms, values, root, spare),
        natural=_judged(terms, expand @ values, None if root is None else expand @ root, spare),
        covariance=None if root is None else root @ root.T,
        residual_sd=residual_sd,
        degrees_of_freedom=spare,
        r_squared=max(1 - squares / total, 0.0) if np.ptp(responses) else None,
        lack_of_fit=_lack_of_fit(coded, responses, squares, spare),
    )


def pure_error(coded: Mapping[str, Floats], responses: Floats) -> tuple[float, int]:
    """The SD among runs at the same settings (0 without any), and its degrees of freedom."""
    settings = np.round(np.column_stack(list(coded.values())), 9) + 0.0
    which = np.unique(settings, axis=0, return_inverse=True)[1].ravel()
    means = np.bincount(which, responses) / np.bincount(which)
    repeats = len(responses) - len(means)
    variance = float(np.sum((responses - means[which]) ** 2)) / max(repeats, 1)
    return _above_rounding(math.sqrt(variance), responses), repeats


def _above_rounding(sd: float, responses: Floats) -> float:
    """Rounding errors would pass for scatter, and make any term significant."""
    return sd if sd > _ROUNDING * np.abs(responses).max() else 0.0


def _judged(
    terms: Sequence[Term], values: Floats, root: Floats | None, spare: int
) -> tuple[Coefficient, ...]:
    from scipy.special import stdtr

    if root is None:
        return tuple(map(Coefficient, terms, values.tolist()))
    judged, sds = [], np.linalg.norm(root, axis=1)
    for term, value, sd in zip(terms, values.tolist(), sds.tolist(), strict=True):
        p_value = 2 * float(stdtr(spare, -abs(value / sd)))
        half_width, significant = student_t(spare) * sd, p_value < _SIGNIFICANCE
        judged.append(Coefficient(term, value, sd, half_width, value / sd, p_value, significant))
    return tuple(judged)


def _lack_of_fit(
    coded: Mapping[str, Floats], responses: Floats, squares: float, spare: int
) -> LackOfFit | None:
    from scipy.special import fdtrc, fdtri

    sd, repeats = pure_error(coded, responses)
    if not sd or not (misses := spare - repeats):
        return None
    ratio = max(squares / sd**2 - repeats, 0.0) / misses
    limit = float(fdtri(misses, repeats, 1 - _SIGNIFICANCE))
    p_value = float(fdtrc(misses, repeats, ratio))
    return LackOfFit(ratio, misses, repeats, sd, limit, p_value, p_value < _SIGNIFICANCE)
