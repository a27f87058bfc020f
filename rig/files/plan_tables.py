"""The tables of a plan file."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from analysis.keys import words_and_unit
from analysis.runs import Limit
from analysis.runs.campaign import Axis, Level, Response, TypedReading
from analysis.statistics import Coding, central_composite, full_grid, star_arm
from analysis.userfiles import Name, Positive, Section, require_unique

Repeats = Annotated[int, Field(ge=1, le=10_000)]


class CaseTable(Section):
    """`pause` is shown to the operator whenever the case's turn comes after another's."""

    name: Name
    machine: str | None = None
    set: dict[str, Any] = Field(default_factory=dict)
    settings: dict[str, Any] = Field(default_factory=dict)
    pause: str | None = None
    readings_from: str | None = None


class Factor(Section):
    """`key` is `settings.NAME` or `set.MACHINE_KEY`; without one, the operator sets the factor.
    A grid takes `levels`. A composite design takes `centre` and `step`, or `low` and `high`."""

    name: Name
    key: Annotated[str, Field(pattern=r"^(set|settings)\..+")] | None = None
    unit: str | None = None
    column: Name | None = None
    levels: Annotated[list[Any], Field(min_length=1)] | None = None
    centre: float | None = None
    step: Positive | None = None
    low: float | None = None
    high: float | None = None

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        given = self.model_fields_set & {"levels", "centre", "step", "low", "high"}
        if given not in ({"levels"}, {"centre", "step"}, {"low", "high"}):
            raise ValueError("give levels; or centre and step; or low and high")
        if not all(isinstance(level, Level) for level in self.levels or ()):
            raise ValueError("each level must be a number, a text, true or false")
        if self.levels and len(set(self.levels)) < len(self.levels):
            raise ValueError("a level is listed twice; use `repeats` to run it again")
        if self.low is not None and self.high is not None:
            Coding.spanning(self.low, self.high)
        return self

    def axis(self, factors: int) -> Axis:
        """Among so many factors. A single level, or words for levels, are not coded."""
        coding: tuple[float | None, float | None] = (self.centre, self.step)
        if self.low is not None and self.high is not None:
            coding = Coding.spanning(self.low, self.high, star_arm(factors))
        elif (levels := self.levels or [])[1:] and all(type(x) in (int, float) for x in levels):
            coding = Coding.spanning(min(levels), max(levels))
        unit = words_and_unit(self.key or "")[1] if self.unit is None else self.unit
        return Axis(name=self.name, unit=unit, centre=coding[0], step=coding[1])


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
    factor: list[Factor] = Field(default_factory=list)
    design: Literal["grid", "composite"] = "grid"
    centre_points: Repeats | None = None
    repeats: Repeats = 1
    most_repeats: Repeats = 20
    order: Literal["random", "by-case", "listed"] = "random"
    response: list[Response] = Field(default_factory=list)
    reading: list[TypedReading] = Field(default_factory=list)
    readings_from: str | None = None

    @property
    def from_tables(self) -> bool:
        return bool(self.readings_from or any(case.readings_from for case in self.case))

    @property
    def until_precise(self) -> bool:
        return any(response.precision_percent for response in self.response)

    @property
    def is_campaign(self) -> bool:
        """Otherwise each case is run once, in the listed order."""
        return bool(self.factor or self.repeats > 1 or self.response or self.from_tables)

    @property
    def axes(self) -> list[Axis]:
        return [factor.axis(len(self.factor)) for factor in self.factor]

    def points(self) -> list[dict[str, Level]]:
        """The factors' levels in each run of the design."""
        if self.design == "grid":
            return full_grid({factor.name: factor.levels or [] for factor in self.factor})
        return [
            {
                axis.name: _settable(axis.centre + float(x) * axis.step, axis.step)
                for axis, x in zip(self.axes, row, strict=True)
                if axis.centre is not None and axis.step
            }
            for row in central_composite(len(self.factor), self.centre_points)
        ]

    @model_validator(mode="after")
    def _check_campaign(self) -> Self:
        require_unique("case", [case.name for case in self.case])
        require_unique("factor", [factor.name for factor in self.factor])
        require_unique("factor's key", [factor.key for factor in self.factor if factor.key])
        require_unique("reading", [reading.quantity for reading in self.reading])
        for factor in self.factor:
            if bool(factor.levels) != (self.design == "grid"):
                takes = "levels" if self.design == "grid" else "centre and step, or low and high"
                raise ValueError(f'factor.{factor.name}: design = "{self.design}" takes {takes}')
        if self.centre_points and self.design == "grid":
            raise ValueError('centre_points needs design = "composite"')
        if self.until_precise and self.most_repeats < max(3, self.repeats):
            raise ValueError("most_repeats must be 3 or more, and not below repeats")
        if self.experiment == "manual" and not self.reading:
            raise ValueError("a manual experiment needs a [[reading]] to take")
        if self.from_tables and self.experiment != "manual":
            raise ValueError('readings_from needs experiment = "manual"')
        if self.from_tables and (self.repeats > 1 or self.until_precise):
            raise ValueError("with readings_from each row is a run; drop repeats and precision")
        self.points()
        return self


def _settable(level: float, step: float) -> float:
    """To a thousandth of the step or finer, so that a person can set it."""
    return round(level, 3 - math.floor(math.log10(step))) + 0.0
