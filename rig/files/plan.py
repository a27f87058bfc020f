"""The plan file: an experiment, its cases and its acceptance limits."""

import runpy
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from analysis.errors import InputError
from analysis.machine import Machine, load_machine, train_of, with_values
from analysis.machine.feasible import check_can_start, check_can_stop
from analysis.machine.sequence import check_sequences
from analysis.runs import Limit
from analysis.userfiles import (
    Name,
    Section,
    merged,
    read_toml,
    require_unique,
    suggestion,
    validate,
)
from rig.experiments import BUILT_IN
from rig.experiments.experiment import Experiment, Settings


class CaseTable(Section):
    name: Name
    machine: str | None = None
    set: dict[str, Any] = Field(default_factory=dict)
    settings: dict[str, Any] = Field(default_factory=dict)


class PlanFile(Section):
    experiment: str
    name: Name | None = None
    machine: str = "ko2"
    set: dict[str, Any] = Field(default_factory=dict)
    rate_hz: Annotated[float, Field(ge=100, le=5e6)] | None = None
    brake_against_motor: bool = False
    settings: dict[str, Any] = Field(default_factory=dict)
    case: list[CaseTable] = Field(default_factory=list)
    limit: list[Limit] = Field(default_factory=list)

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        require_unique("case", [case.name for case in self.case])
        return self


@dataclass(frozen=True)
class Case:
    """One run of the plan."""

    name: str
    machine: Machine
    settings: Settings


@dataclass(frozen=True)
class Plan:
    path: Path
    file: PlanFile
    experiment: Experiment[Any]
    cases: tuple[Case, ...]

    @property
    def title(self) -> str:
        return self.file.name or self.path.stem

    @property
    def rate_hz(self) -> float:
        return self.file.rate_hz or self.experiment.rate_hz


def load_plan(path: str | Path) -> Plan:
    """Read a plan and check it whole. Its paths are relative to its own folder."""
    path = Path(path)
    file = validate(PlanFile, read_toml(path), str(path))
    with _blaming(f"{path}: experiment"):
        experiment = _find_experiment(file.experiment, path.parent)
    tables = file.case or [CaseTable(name=Path(file.experiment).stem)]
    cases = tuple(_resolve(table, file, experiment, path) for table in tables)
    plan = Plan(path, file, experiment, cases)
    for number, limit in enumerate(file.limit, start=1):
        with _blaming(f"{path}: limit.#{number}"):
            _check_limit(limit, plan)
    return plan


@contextmanager
def _blaming(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        lines = str(error).splitlines()
        raise InputError("\n".join(x if x[:1] == " " else f"{place}: {x}" for x in lines)) from None


def _find_experiment(name: str, folder: Path) -> Experiment[Any]:
    if name in BUILT_IN:
        return BUILT_IN[name]
    if not name.endswith(".py"):
        raise InputError(f"there is no {name!r}; {suggestion(name, [*BUILT_IN, 'YOUR_FILE.py'])}")
    try:
        experiment = runpy.run_path(str(folder / name)).get("EXPERIMENT")
    except Exception as error:
        raise InputError(f"cannot load {name}: {type(error).__name__}: {error}") from error
    if not isinstance(experiment, Experiment):
        raise InputError(f"{name} must define EXPERIMENT = Experiment(...)")
    return experiment


def _resolve(table: CaseTable, file: PlanFile, experiment: Experiment[Any], path: Path) -> Case:
    with _blaming(f"{path}: case {table.name!r}" if file.case else str(path)):
        machine = load_machine(table.machine or file.machine, path.parent)
        machine = with_values(with_values(machine, file.set, "set"), table.set, "set")
        settings = validate(experiment.settings, merged(file.settings, table.settings), "settings")
        train = train_of(machine)
        check_can_start(train)
        check_can_stop(train)
        check_sequences(machine, settings, brake_allowed=file.brake_against_motor)
        for speed_m_s in settings.demands().speeds_m_s:
            machine.shaft_speed_rad_s(speed_m_s)
        settings.check(machine)
    return Case(table.name, machine, settings)


def _check_limit(limit: Limit, plan: Plan) -> None:
    evaluator = plan.experiment.evaluator
    choices = {
        "quantity": list(evaluator.quantities if evaluator else ()),
        "case": [case.name for case in plan.cases],
    }
    if "torque" in limit.quantity or limit.quantity == "overload_factor":
        choices["of"] = list(dict.fromkeys(x for c in plan.cases for x in c.machine.torque_names))
    for key, names in choices.items():
        if (name := getattr(limit, key)) is not None and name not in names:
            raise InputError(f"{key}: there is no {name!r}; {suggestion(name, names)}")
