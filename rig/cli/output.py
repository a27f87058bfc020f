"""Tables, JSON, progress and exit codes."""

import functools
import json
import sys
import unicodedata
from collections.abc import Callable, Mapping
from contextlib import closing
from typing import TYPE_CHECKING, Annotated, Any, ParamSpec

import typer

from analysis.errors import InputError

if TYPE_CHECKING:
    from analysis.findings import Findings, TextTable

P = ParamSpec("P")

EXIT_CODES = {"completed": 0, "failed": 1, "fault": 3, "incomplete": 3, "interrupted": 130}
BAD_INPUT = 2

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object on standard output.")]

_VERDICT_STYLES = {
    "agrees": "green",
    "met": "green",
    "ok": "green",
    "warning": "yellow",
    "problem": "bold red",
    "disagrees": "bold red",
    "failed": "bold red",
    "inconclusive": "yellow",
}
_PLAIN = {
    "·": "*",
    "±": "+/-",
    "–": "-",
    "≤": "<=",
    "≥": ">=",
    "µ": "u",
    "²": "2",
    "³": "3",
    "⁴": "4",
    "“": '"',
    "”": '"',
}


def guarded(command: Callable[P, None]) -> Callable[P, None]:
    """A user's mistake ends in a message and an exit code, never in a traceback."""

    @functools.wraps(command)
    def run(*args: P.args, **kwargs: P.kwargs) -> None:
        try:
            command(*args, **kwargs)
        except KeyboardInterrupt:
            message, code = "interrupted", EXIT_CODES["interrupted"]
        except InputError as error:
            message, code = str(error), BAD_INPUT
        except BrokenPipeError:
            raise
        except OSError as error:
            message, code = f"{error.filename or 'system'}: {error.strerror or error}", BAD_INPUT
        except Exception as error:
            from drivers import DeviceError

            if not isinstance(error, DeviceError):
                raise
            message, code = str(error), EXIT_CODES["fault"]
        else:
            return
        Output(as_json=True).say(f"error: {message}")
        if kwargs.get("as_json"):
            Output(as_json=True).result({"error": message})
        raise typer.Exit(code)

    return run


class Output:
    """Under --json, everything meant for people goes to standard error."""

    def __init__(self, as_json: bool) -> None:
        self._as_json = as_json
        self._stream = sys.stderr if as_json else sys.stdout

    def say(self, text: str = "") -> None:
        print(self._printable(text), file=self._stream)

    def warn(self, warnings: list[str] | tuple[str, ...]) -> None:
        for warning in warnings:
            self.say(f"warning: {warning}")

    def table(self, table: "TextTable") -> None:
        from rich import box
        from rich.console import Console
        from rich.table import Table
        from rich.text import Text

        from analysis.report.tables import numeric_columns

        if not table.rows:
            return
        grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
        for name, numeric in zip(table.header, numeric_columns(table), strict=True):
            side: Any = "right" if numeric else "left"
            heading, whole = Text(self._printable(name)), numeric or name == "Verdict"
            grid.add_column(heading, justify=side, no_wrap=whole, overflow="fold")
        for row in table.rows:
            grid.add_row(*(Text(self._printable(c), _VERDICT_STYLES.get(c, "")) for c in row))
        self.say(f"\n{table.title}")
        Console(file=self._stream, width=None if self._stream.isatty() else 160).print(grid)

    def figures(self, title: str, values: Mapping[str, float | None]) -> None:
        """Each under the words and the unit that its key holds."""
        from analysis.findings import TextTable
        from analysis.keys import words_and_unit
        from analysis.numbers import shown

        named = [(*words_and_unit(key), shown(value, 5)) for key, value in values.items()]
        rows = tuple((words, text, unit) for words, unit, text in named)
        self.table(TextTable(title, ("Quantity", "Value", "Unit"), rows))

    def findings(self, findings: "Findings") -> None:
        from analysis.findings import TextTable
        from analysis.report import tables

        self.say(f"\n{findings.title}{' (simulated)' if findings.simulated else ''}")
        if not findings.readings:
            self.table(tables.channel_table(findings))
        each_run = (tables.comparison_table(findings), tables.limit_table(findings))
        for table in findings.tables if findings.tables_first else ():
            self.table(tables.without_empty_columns(table))
        for table in () if findings.campaign else each_run:
            # One case at a time, and the reasons afterwards, so that 80 columns are enough.
            kept = [i for i, name in enumerate(table.header) if i and name not in ("Bound", "Why")]
            header = tuple(table.header[i] for i in kept)
            for case in dict.fromkeys(row[0] for row in table.rows):
                rows = tuple(tuple(row[i] for i in kept) for row in table.rows if row[0] == case)
                self.table(TextTable(f"{table.title}: {case}", header, rows))
        if not findings.campaign:
            self.table(tables.reading_table(findings))
        self.say()
        reasons: dict[str, list[str]] = {}
        for item in findings.comparisons:
            if item.verdict != "agrees":
                reasons.setdefault(f"{item.verdict}: {item.reason}", []).append(item.reading.title)
        for check in findings.checks:
            if not check.passed:
                reasons.setdefault(f"failed: {check.reason}", []).append(check.reading.title)
        for reason, titles in reasons.items():
            self.say(f"{reason} ({titles[0] if len(titles) == 1 else f'{len(titles)} quantities'})")
        self.warn(findings.warnings)
        if headline := tables.headline(findings):
            self.say(headline)

    def result(self, data: dict[str, Any]) -> None:
        if self._as_json:
            from analysis.findings import without_nan

            print(json.dumps(without_nan(data), indent=1, allow_nan=False))

    def _printable(self, text: str) -> str:
        """Without a file's control characters, and in plain signs where the console needs them."""
        encoding = self._stream.encoding or "ascii"
        for sign, plain in _PLAIN.items():
            if not sign.encode(encoding, "ignore"):
                text = text.replace(sign, plain)
        return "".join(" " if c != "\n" and unicodedata.category(c) == "Cc" else c for c in text)


class Progress:
    """A spinner on a terminal, and plain lines in a log. Always on standard error."""

    def __init__(self) -> None:
        from rich.console import Console

        self._status = Console(stderr=True).status("starting", spinner="line")
        self._log = Output(as_json=True)

    def __call__(self, text: str) -> None:
        from rich.text import Text

        if sys.stderr.isatty() and not text.startswith("warning"):
            self._status.update(Text(text))
            self._status.start()
        else:
            self.close()
            self._log.say(text)

    def confirm(self, question: str) -> bool:
        remedy = "a real stand moves unasked only with --yes, and manual steps need an operator"
        answer = self._answer(f"{question} Type yes to go on.", f"confirm; {remedy}")
        return answer.strip().lower() in ("y", "yes")

    def ask(self, question: str) -> str:
        return self._answer(question, "type a reading")

    def _answer(self, question: str, task: str) -> str:
        self.close()
        self._log.say(question)
        if not (answer := sys.stdin.readline() if sys.stdin else ""):
            raise InputError(f"nobody is there to {task}")
        return answer

    def close(self) -> None:
        self._status.stop()


def progress() -> closing[Progress]:
    return closing(Progress())
