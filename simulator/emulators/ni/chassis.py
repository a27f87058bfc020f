"""The chassis: which terminals exist, which task holds them, and what starting a task does."""

import itertools
import re
from collections.abc import Collection, Mapping

from simulator.emulators.ni.lines import Lines
from simulator.emulators.ni.sampler import Sampler
from simulator.emulators.ni.status import RefusalError, Status
from simulator.emulators.ni.task import Task
from simulator.emulators.ni.wiring import Terminal


class Chassis:
    """Like NI's server, it keeps a task until some client clears it."""

    def __init__(self, terminals: Mapping[str, Terminal], sampler: Sampler, lines: Lines) -> None:
        self.sampler, self.lines = sampler, lines
        self._terminals = dict(terminals)
        modules = {terminal.split("/")[0] for terminal in [*terminals, *lines.levels]}
        self._carriers = sorted({re.sub(r"Mod\d+$", "", module) for module in modules})
        self.devices = sorted({*modules, *self._carriers})
        self.tasks: dict[str, Task] = {}
        self._numbers = itertools.count()

    def open(self, name: str) -> tuple[Task, bool]:
        """The task of that name, and whether it is new."""
        name = name or f"_unnamedTask<{next(self._numbers)}>"
        new = name not in self.tasks
        return self.tasks.setdefault(name, Task(name)), new

    def task(self, name: str) -> Task:
        if name not in self.tasks:
            raise RefusalError(Status.NO_SUCH_TASK, f"there is no task {name}")
        return self.tasks[name]

    def check_device(self, device: str) -> None:
        if device not in self.devices:
            raise RefusalError(Status.NO_SUCH_DEVICE, f"there is no device {device}")

    def check_terminal(self, terminal: str, known: Collection[str]) -> None:
        self.check_device(terminal.split("/")[0])
        if terminal not in known:
            raise RefusalError(Status.NO_SUCH_TERMINAL, f"there is no such terminal as {terminal}")

    def wired(self, terminal: str, *kinds: str) -> Terminal:
        self.check_terminal(terminal, self._terminals)
        wired = self._terminals[terminal]
        if wired.kind not in kinds:
            raise RefusalError(Status.BAD_VALUE, f"{terminal} is a {wired.kind} input")
        return wired

    def clock_terminal(self, task: Task) -> str:
        if not task.reserved:
            raise RefusalError(Status.NOT_RUNNING, "the task has no timing engine yet")
        carrier = re.sub(r"Mod\d+$", "", task.terminals[0].split("/")[0])
        return f"/{carrier}/ai/SampleClock"

    def reserve(self, task: Task) -> None:
        if task.kind is None:
            raise RefusalError(Status.NO_CHANNELS, "the task has no channels")
        exclusive = task.kind in ("analog", "digital", "watchdog")
        for other in self.tasks.values():
            shared = set(other.terminals) & set(task.terminals)
            if (
                other is not task
                and other.reserved
                and (shared or (exclusive and other.kind == task.kind))
            ):
                raise RefusalError(Status.RESERVED, f"task {other.name} holds the resource")
        task.reserved = True

    def start(self, task: Task) -> None:
        if task.running:
            return
        follows = task.kind in ("counter", "digital")
        if follows and task.clock not in [f"/{name}/ai/SampleClock" for name in self._carriers]:
            raise RefusalError(Status.NO_SUCH_ROUTE, f"no clock at {task.clock!r}")
        if follows and self.sampler.ticking:
            raise RefusalError(Status.RESERVED, "joining a running clock is not emulated")
        self.reserve(task)
        task.empty()
        task.awaits_clock = follows
        if task.kind == "analog":
            followers = [other for other in self.tasks.values() if other.awaits_clock]
            self.sampler.start(task, followers)
            for follower in followers:
                follower.awaits_clock = False
        elif task.kind == "watchdog":
            self.lines.restart_timer(task)
        task.running = True

    def stop(self, task: Task) -> None:
        self.sampler.stop(task)
        if task.kind == "watchdog" and task.running:
            self.lines.stop_timer()
        task.running = task.reserved = task.awaits_clock = False
