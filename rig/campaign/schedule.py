"""Which run comes next."""

import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from analysis.compare.campaign import Outcome, imprecise, points_of
from analysis.compare.campaign_views import level_text
from analysis.runs.campaign import Trial
from rig.files.plan import Case, Plan

# Two runs that happen to agree would pass for precise.
_FEWEST_FOR_PRECISION = 3


@dataclass(frozen=True)
class Turn:
    """A run of `plan.cases[index]`. `label` is its name in folders and reports."""

    index: int
    trial: Trial
    label: str


class Schedule:
    """Each round holds the whole design once, shuffled by itself. So a drift in time falls on all
    points alike, and a study cut short is still balanced. One seed always gives one order."""

    def __init__(self, plan: Plan, seed: int) -> None:
        self.turns: list[Turn] = []
        self._plan, self._rng, self._repeats = plan, random.Random(seed), Counter[int]()
        file = plan.file
        rounds = max(file.repeats, _FEWEST_FOR_PRECISION * file.until_precise)
        design = [i for i, case in enumerate(plan.cases) for _ in range(case.copies)]
        self._add([design] * rounds)

    def extend(self, outcomes: Sequence[Outcome]) -> None:
        """Add a round of the points that are not yet precise enough, if any may still be run."""
        short = [
            (point.case, point.levels)
            for response in self._plan.file.response
            for point in imprecise(points_of(outcomes, response), response)
        ]
        cases, most = enumerate(self._plan.cases), self._plan.file.most_repeats
        self._add(
            [[i for i, c in cases if (c.name, c.levels) in short and self._repeats[i] < most]]
        )

    def _add(self, rounds: list[list[int]]) -> None:
        plan, indices = self._plan, []
        shuffled = plan.file.is_campaign and plan.file.order != "listed"
        for members in rounds:
            # Of this module, only random() is promised to repeat in every version of Python.
            indices += sorted(members, key=lambda _: self._rng.random()) if shuffled else members
        if plan.file.order == "by-case":
            indices.sort(key=lambda index: plan.case_names.index(plan.cases[index].name))
        for index in indices:
            case = plan.cases[index]
            self._repeats[index] += 1
            place = {"case": case.name, "levels": case.levels, "repeat": self._repeats[index]}
            trial = Trial.model_validate({"number": len(self.turns) + 1, **place})
            self.turns.append(Turn(index, trial, _label(plan, case, trial.repeat)))


def chores_before(plan: Plan, case: Case, previous: Case | None) -> list[str]:
    """What the operator must do by hand to get from one run to the next."""
    chores = [case.pause] if case.pause and (not previous or previous.name != case.name) else []
    for factor, axis in zip(plan.file.factor, plan.file.axes, strict=True):
        level = case.levels[factor.name]
        if not factor.key and (not previous or previous.levels[factor.name] != level):
            chores.append(f"Set {factor.name} to {level_text(level)} {axis.unit}".rstrip() + ".")
    return [] if case.rows else chores


def _label(plan: Plan, case: Case, repeat: int) -> str:
    if not plan.file.is_campaign:
        return case.name
    parts = [case.name] if plan.case_names[1:] or not case.levels else []
    parts += [f"{name} {level_text(level)}" for name, level in case.levels.items()]
    return f"{', '.join(parts)} #{repeat}"
