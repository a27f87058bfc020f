"""The states of a run, and the latch that keeps the first cause of its end."""

from collections.abc import Callable
from typing import Literal

from analysis.runs import Outcome

State = Literal["idle", "arming", "running", "stopping", "stopped", "faulted"]

_NEXT: dict[State, tuple[State, ...]] = {
    "idle": ("arming",),
    "arming": ("running", "stopping"),
    "running": ("stopping",),
    "stopping": ("stopped", "faulted"),
    "stopped": (),
    "faulted": (),
}


class TripError(Exception):
    """An interlock tripped, or the stand did not do what it was told."""


class StopRequestedError(Exception):
    """Somebody asked for a stop. That is no fault."""


class RunState:
    """There is no way back: a run that has begun to stop never moves the stand again."""

    def __init__(self, log: Callable[..., None]) -> None:
        self.state: State = "idle"
        self.outcome: Outcome = "completed"
        self.cause: str | None = None
        self._log = log

    def enter(self, state: State) -> None:
        if state not in _NEXT[self.state]:
            raise TripError(f"the stand cannot go from {self.state} to {state}")
        self.state = state
        self._log("state", state=state)

    def latch(self, outcome: Outcome, cause: str) -> None:
        """Later causes are logged, but do not replace the first."""
        self._log(outcome, cause=cause, state=self.state, first=self.cause is None)
        if self.cause is None:
            self.outcome, self.cause = outcome, cause
