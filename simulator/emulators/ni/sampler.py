"""The chassis's one sample clock, which fills the buffers of the tasks that run on it."""

import functools

import numpy as np

from drivers.interfaces import Block, Daq
from simulator.emulators.ni.channels import Bridge
from simulator.emulators.ni.status import RefusalError, Status
from simulator.emulators.ni.task import Task
from simulator.world import World

_TENDING_S = 0.25
_NULL_RATE_HZ, _NULL_SAMPLES = 2000.0, 100


class Sampler:
    """Its callers hold the world's lock, except for `read`, which waits."""

    def __init__(self, world: World, source: Daq) -> None:
        self._world, self._source = world, source
        self._tasks: list[Task] = []
        self._names: list[str] = []
        self._rate_hz = 0.0
        self._filling = False
        self.fault: str | None = None

    @property
    def ticking(self) -> bool:
        return bool(self._tasks)

    def start(self, leader: Task, followers: list[Task]) -> None:
        tasks, self._rate_hz = [leader, *followers], leader.rate_hz
        channels = [channel for task in tasks for channel in task.channels]
        for channel in channels:
            channel.begin(self._rate_hz)
        self._names = list(dict.fromkeys(channel.wired.channel for channel in channels))
        self._source.start(self._names, self._rate_hz)
        self._tasks = tasks
        self._world.after(_TENDING_S, functools.partial(self._tend, tasks))

    def stop(self, task: Task) -> None:
        if task in self._tasks[1:]:
            self._tasks.remove(task)
        elif task in self._tasks:
            self._tasks, self.fault = [], None
            self._source.close()

    def null(self, bridges: list[Bridge]) -> None:
        self._source.start([bridge.wired.channel for bridge in bridges], _NULL_RATE_HZ)
        try:
            block = self._source.read(_NULL_SAMPLES)
        finally:
            self._source.close()
        for bridge, values in zip(bridges, block, strict=True):
            bridge.null(values)

    def fill(self) -> None:
        if not self._tasks or self._filling:
            return
        self._filling = True  # the source runs the world's timers, and `_tend` is one of them
        try:
            block = self._source.read(self._source.backlog())
        finally:
            self._filling = False
        if self.fault == "timeout" or not block.size:
            return
        rows = dict(zip(self._names, block, strict=True))
        for task in self._tasks:
            if not task.overflowed:
                task.put(np.array([x.convert(rows[x.wired.channel]) for x in task.channels]))

    def read(self, task: Task, samples: int, timeout_s: float) -> Block:
        clock = self._world.clock
        deadline_s = clock.now_s() + timeout_s
        while True:
            with self._world.lock:
                if (block := self._try_read(task, samples)) is not None:
                    return block
                missing_s = max(1, samples - task.waiting) / (self._rate_hz or task.rate_hz)
            if timeout_s >= 0 and clock.now_s() >= deadline_s:
                raise RefusalError(Status.TIMED_OUT, "the samples have not been acquired yet")
            clock.sleep(min(missing_s, _TENDING_S))

    def _try_read(self, task: Task, samples: int) -> Block | None:
        if not task.running:
            raise RefusalError(Status.NOT_RUNNING, "the task is not running")
        if task.waiting < samples or task.kind == "analog":
            self.fill()
        if self.fault == "overflow":
            task.overflow()
        if task.overflowed:
            raise RefusalError(Status.OVERWRITTEN, "unread samples were overwritten")
        if task.waiting < samples or self.fault == "timeout":
            return None
        if self.fault == "partial-read":
            self.fault, samples = None, samples // 2
        return task.take(samples)

    def _tend(self, tasks: list[Task]) -> None:
        """With its client dead, an acquisition must not pile up samples for ever."""
        if tasks is not self._tasks:
            return
        self.fill()
        if tasks[0].overflowed and not self._filling:
            self.stop(tasks[0])
        else:
            self._world.after(_TENDING_S, functools.partial(self._tend, tasks))
