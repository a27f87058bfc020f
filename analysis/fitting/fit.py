"""From runs and chosen keys to a new machine, judged on runs that it was not fitted to."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from analysis.budget import NORMAL_95
from analysis.compare import evaluate_runs
from analysis.compare.tolerances import DRIVE_TABLES, NEEDLE_TABLES, uncertain_inputs
from analysis.errors import InputError
from analysis.findings import Findings
from analysis.fitting import views
from analysis.fitting.evidence import Evidence, evidence_of
from analysis.fitting.solver import Problem, Spread
from analysis.fitting.views import Misfit, Parameter
from analysis.machine import Machine, with_values
from analysis.machine.channels import check_parts
from analysis.machine.loading import full_key
from analysis.machine.scenario import Replay
from analysis.offline.opening import open_runs
from analysis.runs import Run
from analysis.threads import one_thread
from analysis.userfiles import flattened

# Beyond either, a value is not told by the data: its variance is a thousand times what it would
# be alone, or its standard uncertainty is over a fifth.
_MOST_INFLATION, _WIDEST_SD = 1000.0, 0.2
_ENTANGLED = 0.9
_CHECK_EVERY = 3

Runs = Sequence[Run | str | Path]


@dataclass(frozen=True)
class Fit:
    """`findings` has the report, with the verdicts of the runs in `checked`."""

    machine: Machine
    parameters: tuple[Parameter, ...]
    inseparable: tuple[tuple[str, str], ...]
    misfits: tuple[Misfit, ...]
    used: tuple[Path, ...]
    checked: tuple[Path, ...]
    findings: Findings

    def write(self, path: str | Path) -> Path:
        """A whole machine file, which never replaces another."""
        check_machine_path(path := Path(path))
        data = self.machine.model_dump(exclude_defaults=True)
        heading = views.file_heading(self.parameters, self.findings.simulated)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(heading + tomli_w.dumps(data), encoding="utf-8")
        return path

    def to_json(self) -> dict[str, Any]:
        judged = self.findings.to_json()
        return {
            "parameters": [asdict(parameter) for parameter in self.parameters],
            "inseparable": self.inseparable,
            "misfits": [asdict(misfit) for misfit in self.misfits],
            "used": list(map(str, self.used)),
            "checked": list(map(str, self.checked)),
        } | {key: judged[key] for key in ("comparisons", "simulated", "warnings")}


def check_machine_path(path: Path) -> None:
    if path.exists():
        raise InputError(f"{path}: it exists, and is never replaced; choose another name")


def fit_machine(
    runs: Runs,
    keys: Sequence[str],
    *,
    machine: Machine | None = None,
    changes: Mapping[str, Any] | None = None,
    check: Runs | None = None,
    replay: Replay | None = None,
    progress: Callable[[str], None] = lambda _: None,
) -> Fit:
    """Estimate the values under `keys`, beginning from `machine` or else the runs' own, with
    `changes` as `with_values` takes them.

    Paths are runs or studies. Without `check`, every third run and the last of two are kept back
    to judge the fit. With `replay=simulator.replay` the model is the simulator's, else theory's.
    """
    used, checked = (_opened(given or (), machine, changes or {}) for given in (runs, check))
    warnings: list[str] = []
    if not (used and keys):
        raise InputError("give at least one run and one key to fit")
    if check is None:
        checked = used[_CHECK_EVERY - 1 :: _CHECK_EVERY] or used[1:]
    used = [run for run in used if all(run.folder.resolve() != x.folder.resolve() for x in checked)]
    start = _starting_values(used, checked, keys)
    with one_thread():
        evidence = [each for run in used for each in evidence_of(run, replay, warnings)]
        if not evidence:
            why = "; ".join(dict.fromkeys(warnings)) or "they hold no start, stop, blow or weight"
            raise InputError(f"nothing in the runs can be fitted: {why}")
        problem, base = Problem(evidence, start), used[0].manifest.machine
        x = problem.solve(progress)
        progress("working out the intervals")
        others = uncertain_inputs((base,), (*DRIVE_TABLES, *NEEDLE_TABLES))
        spread = problem.spread(x, {k: s[0] / NORMAL_95 for k, s in others if k not in start})
        values = {key: float(f"{value:.6g}") for key, value in problem.values(x).items()}
        parameters, pairs = _parameters(start, values, spread, warnings)
        progress("judging the fit")
        kept_back = [each for run in checked for each in evidence_of(run, replay, warnings)]
        findings = Findings(f"Fit of {base.name}", any(run.manifest.simulated for run in used))
        misfits = _compare(evidence, kept_back, values, findings)
    for run in checked:
        judged = evaluate_runs(
            [_with_machine(run, with_values(run.manifest.machine, values))], replay=replay
        )
        findings.comparisons += judged.comparisons
        findings.readings += [item.reading for item in judged.comparisons]
    if not kept_back:
        warnings.append("the fit is not judged, as no other run is left; record one more")
    findings.about = f"Fitted to {len(used)} and judged on {len(checked)} of the runs"
    findings.tables_first = True
    findings.tables = [views.parameter_table(parameters), views.misfit_table(misfits)]
    findings.warnings = list(dict.fromkeys(warnings + views.misfit_warnings(misfits)))
    unsure = [parameter.key for parameter in parameters if parameter.half_width is None]
    notes = {
        "assumed": [key for key in base.assumed if key not in values] + unsure,
        "fitted_to": [*base.fitted_to, *dict.fromkeys(e.run.manifest.identity for e in evidence)],
    }
    fitted, judged_on = (tuple(run.folder for run in group) for group in (used, checked))
    return Fit(
        with_values(base, values | notes), parameters, pairs, misfits, fitted, judged_on, findings
    )


def _opened(runs: Runs, machine: Machine | None, changes: Mapping[str, Any]) -> list[Run]:
    opened = [x for run in runs for x in ([run] if isinstance(run, Run) else open_runs(Path(run)))]
    whole = [run for run in opened if run.manifest.outcome == "completed"]
    if opened and not whole:
        raise InputError(f"{opened[0].folder}: it did not complete; give a run that did")
    return [_with_machine(r, with_values(machine or r.manifest.machine, changes)) for r in whole]


def _with_machine(run: Run, machine: Machine) -> Run:
    check_parts(run.manifest.channels, machine, str(run.folder))
    return replace(run, manifest=run.manifest.model_copy(update={"machine": machine}))


def _starting_values(used: list[Run], checked: list[Run], keys: Sequence[str]) -> dict[str, float]:
    if not used:
        raise InputError("every run is kept back for the check, so none is left to fit")
    start = {}
    for key in (full_key(used[0].manifest.machine, key, "--fit") for key in keys):
        own = [dict(flattened(r.manifest.machine.model_dump())).get(key) for r in used + checked]
        if any(value != own[0] for value in own):
            raise InputError(f"{key} differs between the runs; fit those of one machine at a time")
        if not isinstance(own[0], float) or own[0] <= 0:
            raise InputError(
                f"{key} is {own[0]!r}; a fit begins from a guess above 0, as --set gives"
            )
        start[key] = own[0]
    return start


def _parameters(
    start: dict[str, float], values: dict[str, float], spread: Spread, warnings: list[str]
) -> tuple[tuple[Parameter, ...], tuple[tuple[str, str], ...]]:
    keys, parameters, pairs = list(start), [], {}
    for i, (key, value) in enumerate(values.items()):
        if spread.inflation[i] < _MOST_INFLATION and spread.unaided[i] < _WIDEST_SD:
            budget = {source: value * float(sd[i]) for source, sd in spread.terms.items()}
            half_width = NORMAL_95 * math.hypot(*budget.values())
            parameters.append(Parameter(key, start[key], value, half_width, budget))
            continue
        parameters.append(Parameter(key, start[key], value, None, {}))
        ties = np.abs(spread.correlation[i]) * (np.arange(len(keys)) != i)
        if ties.max() > _ENTANGLED or spread.inflation[i] >= _MOST_INFLATION:
            first, second = sorted((i, int(ties.argmax())))
            pairs[keys[first], keys[second]] = spread.correlation[first, second]
        else:
            warnings.append(f"the runs hardly depend on {key}, so they do not tell it")
    warnings += [
        f"the data cannot separate {first} from {second} (correlation {tie:+.4f}); fit only one "
        "of them, or add a run of another kind"
        for (first, second), tie in pairs.items()
    ]
    return tuple(parameters), tuple(pairs)


def _compare(
    used: list[Evidence], kept_back: list[Evidence], values: dict[str, float], findings: Findings
) -> tuple[Misfit, ...]:
    misfits = []
    for group, fitted in ((kept_back, False), (used, True)):
        for each in group:
            machine = each.run.manifest.machine
            before, after = (
                each.predict(m, math.inf) for m in (machine, with_values(machine, values))
            )
            for series, old, new in zip(each.series, before, after, strict=True):
                shares = (views.rms_percent(series, curve) for curve in (old, new))
                misfits.append(Misfit(each.run.manifest.case, series.name, fitted, *shares))
            if each is group[0]:
                findings.plots += views.overlays(each, before, after, fitted)
    return tuple(misfits)
