"""An operator's orders under manual control, from another thread."""

import queue
import time

# A display that has not said "jog" for this long may be frozen with the button down.
JOG_HOLD_S = 0.4


class Orders:
    """For as long as "jog" is repeated, the machine runs at so many percent of its speed; 0
    ends that. "clutch" and "brake" take 1 or 0. "zero" and "finish" take nothing."""

    def __init__(self) -> None:
        self._waiting: queue.SimpleQueue[tuple[str, float]] = queue.SimpleQueue()
        self._jog = (0.0, 0.0)

    def give(self, name: str, value: float) -> None:
        if name == "jog":
            self._jog = (value, time.monotonic() + JOG_HOLD_S)
        else:
            self._waiting.put((name, value))

    @property
    def jog_percent(self) -> float:
        percent, until_s = self._jog
        return percent if time.monotonic() < until_s else 0.0

    def take(self) -> tuple[str, float] | None:
        return None if self._waiting.empty() else self._waiting.get()
