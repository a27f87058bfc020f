"""What a study needs of its stand between runs, for a real stand and for an in-process one."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

from analysis.errors import InputError
from analysis.machine import Machine
from analysis.runs import Manifest
from analysis.userfiles import flattened
from rig.control.connect import connect
from rig.control.devices import Devices
from rig.control.run import Job, record_run
from rig.control.virtual import virtual_bench
from rig.files.stand import Stand
from rig.safety.arming import refusals
from rig.safety.interrupts import StopRequest
from rig.safety.latch import Latch
from rig.safety.ownership import owning
from simulator.serve.operator import ask_operator

Confirm = Callable[[str], bool]

_NOT_PARTS = {"name", "source", "assumed", "tolerance"}


class Session(Protocol):
    def prepare(self, job: Job) -> None:
        """Get the stand ready for a run. InputError refuses it, and nothing has moved."""

    def run(self, job: Job, folder: Path) -> Manifest: ...


class VirtualSession:
    """Each run gets a fresh simulated machine, as its case describes it."""

    def __init__(self, source: Path, stop_request: StopRequest) -> None:
        self._source, self._stop_request = source, stop_request
        self._runs = 0

    def prepare(self, job: Job) -> None:
        self._runs += 1
        self._bench = virtual_bench(
            job.stand, job.manifest.machine, (job.manifest.seed, self._runs)
        )
        with self._bench.connect(self._source) as devices:
            _refuse(refusals(devices))

    def run(self, job: Job, folder: Path) -> Manifest:
        with self._bench.connect(self._source) as devices, self._stop_request.on_signals():
            return record_run(folder, job, devices, self._stop_request)


class RealSession:
    """`confirm` asks the operator; None goes ahead unasked."""

    def __init__(
        self, devices: Devices, latch: Latch, confirm: Confirm | None, stop_request: StopRequest
    ) -> None:
        self._devices, self._latch, self._confirm = devices, latch, confirm
        self._stop_request = stop_request
        self._fitted: list[Machine] = []

    def prepare(self, job: Job) -> None:
        latched = self._latch.problem()
        _refuse([*([latched] if latched else []), *refusals(self._devices)])
        machine, question = job.manifest.machine, None
        if not self._fitted:
            question = f"{machine.name} on {job.stand.name!r} is about to move."
        elif changes := changed_values(self._fitted[-1], machine):
            listed = "".join(f"\n  {key} = {value}" for key, value in changes.items())
            question = f"Isolate the machine, and change it for {job.manifest.case!r}:{listed}\n"
        if question and self._confirm and not self._confirm(f"{question} Is everyone clear?"):
            raise InputError("the operator did not confirm, so the stand stays at rest")
        self._fitted.append(machine)
        if job.stand.served:
            changes = changed_values(self._fitted[0], machine)
            ask_operator(job.stand.served.operator_port, {"fit": changes})

    def run(self, job: Job, folder: Path) -> Manifest:
        with self._stop_request.on_signals():
            self._latch.before(folder)
            manifest = record_run(folder, job, self._devices, self._stop_request)
            self._latch.after(folder, manifest)
        return manifest


@contextmanager
def real_session(
    stand: Stand, source: Path, confirm: Confirm | None, stop_request: StopRequest
) -> Iterator[Session]:
    with owning(stand, stop_request), connect(stand, source) as devices:
        yield RealSession(devices, Latch(source), confirm, stop_request)


def changed_values(old: Machine, new: Machine) -> dict[str, Any]:
    before, after = (dict(flattened(m.model_dump(exclude=_NOT_PARTS))) for m in (old, new))
    return {key: value for key, value in after.items() if before.get(key) != value}


def _refuse(problems: list[str]) -> None:
    if problems:
        raise InputError("\n- ".join(["the stand cannot be armed:", *problems]))
