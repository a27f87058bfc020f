"""A second-order response surface: the terms that the runs support, and its stationary point."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import combinations
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import InputError
from analysis.records import Floats
from analysis.statistics.designs import Coding
from analysis.statistics.series import as_series
from analysis.statistics.surface_model import (
    Model,
    Term,
    design_matrix,
    fit_model,
    pure_error,
    term_name,
)

_ALIASED = 1e-7


@dataclass(frozen=True)
class StationaryPoint:
    """`inside`: within each factor's range, and no farther from the centre than a run."""

    kind: Literal["maximum", "minimum", "saddle"]
    factors: dict[str, float]
    response: float
    inside: bool


@dataclass(frozen=True, eq=False)
class Surface:
    """`full` has every term but those `dropped` as inestimable; `notes` say what is missing and
    why. `reduced` is refitted without the insignificant terms, and None if none can go."""

    factors: Mapping[str, Floats]
    responses: Floats
    full: Model
    reduced: Model | None
    stationary: StationaryPoint | None
    dropped: tuple[Term, ...]
    notes: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        return {
            "n": len(self.responses),
            "coding": {name: coding._asdict() for name, coding in self.full.coding.items()},
            "full": self.full.to_json(),
            "reduced": self.reduced and self.reduced.to_json(),
            "stationary": self.stationary and asdict(self.stationary),
            "dropped": self.dropped,
            "notes": self.notes,
        }


def fit_surface(
    factors: Mapping[str, ArrayLike],
    responses: ArrayLike,
    coding: Mapping[str, tuple[float, float]],
) -> Surface:
    """`factors` hold each run's natural values, and `coding` each factor's centre and step.
    Give every repeat as a run of its own: they are the pure error."""
    measured = np.array(as_series(responses, 2))
    natural = {name: _levels(name, values, len(measured)) for name, values in factors.items()}
    codings = {name: _coding(name, coding) for name in factors}
    coded = {name: codings[name].coded(values) for name, values in natural.items()}
    terms, dropped, notes = _estimable_terms(coded)
    full = fit_model(coded, measured, codings, terms)
    reduced = full
    while (weakest := _weakest_term(reduced)) is not None:
        reduced = fit_model(coded, measured, codings, [t for t in reduced.terms if t != weakest])
    return Surface(
        factors=natural,
        responses=measured,
        full=full,
        reduced=None if reduced is full else reduced,
        stationary=_stationary_point(full, coded, measured),
        dropped=tuple(dropped),
        notes=(*notes, *_untested(full, *pure_error(coded, measured))),
    )


def _levels(name: str, values: ArrayLike, runs: int) -> Floats:
    try:
        levels = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"factor {name!r}: a response surface needs numbers as levels") from None
    if levels.shape != (runs,) or not np.isfinite(levels).all():
        raise InputError(f"factor {name!r} needs one finite value for each of the {runs} responses")
    return levels


def _coding(name: str, coding: Mapping[str, tuple[float, float]]) -> Coding:
    if name not in coding:
        raise InputError(f"factor {name!r} has no coding; give its centre and step")
    centre, step = map(float, coding[name])
    if not (math.isfinite(centre) and 0 < step < math.inf):
        raise InputError(f"factor {name!r} needs a finite centre, and a step above 0")
    return Coding(centre, step)


def _estimable_terms(coded: Mapping[str, Floats]) -> tuple[list[Term], list[Term], list[str]]:
    """Lower orders go first. Terms of one order that stand in for each other all go: keeping one
    would credit it with the effect of the others."""
    levels = {name: len(np.unique(np.round(values, 9))) for name, values in coded.items()}
    names = [name for name in coded if levels[name] > 1]
    if not names:
        raise InputError("no factor changes from run to run, so there is no surface to fit")
    dropped: list[Term] = [(name,) for name in coded if name not in names]
    notes = [f"{name} has one level, so it is left out" for (name,) in dropped]
    kept: list[Term] = [(), *((name,) for name in names)]
    if tied := [term[0] for term in kept[1:] if _aliases(coded, term, kept)]:
        raise InputError(
            f"{' and '.join(tied)} change together, so their effects cannot be told apart; "
            "add runs in which they do not"
        )
    for order in (list(combinations(names, 2)), [(name, name) for name in names]):
        candidates = [*kept, *order]
        for term in order:
            if term[0] == term[1] and levels[term[0]] == 2:
                reason = "it needs three levels, and there are two"
            elif aliases := _aliases(coded, term, candidates):
                reason = f"these runs cannot tell it from {', '.join(map(term_name, aliases))}"
            else:
                kept.append(term)
                continue
            dropped.append(term)
            notes.append(f"the term {term_name(term)} is left out: {reason}")
    return kept, dropped, notes


def _aliases(coded: Mapping[str, Floats], term: Term, terms: Sequence[Term]) -> list[Term]:
    """The other terms that add up to this one in every run, if any do."""
    others = [other for other in terms if other != term]
    design = design_matrix(coded, [term, *others])
    norms = np.linalg.norm(design, axis=0)
    design = design / np.where(norms, norms, 1)
    shares = np.linalg.lstsq(design[:, 1:], design[:, 0], rcond=_ALIASED**1.5)[0]
    if np.linalg.norm(design[:, 0] - design[:, 1:] @ shares) > _ALIASED:
        return []
    return [t for t, share in zip(others, shares, strict=True) if abs(share) > _ALIASED] or [()]


def _weakest_term(model: Model) -> Term | None:
    """A factor stays while a product of it does, else the model would depend on the centre."""
    needed = {(), *((name,) for term in model.terms if len(term) == 2 for name in term)}
    weak = [c for c in model.coded if c.significant is False and c.term not in needed]
    return max(weak, key=lambda each: each.p_value or 0).term if weak else None


def _untested(model: Model, pure_error_sd: float, repeats: int) -> list[str]:
    if model.residual_sd is None:
        return ["there are as many terms as runs, so nothing can be tested; add repeats"]
    if not model.residual_sd:
        return ["the model meets every run exactly, so there is no scatter to test it against"]
    if model.lack_of_fit:
        return []
    if not repeats:
        reason = "no setting was repeated"
    elif not pure_error_sd:
        reason = "the repeats do not differ at all"
    else:
        reason = "the model has as many terms as there are different settings"
    return [f"lack of fit is not tested: {reason}"]


def _stationary_point(
    model: Model, coded: Mapping[str, Floats], responses: Floats
) -> StationaryPoint | None:
    b = {each.term: each.value for each in model.coded}
    names = [name for name in coded if (name,) in b]
    if any((name, name) not in b for name in names):
        return None
    hessian = np.array([[b.get((i, j), 0.0) + b.get((j, i), 0.0) for j in names] for i in names])
    curvatures = np.linalg.eigvalsh(hessian)
    if np.abs(curvatures).min() <= 1e-10 * np.abs(responses).max():  # a ridge or a plane
        return None
    place = np.linalg.solve(hessian, [-b[(name,)] for name in names])
    runs = np.column_stack([coded[name] for name in names])
    inside = (runs.min(axis=0) <= place).all() and (place <= runs.max(axis=0)).all()
    near = np.linalg.norm(place) <= np.linalg.norm(runs, axis=1).max()
    at = {name: values[0] for name, values in coded.items()} | dict(zip(names, place, strict=True))
    factors = {name: float(model.coding[name].natural(value)) for name, value in at.items()}
    return StationaryPoint(
        "minimum" if curvatures[0] > 0 else "maximum" if curvatures[-1] < 0 else "saddle",
        factors,
        float(model.predict(factors)[0]),
        bool(inside and near),
    )
