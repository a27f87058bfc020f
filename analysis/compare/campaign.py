"""The runs of a campaign reduced to means, ratios between cases, and response surfaces."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from analysis.budget import Budget, Term, by_source, expanded
from analysis.compare import campaign_views as views
from analysis.compare.campaign_views import Contrast, Point
from analysis.errors import InputError
from analysis.findings import Findings, Reading
from analysis.runs import Manifest
from analysis.runs.campaign import Campaign, Response, Trial
from analysis.statistics import fit_surface, ratio_of_means, summarize, welch_test
from analysis.statistics.surface_views import surface_plots, surface_tables

Series = tuple[str, str | None]


@dataclass(frozen=True)
class Outcome:
    """One run, and what was found in it alone."""

    folder: Path
    manifest: Manifest
    findings: Findings

    @property
    def trial(self) -> Trial:
        return self.manifest.trial or Trial(number=0, case=self.manifest.case)

    def readings(self, response: Response) -> dict[Series, Reading]:
        """A quantity that the run has only one of goes by its key alone, since what it is `of`
        may change with a factor, as a speed does."""
        own = [r for r in self.findings.readings if r.key == response.quantity]
        alone = len(own) == 1 and response.of is None
        return {(r.key, None if alone else r.of): r for r in own if response.of in (None, r.of)}


def points_of(outcomes: Sequence[Outcome], response: Response) -> list[Point]:
    """One for each series, case and set of levels. Readings in doubt are left out."""
    groups: dict[tuple[Any, ...], list[tuple[Outcome, Reading]]] = {}
    for outcome in outcomes:
        for series, reading in outcome.readings(response).items():
            if reading.value is not None and not reading.doubts:
                place = (series, outcome.trial.case, *outcome.trial.levels.values())
                groups.setdefault(place, []).append((outcome, reading))
    return [_point(series, group) for (series, *_), group in groups.items()]


def imprecise(points: Sequence[Point], response: Response) -> list[Point]:
    """Only scatter counts here, since repeats narrow nothing else."""
    share = (response.precision_percent or math.inf) / 100
    return [
        point
        for point in points
        if response.precision_percent
        and not (point.summary and point.summary.half_width <= share * abs(point.mean))
    ]


def reduce_campaign(outcomes: Sequence[Outcome]) -> Findings:
    first = outcomes[0]
    campaign = first.manifest.campaign or Campaign(cases=[first.manifest.case])
    findings = _gathered(outcomes)
    responses = campaign.responses or _default_responses(outcomes)
    whole = [outcome for outcome in outcomes if outcome.manifest.outcome == "completed"]
    means: list[Point] = []
    surfaces, plots = [], []
    for response in responses:
        points = sorted(points_of(whole, response), key=lambda point: point.order(campaign))
        means += points
        findings.warnings += _cautions(whole, points, response)
    contrasts = list(_contrasts(means, campaign))
    findings.tables = [views.means_table(means, campaign), views.ratio_table(contrasts, campaign)]
    for series in dict.fromkeys(point.series for point in means):
        own = [point for point in means if point.series == series]
        plots += views.means_plots(own, campaign)
        for case in campaign.cases if campaign.factors else ():
            if found := _surface([p for p in own if p.case == case], campaign, findings):
                surfaces.append(found[0])
                plots += found[1]
    findings.plots, findings.tables_first = plots + findings.plots, True
    findings.campaign = {
        "means": [point.to_json() for point in means],
        "ratios": [
            {
                **c.other.place_json(),
                "versus": c.first.case,
                **asdict(c.ratio),
                "p_value": c.p_value,
            }
            for c in contrasts
        ],
        "surfaces": surfaces,
    }
    return findings


def _gathered(outcomes: Sequence[Outcome]) -> Findings:
    first = outcomes[0].findings
    findings = Findings(first.title, any(outcome.findings.simulated for outcome in outcomes))
    findings.about = f"{len(outcomes)} runs; {first.about}"
    shown_cases = set()
    for outcome in outcomes:
        own = outcome.findings
        findings.comparisons += own.comparisons
        findings.readings += own.readings
        findings.checks += own.checks
        findings.channels += own.channels
        findings.warnings += [text for text in own.warnings if text not in findings.warnings]
        if outcome.trial.case not in shown_cases or outcome.manifest.outcome != "completed":
            findings.plots += own.plots
        shown_cases.add(outcome.trial.case)
    order = [(outcome.folder.name, outcome.manifest) for outcome in outcomes]
    findings.settings = [views.order_table(order), *views.first_settings(first.settings)]
    return findings


def _default_responses(outcomes: Sequence[Outcome]) -> list[Response]:
    keys = [typed.quantity for typed in outcomes[0].manifest.typed]
    keys = keys or [r.key for outcome in outcomes for r in outcome.findings.readings][:1]
    return [Response(quantity=key) for key in keys]


def _point(series: Series, group: list[tuple[Outcome, Reading]]) -> Point:
    (outcome, reading), count = group[0], len(group)
    values = tuple(r.value or 0.0 for _, r in group)
    summary = summarize(values) if count > 1 else None
    budget: Budget = reading.budget
    if summary:
        # What all the runs share does not average out. Their own scatter is in that between them.
        each = [by_source(r.budget) for _, r in group]
        shared = [source for source in each[0] if source != "scatter"]
        budget = tuple(Term(s, sum(own.get(s, 0.0) for own in each) / count) for s in shared)
        budget = (Term("scatter", summary.sem, count - 1), *budget)
    judged = [c for o, r in group for c in o.findings.comparisons if c.reading is r]
    predicted = [c.predicted for c in judged if c.predicted is not None]
    return Point(
        series=series,
        label=reading.title if series[1] else reading.label,
        unit=reading.unit,
        case=outcome.trial.case,
        levels=outcome.trial.levels,
        values=values,
        summary=summary,
        half_width=expanded(budget) if summary else reading.uncertainty,
        instrument_sd=by_source(budget).get("calibration", 0.0),
        predicted=sum(predicted) / len(predicted) if predicted else None,
        verdicts=tuple(c.verdict for c in judged),
    )


def _cautions(outcomes: Sequence[Outcome], points: list[Point], response: Response) -> list[str]:
    found = [r for outcome in outcomes for r in outcome.readings(response).values()]
    cautions = []
    if left := len(found) - sum(len(point.values) for point in points):
        why = next((r.doubts[0] for r in found if r.doubts), "they could not be measured")
        cautions.append(f"{left} readings of {response.quantity} are left out of the means: {why}")
    if short := imprecise(points, response):
        cautions.append(
            f"{len(short)} means of {response.quantity} are not yet within "
            f"{response.precision_percent:g} %"
        )
    return cautions


def _contrasts(points: list[Point], campaign: Campaign) -> Iterator[Contrast]:
    firsts = [point for point in points if point.case == campaign.cases[0]]
    for other in points:
        alike = (p for p in firsts if (p.series, p.levels) == (other.series, other.levels))
        first = next(alike, other)
        if first is not other and first.summary and other.summary and other.mean:
            ratio = ratio_of_means(first.with_instrument(), other.with_instrument())
            scatters = first.summary.sem or other.summary.sem
            p_value = welch_test(first.summary, other.summary).p_value if scatters else None
            yield Contrast(first, other, ratio, p_value)


def _surface(
    points: list[Point], campaign: Campaign, findings: Findings
) -> tuple[dict[str, Any], list[Any]] | None:
    coding = {
        x.name: (x.centre, x.step) for x in campaign.factors if x.centre is not None and x.step
    }
    bare_curve = len(coding) == 1 and not any(point.summary for point in points)
    if not points or bare_curve or len(coding) < len(campaign.factors):
        return None
    levels = {name: [float(p.levels[name]) for p in points for _ in p.values] for name in coding}
    title = points[0].title + f" ({points[0].case})" * (len(campaign.cases) > 1)
    try:
        surface = fit_surface(levels, [value for point in points for value in point.values], coding)
    except InputError as error:
        findings.warnings.append(f"there is no response surface of {title}: {error}")
        return None
    labels = {axis.name: axis.label for axis in campaign.factors}
    findings.tables += surface_tables(surface, title, labels)
    plots = surface_plots(surface, title, labels) if len(coding) > 1 else []
    key, of = points[0].series
    return {"key": key, "of": of, "case": points[0].case, **surface.to_json()}, plots
