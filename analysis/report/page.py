"""The HTML page. It loads nothing: figures are embedded, and it has no script."""

import base64
from importlib.metadata import version
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from analysis.errors import InputError
from analysis.findings import Findings
from analysis.plots import Plot
from analysis.report import tables
from analysis.report.drawing import render

_SIGNATURE = b'<meta name="generator" content="knitrig'


def write_report(path: str | Path, *studies: Findings, title: str | None = None) -> Path:
    """Write one page for one or more studies. Only an earlier report is ever replaced."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; give the report a file name ending in .html")
    if path.exists():
        with path.open("rb") as file:
            if (head := file.read(400)) and _SIGNATURE not in head:
                raise InputError(f"{path}: it exists and is no knitrig report; choose another name")
    environment = Environment(
        loader=PackageLoader("analysis.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("page.html.jinja").render(
        title=title or studies[0].title,
        studies=studies,
        tables=tables,
        image=_data_url,
        version=version("knitrig"),
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(page, encoding="utf-8", errors="replace")
    return path


def _data_url(plot: Plot) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(render(plot)).decode("ascii")
