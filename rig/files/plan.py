"""The plan file: an experiment, its cases and its acceptance limits."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from analysis.errors import InputError
from analysis.machine import Machine, load_machine, train_of, with_values
from analysis.machine.feasible import check_can_start, check_can_stop
from analysis.machine.sequence import check_sequences
from analysis.runs import Limit
from analysis.runs.campaign import Level, Response
from analysis.userfiles import merged, read_toml, suggestion, validate
from rig.experiments import BUILT_IN
from rig.experiments.experiment import Experiment, Settings
from rig.files.plan_tables import CaseTable, PlanFile
from rig.files.scripts import defined_in


@dataclass(frozen=True)
class Case:
    """One of the plan's cases at one set of `levels`, which its design holds `copies` of. `rows`
    are its readings, where a table gives them."""

    name: str
    machine: Machine
    settings: Settings
    pause: str | None = None
    levels: dict[str, Level] = field(default_factory=dict)
    copies: int = 1
    rows: tuple[dict[str, float], ...] = ()


@dataclass(frozen=True)
class Plan:
    path: Path
    file: PlanFile
    experiment: Experiment[Any]
    cases: tuple[Case, ...]
    warnings: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        return self.file.name or self.path.stem

    @property
    def case_names(self) -> list[str]:
        return list(dict.fromkeys(case.name for case in self.cases))


def load_plan(path: str | Path, changes: Mapping[str, Any] | None = None) -> Plan:
    """Read a plan and check it whole. Its paths are relative to its own folder. `changes` are
    laid over the file's tables, such as `{"settings": {"speed_m_s": 0.7}}`."""
    return build_plan(merged(read_toml(Path(path)), changes or {}), Path(path))


def build_plan(
    data: Mapping[str, Any], path: Path, experiment: Experiment[Any] | None = None
) -> Plan:
    """As if `data` stood in the file at `path`, and named this experiment if one is given."""
    file = validate(PlanFile, data, str(path))
    with _blaming(f"{path}: experiment"):
        experiment = experiment or find_experiment(file.experiment, path.parent)
    cases: list[Case] = []
    warnings: list[str] = []
    for table in file.case or [CaseTable(name=Path(file.experiment).stem)]:
        with _blaming(f"{path}: case {table.name!r}" if file.case else str(path)):
            cases += _cases_of(table, file, experiment, path.parent, warnings)
    plan = Plan(path, file, experiment, tuple(cases), tuple(dict.fromkeys(warnings)))
    named: dict[str, Sequence[Limit | Response]] = {"limit": file.limit, "response": file.response}
    for key, tables in named.items():
        for number, entry in enumerate(tables, start=1):
            with _blaming(f"{path}: {key}.#{number}"):
                _check_names(entry, plan)
    return plan


@contextmanager
def _blaming(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        lines = str(error).splitlines()
        raise InputError("\n".join(x if x[:1] == " " else f"{place}: {x}" for x in lines)) from None


def find_experiment(name: str, folder: Path) -> Experiment[Any]:
    if name in BUILT_IN:
        return BUILT_IN[name]
    if not name.endswith(".py"):
        raise InputError(f"there is no {name!r}; {suggestion(name, [*BUILT_IN, 'YOUR_FILE.py'])}")
    experiment = defined_in(folder / name, "EXPERIMENT")
    if not isinstance(experiment, Experiment):
        raise InputError(f"{name} must define EXPERIMENT = Experiment(...)")
    return experiment


def _cases_of(
    table: CaseTable, file: PlanFile, experiment: Experiment[Any], folder: Path, warnings: list[str]
) -> list[Case]:
    machine = load_machine(table.machine or file.machine, folder)
    machine = with_values(with_values(machine, file.set, "set"), table.set, "set")
    settings, cases = merged(file.settings, table.settings), []
    for point, copies in Counter(tuple(point.items()) for point in file.points()).items():
        levels = dict(point)
        varied = _varied(file, levels)
        own = with_values(machine, varied["set"], "factor") if varied["set"] else machine
        chosen = validate(experiment.settings, merged(settings, varied["settings"]), "settings")
        if experiment.uses == "drive":
            _check_drive(own, chosen, file)
        chosen.check(own)
        cases.append(Case(table.name, own, chosen, table.pause, levels, copies))
    if not file.from_tables:
        return cases
    if not (source := table.readings_from or file.readings_from):
        raise InputError("it needs readings_from, as the other cases have")
    from rig.files.plan_readings import rows_by_point

    rows, found = rows_by_point(folder / source, file, [case.levels for case in cases])
    warnings += [f"{source}: {text}" for text in found]
    return [replace(c, rows=tuple(x), copies=len(x)) for c, x in zip(cases, rows, strict=True)]


def _varied(file: PlanFile, levels: Mapping[str, Level]) -> dict[str, Any]:
    """The factors' levels as a case's `set` and `settings` tables."""
    tables: dict[str, Any] = {"set": {}, "settings": {}}
    for factor in file.factor:
        if factor.key:
            value: Any = levels[factor.name]
            for key in reversed(factor.key.split(".")):
                value = {key: value}
            tables = merged(tables, value)
    return tables


def _check_drive(machine: Machine, settings: Settings, file: PlanFile) -> None:
    train = train_of(machine)
    check_can_start(train)
    check_can_stop(train)
    check_sequences(machine, settings, brake_allowed=file.brake_against_motor)
    for speed_m_s in settings.demands().speeds_m_s:
        machine.shaft_speed_rad_s(speed_m_s)


def _check_names(entry: Limit | Response, plan: Plan) -> None:
    evaluator, quantity = plan.experiment.evaluator, entry.quantity
    typed = [reading.quantity for reading in plan.file.reading]
    if quantity == "load_reduction" and plan.file.is_campaign:
        raise InputError("a campaign sets its cases against each other itself; name the force")
    choices = {"quantity": [*(evaluator.quantities if evaluator else ()), *typed]}
    choices["case"] = plan.case_names
    if quantity not in typed and ("torque" in quantity or quantity == "overload_factor"):
        choices["of"] = list(dict.fromkeys(x for c in plan.cases for x in c.machine.torque_names))
    for key, names in choices.items():
        if (name := getattr(entry, key, None)) is not None and name not in names:
            raise InputError(f"{key}: there is no {name!r}; {suggestion(name, names)}")
