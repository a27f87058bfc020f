"""The display, as one task of the controller's process sees it."""

import queue
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.machine.channels import GAUGES
from analysis.runs import Manifest
from drivers.interfaces import Block
from rig.control.attendant import Attendant
from rig.control.orders import Orders
from rig.live.messages import Asked, Began, Counted, Message, Noted, Said, Zeroed
from rig.live.ring import Ring

_ZERO_S = 0.1


class Desk:
    """An attendant and a watcher. It holds an in-process simulated stand to the wall clock."""

    def __init__(self, send: Callable[[Message], None], ring: Ring) -> None:
        self.orders = Orders()
        self.attendant = Attendant(
            confirm=lambda question: self._reply(question, typed=False) is True,
            ask=self._ask,
            progress=lambda text: send(Said(text)),
            counted=lambda done, planned: send(Counted(done, planned)),
            watcher=self,
        )
        self._send, self._ring = send, ring
        self._replies: queue.SimpleQueue[str | bool] = queue.SimpleQueue()
        self._samples = 0

    def receive(self, kind: str, content: Any) -> None:
        if kind == "stop":
            self.attendant.stop_request.ask(content)
            self._replies.put(False)
        elif kind == "answer":
            self._replies.put(content)
        else:
            self.orders.give(*content)

    def begin(self, folder: Path, manifest: Manifest) -> None:
        self._manifest, self._run, self._samples = manifest, self._ring.begin(), 0
        self._due_s = time.monotonic()
        self._send(Began(self._run, folder, manifest, _limits(manifest.stand)))

    def show(self, block: Block) -> None:
        self._ring.write(block)
        self._samples += block.shape[1]
        if "simulation" in self._manifest.stand:
            now_s = time.monotonic()
            self._due_s = max(self._due_s + block.shape[1] / self._manifest.rate_hz, now_s - 0.1)
            time.sleep(max(0.0, self._due_s - now_s))

    def note(self, event: str, facts: Mapping[str, Any]) -> None:
        self._send(Noted(event, facts, self._samples))
        if event == "zero" and facts["when"] != "after":
            specs, since = (
                self._manifest.channels,
                self._samples - round(_ZERO_S * self._manifest.rate_hz),
            )
            means = self._ring.read(self._run, len(specs), max(0, since))[1].mean(axis=1)
            zeros = {
                spec.name: float(mean)
                for spec, mean in zip(specs, means, strict=True)
                if np.isfinite(mean)
                and (spec.zero or (facts["when"] == "asked" and spec.measures in GAUGES))
            }
            self._send(Zeroed(zeros))

    def _ask(self, question: str) -> str:
        if not isinstance(reply := self._reply(question, typed=True), str):
            raise InputError("the operator typed no reading")
        return reply

    def _reply(self, question: str, *, typed: bool) -> str | bool:
        while not self._replies.empty():  # a second click is no answer to the next question
            self._replies.get()
        if self.attendant.stop_request.by:
            return False
        self._send(Asked(question, typed))
        return self._replies.get()


def _limits(stand: Mapping[str, Any]) -> dict[str, float]:
    found = {}
    for table in stand["channel"]:
        levels = [table.get("limit"), table.get("full_scale")]
        levels += [stand["limits"]["speed_rad_s"]] if table["measures"] == "speed" else []
        if any(levels):
            found[table["name"]] = min(filter(None, levels))
    return found
