"""The HTML page. It loads nothing: figures are embedded, and it has no script."""

import base64
import hashlib
import os
from collections.abc import Sequence
from importlib.metadata import version
from itertools import count
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from jinja2 import Environment, PackageLoader, StrictUndefined

from analysis.errors import InputError
from analysis.findings import Findings, TextTable
from analysis.plots import Plot
from analysis.report import tables

# Drawing is most of the work, and a plot may appear on more than one page.
_DRAWN: WeakKeyDictionary[Plot, str] = WeakKeyDictionary()
_SIGNATURE = b'<meta name="generator" content="knitrig'


def write_report(path: str | Path, *studies: Findings, title: str | None = None) -> Path:
    """Write one page for one or more studies. Only an earlier report is ever replaced."""
    sources = [study.source for study in studies if study.source]
    title = title or studies[0].title
    return _write(Path(path), sources, title=title, studies=studies, lead="", overview=())


def write_overview(
    path: Path, sources: Sequence[str | Path], title: str, lead: str, overview: Sequence[TextTable]
) -> Path:
    """A page of tables alone."""
    return _write(path, sources, title=title, studies=(), lead=lead, overview=overview)


def default_report_path(*sources: str | Path) -> Path:
    """A name in the current folder that is free, or held by a report of the same sources."""
    stem = (Path(sources[0]).resolve().stem if len(sources) == 1 else "") or "summary"
    names = (Path(f"{stem}{f'-{n}' if n > 1 else ''}-report.html") for n in count(1))
    own = _fingerprint(sources).encode()
    return next(p for p in names if not p.exists() or (p.is_file() and own in _head(p)))


def check_report_path(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; give the report a file name ending in .html")
    if path.exists() and (head := _head(path)) and _SIGNATURE not in head:
        raise InputError(f"{path}: it exists and is no knitrig report; choose another name")


def _write(path: Path, sources: Sequence[str | Path], **content: Any) -> Path:
    check_report_path(path)
    environment = Environment(
        loader=PackageLoader("analysis.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("page.html.jinja").render(
        source=_fingerprint(sources) if sources else "",
        tables=tables,
        image=_data_url,
        version=version("knitrig"),
        **content,
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(page, encoding="utf-8", errors="replace")
    return path


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(400)


def _fingerprint(sources: Sequence[str | Path]) -> str:
    """A digest, so that a published page does not show the author's folders."""
    paths = sorted(os.fsencode(Path(source).resolve()) for source in sources)
    return hashlib.sha256(b"\0".join(paths)).hexdigest()[:16]


def _data_url(plot: Plot) -> str:
    from analysis.report.drawing import render

    if plot not in _DRAWN:
        _DRAWN[plot] = base64.b64encode(render(plot)).decode("ascii")
    return f"data:image/svg+xml;base64,{_DRAWN[plot]}"
