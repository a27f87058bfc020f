"""What a run stores of its place in a campaign."""

from typing import Annotated

from pydantic import Field

from analysis.keys import label_of
from analysis.userfiles import Name, Percent, Positive, Section

Level = bool | int | float | str


class Trial(Section):
    """`case` is the plan's case, and `levels` are those of its factors."""

    number: int
    case: Name
    levels: dict[str, Level] = Field(default_factory=dict)
    repeat: int = 1


class Axis(Section):
    """A factor. Its coded level is (level - `centre`) / `step`."""

    name: Name
    unit: str = ""
    centre: float | None = None
    step: Positive | None = None

    @property
    def label(self) -> str:
        return f"{self.name}, {self.unit}" if self.unit else self.name


class Response(Section):
    """A quantity to reduce over the runs. With `precision_percent`, runs are repeated until the
    95 % interval from their scatter is within that share of the mean."""

    quantity: Name
    of: Name | None = None
    precision_percent: Annotated[float, Field(gt=0, le=100)] | None = None


class TypedReading(Section):
    """A figure that the operator types in after each run. Its key ends in its unit."""

    quantity: Annotated[str, Field(pattern=r"^\w+$", max_length=120)]
    prompt: str | None = None
    column: Name | None = None
    min: float | None = None
    max: float | None = None
    instrument_error_percent: Percent = 0.0

    @property
    def question(self) -> str:
        return self.prompt or f"Type the {label_of(self.quantity)}:"


class Campaign(Section):
    """`cases` are in the plan's order: the first is what the others are set against."""

    cases: list[Name]
    factors: list[Axis] = Field(default_factory=list)
    responses: list[Response] = Field(default_factory=list)
