"""All the runs of one plan, evaluated together from what is stored."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from analysis.budget import Term
from analysis.compare import brake, coast, deflection, endurance, impact, mechanisms, start
from analysis.compare.campaign import Outcome, reduce_campaign
from analysis.compare.channels import summarize_channels
from analysis.compare.settings import settings_tables
from analysis.compare.verdict import check_limit
from analysis.findings import Findings, Reading, budgeted
from analysis.keys import words_and_unit
from analysis.machine.scenario import Replay
from analysis.plots import Panel, Plot, Trace
from analysis.runs import Limit, Run
from analysis.signals.samples import outline
from analysis.threads import one_thread


@dataclass(frozen=True)
class Evaluator:
    """`evaluate(runs, findings)` adds to the findings. `quantities` are the keys that limits may
    name. With `takes_replay` it gets a third argument: the simulator's `replay`, or None."""

    evaluate: Callable[..., None]
    quantities: tuple[str, ...] = ()
    takes_replay: bool = False

    def apply(self, runs: Sequence[Run], findings: Findings, replay: Replay | None) -> None:
        with one_thread():
            self.evaluate(runs, findings, *[replay][: self.takes_replay])


EVALUATORS = {
    "start": Evaluator(start.evaluate, start.QUANTITIES, takes_replay=True),
    "brake": Evaluator(brake.evaluate, brake.QUANTITIES, takes_replay=True),
    "impact": Evaluator(impact.evaluate, impact.QUANTITIES),
    "endurance": Evaluator(endurance.evaluate, endurance.QUANTITIES),
    "coast-down": Evaluator(coast.evaluate, coast.QUANTITIES, takes_replay=True),
    "worm": Evaluator(coast.evaluate_worm, coast.WORM_QUANTITIES, takes_replay=True),
    "reversal": Evaluator(mechanisms.evaluate_reversal, ("peak_force_n",), takes_replay=True),
    "take-up": Evaluator(mechanisms.evaluate_takeup, mechanisms.TAKEUP_QUANTITIES),
    "deflection": Evaluator(deflection.evaluate, deflection.QUANTITIES),
}


def evaluate_runs(
    runs: Sequence[Run], evaluator: Evaluator | None = None, replay: Replay | None = None
) -> Findings:
    """Without an evaluator for their experiment, the runs are shown but not judged. A run that
    was cut short and then made again is left out."""
    done = {run.manifest.trial.number for run in runs if run.manifest.trial and _whole(run)}
    runs = [
        r for r in runs if _whole(r) or not (r.manifest.trial and r.manifest.trial.number in done)
    ]
    if runs[0].manifest.campaign:
        return reduce_campaign([evaluate_trial(run, evaluator, replay) for run in runs])
    return _evaluate(runs, evaluator, replay)


def evaluate_trial(run: Run, evaluator: Evaluator | None, replay: Replay | None) -> Outcome:
    """One run of a campaign by itself, so that its samples need not be kept."""
    findings, trial = _evaluate([run], evaluator, replay), run.manifest.trial
    if trial and trial.repeat > 1 and _whole(run):
        findings.plots.clear()
    return Outcome(run.folder, run.manifest, findings)


def _whole(run: Run) -> bool:
    return run.manifest.outcome == "completed"


def _evaluate(runs: Sequence[Run], evaluator: Evaluator | None, replay: Replay | None) -> Findings:
    first = runs[0].manifest
    findings = Findings(first.title, simulated=any(run.manifest.simulated for run in runs))
    where = f"{first.machine.name} on the stand “{first.stand.get('name')}”, " * bool(
        first.channels
    )
    findings.about = f"{where}{first.started_utc[:16].replace('T', ' ')} UTC"
    for run in runs:
        findings.channels += summarize_channels(run)
        findings.warnings += [f"{run.manifest.case}: {text}" for text in run.recording.warnings]
    evaluator = evaluator or EVALUATORS.get(first.experiment)
    if evaluator:
        evaluator.apply(runs, findings, replay)
    has_plots = bool(findings.plots)
    for run in runs:
        findings.readings += _typed_readings(run)
        _withhold_fitted(run, findings)
        if run.manifest.channels and not (has_plots and _whole(run)):
            findings.plots.append(_overview(run))
    typed = [reading.quantity for reading in first.typed]
    for limit in first.limits:
        if evaluator or limit.quantity in typed:
            _apply(limit, runs, findings)
        else:
            findings.warnings.append(
                f"the limit on {limit.quantity} needs the plan's own evaluator"
            )
    findings.settings = settings_tables(runs)
    return findings


def _typed_readings(run: Run) -> Iterator[Reading]:
    for wanted in run.manifest.typed:
        if (value := run.typed.get(wanted.quantity)) is not None:
            # An instrument's limit of error counts as three standard deviations.
            error = Term("calibration", abs(value) * wanted.instrument_error_percent / 300)
            names = (run.manifest.case, wanted.quantity, None, *words_and_unit(wanted.quantity))
            yield (
                budgeted(names, value, (error,)) if error.standard else Reading(*names, value, None)
            )


def _withhold_fitted(run: Run, findings: Findings) -> None:
    if run.manifest.identity in run.manifest.machine.fitted_to:
        reason = "the machine file was fitted to this very run"
        findings.comparisons = [
            replace(item, verdict="inconclusive", reason=f"{item.reason}, but {reason}")
            if (item.reading.case, item.verdict) == (run.manifest.case, "agrees")
            else item
            for item in findings.comparisons
        ]


def _apply(limit: Limit, runs: Sequence[Run], findings: Findings) -> None:
    names = [(m.trial.case if m.trial else m.case, m.case) for m in (run.manifest for run in runs)]
    if not (cases := [label for case, label in names if limit.case in (None, case)]):
        return
    readings = [
        reading
        for reading in findings.readings
        if reading.key == limit.quantity
        and limit.of in (None, reading.of)
        and reading.case in cases
    ]
    case = "all" if cases[1:] else cases[0]
    absent = Reading(case, limit.quantity, limit.of, limit.quantity, "", None, None)
    for reading in readings or [absent]:
        findings.checks.append(check_limit(reading, limit.min, limit.max, "a limit of the plan"))


def _overview(run: Run) -> Plot:
    panels = [
        Panel(f"{c.name}, {c.unit}", (Trace("measured", *outline(c, range(len(c.values)))),))
        for c in run.recording.channels
        if c.unit
    ]
    return Plot(f"{run.manifest.case}: the whole record", "time, s", tuple(panels))
