"""Weighted least squares over the logarithms of a machine's values, and what it leaves unsure."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from analysis.errors import InputError
from analysis.fitting.evidence import Evidence, Series
from analysis.machine import with_values
from analysis.records import Floats
from analysis.userfiles import flattened

# A value that the data do not fix stays near where it began: this is one standard deviation.
_PRIOR = math.log(3)
_WIDEST = math.log(30)
# However long a history is, it weighs as so many readings. The intervals do not rest on this.
_READINGS_PER_HISTORY = 200
_STEP = 1e-3
_IMPOSSIBLE = 1e6


@dataclass(frozen=True, eq=False)
class Spread:
    """Standard uncertainties of the logarithms, by source. `correlation` is that of the estimates,
    and `inflation` is by how much the other unknowns raise each one's variance."""

    terms: dict[str, Floats]
    unaided: Floats
    correlation: Floats
    inflation: Floats


class Problem:
    """`x` holds the logarithm of each key's value over its value at the start."""

    def __init__(self, evidence: Sequence[Evidence], start: Mapping[str, float]) -> None:
        self._evidence, self._start = evidence, start
        self._series = [(each, series) for each in evidence for series in each.series]
        self._weights: list[Floats] = []

    def values(self, x: Floats) -> dict[str, float]:
        return {
            key: value * math.exp(u) for (key, value), u in zip(self._start.items(), x, strict=True)
        }

    def solve(self, progress: Callable[[str], None]) -> Floats:
        """Over a horizon that doubles: a history that is a whole swing out of step would fit
        nearly as well as the right one, and a short one cannot be."""
        x: Floats = np.zeros(len(self._start))
        horizon_s = min(each.period_s for each in self._evidence)
        longest_s = max(each.length_s for each in self._evidence)
        while horizon_s < longest_s:
            progress(f"fitting the first {horizon_s:.2g} s")
            x, horizon_s = self._improve(x, horizon_s, 1e-3), 2 * horizon_s
        progress("fitting all of the data")
        return self._improve(self._improve(x, math.inf, 1e-3), math.inf, 1e-6)

    def spread(self, x: Floats, tolerances: Mapping[str, float]) -> Spread:
        """`tolerances` are the standard uncertainties, as shares, of the values not fitted."""
        slopes = np.column_stack([self._slope(x, key, math.inf) for key in self._start])
        misfits = self._misfits(self.values(x), math.inf)
        information = slopes.T @ slopes
        inverse = np.linalg.inv(information + np.eye(len(x)) / _PRIOR**2)
        # How each weighted sample moves the estimates.
        pulls = np.split(slopes @ inverse, np.cumsum([len(m) for m in misfits])[:-1])
        scatter, gains = np.zeros(len(x)), dict[str, Floats]()
        for (each, series), pull, misfit, weight in zip(
            self._series, pulls, misfits, self._weights, strict=True
        ):
            scatter += _scatter_variance(each, series, pull, weight * misfit)
            moved = series.gain_share * (weight * series.values[: len(misfit)]) @ pull
            gains[series.name] = gains.get(series.name, 0.0) + moved
        others = [
            share * self._slope(x, key, math.inf) @ slopes @ inverse
            for key, share in tolerances.items()
        ]
        terms = {"scatter": scatter, "calibration": sum(np.square(g) for g in gains.values())}
        terms["other values"] = sum((np.square(other) for other in others), np.zeros(len(x)))
        sd = np.sqrt(np.diag(inverse))
        inflation = np.diag(inverse) * (np.diag(information) + _PRIOR**-2)
        roots = {source: np.sqrt(variance) for source, variance in terms.items()}
        return Spread(roots, sd, inverse / np.outer(sd, sd), inflation)

    def _improve(self, x: Floats, horizon_s: float, tolerance: float) -> Floats:
        misfits = self._misfits(self.values(x), horizon_s)
        self._weights = [_weight(s, m) for (_, s), m in zip(self._series, misfits, strict=True)]
        size = sum(map(len, misfits)) + len(x)

        def residuals(x: Floats) -> Floats:
            try:
                return np.concatenate([self._weighted(self.values(x), horizon_s), x / _PRIOR])
            except InputError:  # say, a needle that would jam
                return np.full(size, _IMPOSSIBLE)

        def jacobian(x: Floats) -> Floats:
            slopes = np.column_stack([self._slope(x, key, horizon_s) for key in self._start])
            return np.vstack([slopes, np.eye(len(x)) / _PRIOR])

        bounds = (-_WIDEST, _WIDEST)
        return least_squares(residuals, x, jacobian, bounds, ftol=tolerance, max_nfev=25).x

    def _slope(self, x: Floats, key: str, horizon_s: float) -> Floats:
        """One-sided where the machine is impossible on the other side."""
        sides = {}
        for step in (_STEP, -_STEP, 0.0):
            try:
                sides[step] = self._weighted(self.values(x), horizon_s, (key, math.exp(step)))
            except InputError:
                continue
            if len(sides) == 2:
                break
        high, low = max(sides), min(sides)
        return (sides[high] - sides[low]) / ((high - low) or 1.0)

    def _weighted(
        self, values: dict[str, float], horizon_s: float, nudge: tuple[str, float] | None = None
    ) -> Floats:
        misfits = self._misfits(values, horizon_s, nudge)
        return np.concatenate([w * m for w, m in zip(self._weights, misfits, strict=True)])

    def _misfits(
        self, values: dict[str, float], horizon_s: float, nudge: tuple[str, float] | None = None
    ) -> list[Floats]:
        misfits: list[Floats] = []
        for each in self._evidence:
            machine, own = each.run.manifest.machine, values
            if nudge and (old := (dict(flattened(machine.model_dump())) | values).get(nudge[0])):
                own = values | {nudge[0]: old * nudge[1]}
            predicted = each.predict(with_values(machine, own), horizon_s)
            misfits += [p - s.values[: len(p)] for p, s in zip(predicted, each.series, strict=True)]
        return misfits


def _weight(series: Series, misfit: Floats) -> Floats:
    if series.sd is not None:
        return 1 / series.sd
    scale = max(float(np.sqrt(np.mean(misfit**2))), 1e-9)
    return np.full(len(misfit), math.sqrt(min(1.0, _READINGS_PER_HISTORY / len(misfit))) / scale)


def _scatter_variance(each: Evidence, series: Series, pull: Floats, misfit: Floats) -> Floats:
    """Readings count with their uncertainty, or with their misfit if that is larger. What a history
    misses is correlated in time, so it takes Newey and West's estimate over two periods."""
    if series.times_s is None:
        return np.asarray((pull**2).sum(axis=0) * max(1.0, float(np.mean(misfit**2))))
    lags = max(1, round(2 * each.period_s / (series.times_s[1] - series.times_s[0])))
    sums = np.cumsum(np.pad(pull * misfit[:, None], ((lags, lags), (0, 0))), axis=0)
    correlated = ((sums[lags:] - sums[:-lags]) ** 2).sum(axis=0) / lags
    return np.asarray(np.maximum(correlated, (pull**2).sum(axis=0) * np.mean(misfit**2)))
