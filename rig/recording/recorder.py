"""A run on its way to disk, written by a thread that acquisition never waits for."""

import json
import os
import queue
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from analysis.machine import ChannelSpec
from analysis.runs import Manifest, Outcome
from analysis.runs.blocks import Samples
from analysis.runs.manifest import EVENTS_FILE, write_manifest
from drivers.interfaces import Block
from rig.recording.files import EventFile, SampleFiles

_BLOCK_S = 0.05
# On a virtual clock this many samples pass in less real time than that.
_VIRTUAL_BLOCK_SAMPLES = 10_000
_QUEUED_BLOCKS = 200
_DRAIN_S = 30.0
# Given up at the end, so that even a full disk has room for the outcome and its cause.
RESERVE_FILE, _RESERVE_BYTES = "reserve.tmp", 200_000


class Watcher(Protocol):
    """Sees a run as it happens, in the controller's thread. So it must neither wait nor raise."""

    def begin(self, folder: Path, manifest: Manifest) -> None:
        """Sampling begins, with the channels and the rate of this manifest."""

    def show(self, block: Block) -> None:
        """Every block that is acquired, stored or not."""

    def note(self, event: str, facts: Mapping[str, Any]) -> None: ...


class Recorder:
    """`failure` says why samples are no longer stored, once that is so."""

    def __init__(
        self,
        folder: Path,
        manifest: Manifest,
        patience_s: float = 0.0,
        watcher: Watcher | None = None,
    ) -> None:
        """`patience_s` is how long a full queue may be waited for, on a virtual clock."""
        write_manifest(folder, manifest)
        (folder / RESERVE_FILE).write_bytes(os.urandom(_RESERVE_BYTES))
        self.samples, self.watcher = 0, watcher
        self.failure: str | None = None
        self._folder, self._manifest, self._patience_s = folder, manifest, patience_s
        self._events = EventFile(folder / EVENTS_FILE)
        self._files = SampleFiles(folder, manifest.channels, manifest.rate_hz)
        self._gathered: list[Block] = []
        self._handed_over, self._fewest = 0, _VIRTUAL_BLOCK_SAMPLES if patience_s else 0
        self._torn = False
        self._queue: queue.SimpleQueue[Callable[[], object] | None] = queue.SimpleQueue()
        self._room = threading.Semaphore(_QUEUED_BLOCKS)
        self._thread = threading.Thread(target=self._write_all, name="recorder", daemon=True)
        self._thread.start()

    def begin(self, specs: Sequence[ChannelSpec], rate_hz: float) -> None:
        """Say what the DAQ really delivers, before its first block."""
        actual = {"channels": list(specs), "rate_hz": rate_hz}
        self._manifest = self._manifest.model_copy(update=actual)
        self._files = SampleFiles(self._folder, specs, rate_hz)
        self._queue.put(partial(write_manifest, self._folder, self._manifest))
        if self.watcher:
            self.watcher.begin(self._folder, self._manifest)

    def add(self, block: Block) -> None:
        self._gathered.append(block)
        self.samples += block.shape[1]
        if self.samples - self._handed_over >= max(self._fewest, _BLOCK_S * self._manifest.rate_hz):
            self._hand_over()

    def log(self, event: str, **facts: Any) -> None:
        self.log_later(event, lambda: [facts])
        if self.watcher:
            self.watcher.note(event, facts)

    def log_later(self, event: str, find: Callable[[], Iterable[Mapping[str, Any]]]) -> None:
        """One event for each set of facts, which are found in the writing thread."""
        self._queue.put(partial(self._write_events, {"event": event, "sample": self.samples}, find))

    def work(self, task: Callable[[], None], patience_s: float | None = None) -> None:
        """Have the writing thread deal with a block. Only so many may wait."""
        if self.failure:
            return
        if self._room.acquire(timeout=patience_s or self._patience_s):
            self._queue.put(self._room.release)
            self._queue.put(task)
        else:
            self.failure = f"the disk is too slow: {_QUEUED_BLOCKS * _BLOCK_S:g} s wait unwritten"

    def flush(self) -> str | None:
        """Wait until every sample is on disk. Returns why any were lost."""
        if self._gathered:
            self._hand_over(_DRAIN_S)
        drained = threading.Event()
        self._queue.put(drained.set)
        if not drained.wait(_DRAIN_S):
            self.failure = self.failure or "the disk does not respond"
        return self.failure

    def close(self, outcome: Outcome, cause: str | None, *, stop_verified: bool) -> Manifest:
        ending = {"outcome": outcome, "cause": cause, "stop_verified": stop_verified}
        manifest = self._manifest.model_copy(update={**ending, "samples": self.samples})
        self._queue.put(self._files.close)
        self._queue.put((self._folder / RESERVE_FILE).unlink)
        self._queue.put(partial(write_manifest, self._folder, manifest))
        self.log("end", **ending)
        self._queue.put(None)
        self._thread.join(_DRAIN_S)
        return manifest

    def _hand_over(self, patience_s: float | None = None) -> None:
        block = np.concatenate(self._gathered, axis=1, dtype=np.float32)
        self._gathered, self._handed_over = [], self.samples
        self.work(partial(self._write_block, block), patience_s)

    def _write_events(
        self, head: dict[str, Any], find: Callable[[], Iterable[Mapping[str, Any]]]
    ) -> None:
        for facts in find():
            text = json.dumps({**head, **facts}, ensure_ascii=False)
            self._events.write(text.encode("utf-8", "replace") + b"\n")

    def _write_block(self, block: Samples) -> None:
        if not self._torn:  # nothing after a torn block could be read back
            self._torn = True
            self._files.write(block)
            self._torn = False

    def _write_all(self) -> None:
        while (task := self._queue.get()) is not None:
            try:
                task()
            except Exception as error:  # this thread must live to write the outcome
                reason = getattr(error, "strerror", None) or repr(error)
                self.failure = self.failure or f"cannot write the run: {reason}"
