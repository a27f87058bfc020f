"""Many files analysed side by side, each into its own page, under one summary."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from analysis.errors import InputError
from analysis.findings import Findings, TextTable
from analysis.offline.analyze import analyze
from analysis.readers.files import DATA_SUFFIXES
from analysis.report import default_report_path, tables, write_figures, write_overview, write_report
from analysis.report.figures import check_figure_format, numbered_name
from analysis.report.page import check_report_path
from analysis.runs import run_folders

_MOST_JOBS = 8  # each may hold a whole file in memory


@dataclass(frozen=True)
class Item:
    """`findings`, without their plots, or else `error`."""

    path: Path
    name: str
    report: Path
    figures: Path | None
    findings: Findings | None = None
    error: str | None = None


@dataclass(frozen=True)
class Batch:
    report: Path
    items: tuple[Item, ...]

    @property
    def failed(self) -> list[Item]:
        return [item for item in self.items if item.error]

    @property
    def headline(self) -> str:
        return f"{len(self.items) - len(self.failed)} of {len(self.items)} analysed."

    def tables(self) -> list[TextTable]:
        rows, links, notes = [], [], []
        for item in self.items:
            if not (found := item.findings):
                continue
            said = [tables.headline(found), "Simulated." * found.simulated, *found.warnings]
            notes += [(item.name, text) for text in said if text]
            for at, row in enumerate(tables.channel_rows(found)):
                rows.append(("" if at else item.name, *row))
                links.append("" if at else f"{item.report.parent.name}/{item.report.name}")
        header = ("File", *tables.CHANNEL_HEADER)
        errors = tuple(
            (item.name, (item.error or "").removeprefix(f"{item.path}: ")) for item in self.failed
        )
        return [
            TextTable("Not analysed", ("File", "Cause"), errors),
            tables.without_empty_columns(
                TextTable("Channels", header, tuple(rows), links=tuple(links))
            ),
            TextTable("Verdicts and warnings", ("File", "Note"), tuple(notes)),
        ]

    def to_json(self) -> dict[str, Any]:
        files = [
            {"path": str(item.path), "error": item.error, "report": None}
            | ({"report": str(item.report), **item.findings.to_json()} if item.findings else {})
            for item in self.items
        ]
        return {"report": str(self.report), "failed": len(self.failed), "files": files}


def is_collection(path: Path) -> bool:
    """Whether this is a folder, other than a run or a study."""
    return path.is_dir() and not run_folders(path)


def analyze_many(
    paths: Sequence[str | Path],
    report: str | Path | None = None,
    *,
    figures: str | Path | None = None,
    figure_format: str = "svg",
    jobs: int | None = None,
    progress: Callable[[str], None] = lambda _: None,
    **settings: Any,
) -> Batch:
    """Analyse files, runs and all that folders hold. `settings` are those of `analyze`.

    Workers are new processes, so a script must call this under `if __name__ == "__main__":`.
    """
    if jobs is not None and not 1 <= jobs <= 60:
        raise InputError(f"--jobs must be from 1 to 60, not {jobs}")
    check_figure_format(figure_format)
    if setup := settings.get("setup"):
        setup.require(settings.get("machine"))
    found = {each.resolve(): each for path in paths for each in _contents(Path(path))}
    if not found:
        raise InputError(f"{', '.join(map(str, paths))}: there is no data file, run or study in it")
    summary = Path(report or default_report_path(*paths)).absolute()
    check_report_path(summary)
    items = []
    for number, (path, name) in enumerate(zip(found.values(), _names(list(found)), strict=True), 1):
        stem = numbered_name(number, path.resolve().name)
        page = summary.with_name(f"{summary.stem}-files") / f"{stem}.html"
        items.append(Item(path, name, page, Path(figures) / stem if figures else None))

    work = partial(_analyze_item, settings, figure_format)
    done = {}
    for item in _worked(work, items, min(jobs or min(os.cpu_count() or 1, _MOST_JOBS), len(items))):
        done[item.report] = item
        progress(f"{len(done)} of {len(items)}: {item.name}")
    batch = Batch(summary, tuple(done[item.report] for item in items))
    write_overview(summary, paths, "Summary of recordings", batch.headline, batch.tables())
    return batch


def _contents(path: Path) -> Iterator[Path]:
    if not is_collection(path):
        yield path
        return
    for each in sorted(path.iterdir()):
        if each.name.startswith((".", "~$")):  # hidden, or Excel's lock on an open workbook
            continue
        if each.is_dir() and not each.is_symlink():
            yield from _contents(each)
        elif each.is_file() and each.suffix.lower() in DATA_SUFFIXES:
            yield each


def _names(paths: list[Path]) -> list[str]:
    """Each path from the deepest folder that they share."""
    levels = zip(*(path.parent.parts for path in paths), strict=False)
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
    return [Path(*path.parts[shared:]).as_posix() for path in paths]


def _worked(work: Callable[[Item], Item], items: list[Item], jobs: int) -> Iterator[Item]:
    if jobs == 1:
        yield from map(work, items)
        return
    for item, result in _in_processes(work, items, jobs):
        # A process that dies takes its pool with it, so each of its files gets one of its own.
        result = result or dict(_in_processes(work, [item], 1))[item]
        yield result or replace(item, error="its process died, perhaps for lack of memory")


def _in_processes(
    work: Callable[[Item], Item], items: list[Item], jobs: int
) -> Iterator[tuple[Item, Item | None]]:
    pool = ProcessPoolExecutor(jobs, get_context("spawn"))
    try:
        futures = {pool.submit(work, item): item for item in items}
        for future in as_completed(futures):
            died = isinstance(future.exception(), BrokenProcessPool)
            yield futures[future], None if died else future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _analyze_item(settings: dict[str, Any], figure_format: str, item: Item) -> Item:
    try:
        findings = analyze(item.path, **settings)
        write_report(item.report, findings)
        if item.figures:
            write_figures(item.figures, findings, figure_format)
    except (InputError, OSError) as error:
        return replace(item, error=str(error))
    except Exception as error:  # whatever one file does, the others are still wanted
        return replace(item, error=f"unexpected {type(error).__name__}: {error}")
    return replace(item, findings=replace(findings, plots=[]))
