"""What a figure shows, apart from how it is drawn."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Style = Literal["measured", "predicted", "line", "bound", "points", "marks", "dots", "steps"]


@dataclass(frozen=True, eq=False)
class Trace:
    """Traces of one `series` share a colour, but a prediction is black and a bound red.

    `error` is a half-width for each point.
    """

    label: str
    x: ArrayLike
    y: ArrayLike
    style: Style = "measured"
    series: int = 0
    error: ArrayLike | None = None


@dataclass(frozen=True, eq=False)
class Panel:
    y_label: str
    traces: tuple[Trace, ...]
    log_y: bool = False
    from_zero: bool = False
    measures: str | None = None  # the kind of channel that it shows, where it is of one


@dataclass(frozen=True, eq=False)
class Plot:
    """Panels stacked on one x axis, with `moments` as labelled vertical lines."""

    title: str
    x_label: str
    panels: tuple[Panel, ...]
    caption: str = ""
    moments: tuple[tuple[str, float], ...] = ()
    log_x: bool = False
    whole_x: bool = False


def extreme_places(values: NDArray[np.floating[Any]], width: int) -> NDArray[np.intp]:
    """Where each bin of `width` samples is lowest and highest, in order. Drawing only these keeps
    a one-sample spike, and a gap that fills a bin."""
    bins = np.pad(values, (0, -len(values) % width), mode="edge").reshape(-1, width)
    lowest, highest = np.fmin(bins, np.inf).argmin(1), np.fmax(bins, -np.inf).argmax(1)
    return np.unique(np.array([lowest, highest]) + width * np.arange(len(bins)))
