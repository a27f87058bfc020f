"""All the runs of one plan, evaluated together from what is stored."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from analysis.compare import brake, endurance, impact, start
from analysis.compare.channels import summarize_channels
from analysis.compare.settings import settings_tables
from analysis.compare.verdict import check_limit
from analysis.findings import Findings, Reading
from analysis.machine.scenario import Replay
from analysis.plots import Panel, Plot, Trace
from analysis.runs import Limit, Run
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
}


def evaluate_runs(
    runs: Sequence[Run], evaluator: Evaluator | None = None, replay: Replay | None = None
) -> Findings:
    """Without an evaluator for their experiment, the runs are shown but not judged."""
    first = runs[0].manifest
    findings = Findings(first.title, simulated=any(run.manifest.simulated for run in runs))
    findings.about = (
        f"{first.machine.name} on the stand “{first.stand.get('name')}”, "
        f"{first.started_utc[:16].replace('T', ' ')} UTC"
    )
    for run in runs:
        findings.channels += summarize_channels(run)
        findings.warnings += [f"{run.manifest.case}: {text}" for text in run.recording.warnings]
    evaluator = evaluator or EVALUATORS.get(first.experiment)
    if evaluator:
        evaluator.apply(runs, findings, replay)
    has_plots = bool(findings.plots)
    for run in runs:
        if not has_plots or run.manifest.outcome != "completed":
            findings.plots.append(_overview(run))
    if evaluator:
        for limit in first.limits:
            _apply(limit, [run.manifest.case for run in runs], findings)
    elif first.limits:
        findings.warnings.append("the plan's limits were not checked: they need its own evaluator")
    findings.settings = settings_tables(runs)
    return findings


def _apply(limit: Limit, cases: list[str], findings: Findings) -> None:
    if limit.case is not None and limit.case not in cases:
        return
    readings = [
        reading
        for reading in findings.readings
        if reading.key == limit.quantity
        and limit.of in (None, reading.of)
        and limit.case in (None, reading.case)
    ]
    absent = Reading(limit.case or "all", limit.quantity, limit.of, limit.quantity, "", None, None)
    for reading in readings or [absent]:
        findings.checks.append(check_limit(reading, limit.min, limit.max, "a limit of the plan"))


def _overview(run: Run) -> Plot:
    panels = [
        Panel(f"{c.name}, {c.unit}", (Trace("measured", c.times_s(), c.values),))
        for c in run.recording.channels
        if c.unit
    ]
    return Plot(f"{run.manifest.case}: the whole record", "time, s", tuple(panels))
