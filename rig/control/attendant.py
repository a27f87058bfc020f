"""Whoever attends a study: a terminal, the console, a script, or nobody."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from analysis.errors import InputError
from rig.recording.recorder import Watcher
from rig.safety.interrupts import StopRequest

Confirm = Callable[[str], bool]
Ask = Callable[[str], str]
Progress = Callable[[str], None]


def nobody_types(question: str) -> str:
    raise InputError(f"nobody is there to answer {question!r}; give run_plan an `ask` function")


@dataclass(frozen=True)
class Attendant:
    """`counted` is told how many runs are done, of how many that are planned so far."""

    confirm: Confirm = lambda _: False
    ask: Ask = nobody_types
    progress: Progress = lambda _: None
    counted: Callable[[int, int], None] = lambda *_: None
    stop_request: StopRequest = field(default_factory=StopRequest)
    watcher: Watcher | None = None

    def require(self, question: str) -> None:
        if not self.confirm(question):
            raise InputError("the operator did not confirm, so the stand stays at rest")


@dataclass(frozen=True)
class Errand:
    """Something to do by hand. `request` says it to a simulated stand's stand-in."""

    text: str
    request: Mapping[str, Any]
