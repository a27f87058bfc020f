"""Plots drawn with matplotlib."""

import io
import textwrap
import warnings
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from analysis.machine.train import Vector
from analysis.plots import Panel, Plot, Trace, extreme_places

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
_ENVELOPE_BINS = 1200
_LETTER_SHARE = 0.0085  # of the width of a panel
_STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e6e6e6",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
    "svg.hashsalt": "knitrig",
    "text.parse_math": False,  # a channel named "$a$" stays text
}


def render(plot: Plot, file_format: str = "svg") -> bytes:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        # SVG keeps text as text, so the viewer's fonts supply what matplotlib's lack.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        output = io.BytesIO()
        metadata = {"Date": None, "Creator": None} if file_format == "svg" else None
        _figure(plot).savefig(output, format=file_format, metadata=metadata)
    return output.getvalue()


def envelope(x: Vector, y: Vector) -> tuple[Vector, Vector]:
    if len(y) <= 4 * _ENVELOPE_BINS:
        return x, y
    kept = extreme_places(y, -(-len(y) // _ENVELOPE_BINS))
    return x[kept], y[kept]


def _figure(plot: Plot) -> Figure:
    count = max(1, len(plot.panels))
    figure = Figure(figsize=(9.6, 1.5 + 1.55 * count), layout="constrained")
    axes = figure.subplots(count, 1, sharex=True, squeeze=False)[:, 0]
    for ax, panel in zip(axes, plot.panels, strict=False):
        _draw_panel(ax, panel)
        for _, x in plot.moments:
            ax.axvline(x, color="#666666", linewidth=0.8, linestyle=":")
    _label_moments(axes[0], plot.moments)
    axes[-1].set_xlabel(plot.x_label)
    if plot.log_x:
        axes[-1].set_xscale("log")
        axes[-1].xaxis.set_major_formatter("{x:g}")
        axes[-1].xaxis.set_minor_formatter("")
    elif plot.whole_x:
        axes[-1].xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.align_ylabels()
    legend = {
        label: handle
        for ax in axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    if len(legend) > 1:
        figure.legend(legend.values(), legend, loc="outside upper right", ncols=4, frameon=False)
    return figure


def _label_moments(ax: Axes, moments: tuple[tuple[str, float], ...]) -> None:
    """Each in the lowest row that has room for it."""
    low, high = ax.get_xlim()
    free_from: list[float] = []
    for label, x in sorted(moments, key=lambda moment: moment[1]):
        row = next((row for row, free in enumerate(free_from) if free <= x), len(free_from))
        free_from[row : row + 1] = [x + (len(label) + 1) * _LETTER_SHARE * (high - low)]
        shift = {"xytext": (0, 2 + 11 * row), "textcoords": "offset points", "color": "#444444"}
        ax.annotate(label, (x, 1), xycoords=("data", "axes fraction"), va="bottom", **shift)  # type: ignore[arg-type]


def _draw_panel(ax: Axes, panel: Panel) -> None:
    for trace in panel.traces:
        _draw_trace(ax, trace, any(other.style == "predicted" for other in panel.traces))
    ax.set_ylabel(textwrap.fill(panel.y_label, 26, max_lines=3))
    ax.margins(x=0.01, y=0.08)
    if panel.log_y:
        ax.set_yscale("log")
        ax.yaxis.set_major_formatter("{x:g}")
        ax.yaxis.set_minor_formatter("")
        low, high = ax.get_ylim()
        if high < 100 * low:  # else there may be a single label
            ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    elif panel.from_zero:
        ax.set_ylim(bottom=0)


def _draw_trace(ax: Axes, trace: Trace, under_prediction: bool) -> None:
    x, y = np.asarray(trace.x, dtype=float), np.asarray(trace.y, dtype=float)
    # matplotlib leaves a label that begins with "_" out of the legend.
    label, colour = trace.label.replace("_", "\u200b_", 1), _COLOURS[trace.series % len(_COLOURS)]
    if trace.style == "points":
        ax.errorbar(x, y, trace.error, fmt="o", color=colour, markersize=5, capsize=3, label=label)
    elif trace.style == "marks":
        ax.plot(x, y, "o", color="#d55e00", markersize=5, fillstyle="none", label=label)
    elif trace.style == "dots":
        ax.plot(*envelope(x, y), ".", color=colour, markersize=4, label=label)
    elif trace.style == "steps":
        ax.plot(x, y, color=colour, linewidth=1.2, drawstyle="steps-pre", label=label)
    elif trace.style == "bound":
        ax.plot(x, y, color="#b2182b", linewidth=1, linestyle="-.", label=label)
    elif trace.style == "predicted":
        ax.plot(*envelope(x, y), color="black", linewidth=0.8, linestyle=(0, (4, 3)), label=label)
    elif under_prediction and not trace.series:
        ax.plot(*envelope(x, y), color="#56b4e9", linewidth=2.2, label=label)
    else:
        ax.plot(*envelope(x, y), color=colour, linewidth=1.0, label=label)
