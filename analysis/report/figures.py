"""Each plot as a file, for a paper."""

import re
from pathlib import Path

from analysis.errors import InputError
from analysis.findings import Findings
from analysis.plots import Plot


def check_figure_format(file_format: str) -> None:
    if file_format not in ("svg", "pdf"):
        raise InputError(f"--figure-format must be svg or pdf, not {file_format!r}")


def check_new_plot(path: Path) -> None:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf")
    if path.exists():
        raise InputError(f"{path}: it exists, and figures are never replaced; choose another name")


def write_plot(path: Path, plot: Plot) -> Path:
    from analysis.report.drawing import render

    check_new_plot(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(render(plot, path.suffix.lower()[1:]))
    return path


def write_figures(folder: str | Path, findings: Findings, file_format: str = "svg") -> list[Path]:
    """One numbered file for each plot. If any of the names is taken, nothing is written."""
    from analysis.report.drawing import render

    check_figure_format(file_format)
    paths = [
        Path(folder) / f"{numbered_name(number, plot.title)}.{file_format}"
        for number, plot in enumerate(findings.plots, 1)
    ]
    if taken := next((path for path in paths if path.exists()), None):
        raise InputError(f"{taken}: it exists, and figures are never replaced; choose a new folder")
    Path(folder).mkdir(parents=True, exist_ok=True)
    for path, plot in zip(paths, findings.plots, strict=True):
        path.write_bytes(render(plot, file_format))
    return paths


def numbered_name(number: int, title: str) -> str:
    """Letters and digits only. The number keeps names apart, and from Windows' device names."""
    return "-".join([f"{number:02d}", *re.findall(r"[^\W_]+", title)])[:60]
