"""What a study needs of its stand between runs: a real one, an in-process one, or none."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

from analysis.errors import InputError
from analysis.machine import Machine
from analysis.runs import Manifest
from analysis.userfiles import flattened
from rig.control.attendant import Attendant, Errand
from rig.control.connect import connect
from rig.control.devices import Devices
from rig.control.fixture import record_loads
from rig.control.run import Job, record_run
from rig.control.virtual import virtual_bench
from rig.recording.recorder import Recorder
from rig.safety.arming import refusals
from rig.safety.latch import Latch
from rig.safety.ownership import owning
from simulator.serve.operator import ask_operator

_NOT_PARTS = {"name", "source", "assumed", "fitted_to", "tolerance"}


class Session(Protocol):
    def prepare(self, job: Job, chores: Sequence[str]) -> None:
        """Get the stand ready for a run, after the plan's manual steps. InputError refuses it, and
        nothing has moved."""

    def run(self, job: Job, folder: Path) -> Manifest: ...


class VirtualSession:
    """Each run gets a fresh simulated machine, as its case describes it."""

    def __init__(self, source: Path, attendant: Attendant) -> None:
        self._source, self._attendant = source, attendant

    def prepare(self, job: Job, chores: Sequence[str]) -> None:
        manifest = job.manifest
        seed = (manifest.seed, manifest.trial.number if manifest.trial else 1)
        self._bench = virtual_bench(job.stand, manifest.machine, seed)
        with self._bench.connect(self._source) as devices:
            _refuse(refusals(devices))
        _pretend(chores, self._attendant)

    def run(self, job: Job, folder: Path) -> Manifest:
        stop_request, watcher = self._attendant.stop_request, self._attendant.watcher
        with self._bench.connect(self._source) as devices, stop_request.on_signals():
            if job.uses == "drive":
                return record_run(folder, job, devices, stop_request, watcher)
            return record_loads(folder, job, devices, stop_request, watcher, self._carry_out)

    def _carry_out(self, errand: Errand) -> None:
        _pretend([errand.text], self._attendant)
        self._bench.virtual.put_on(errand.request)


class RealSession:
    """`machines` are those of the plan, in its order. With `yes` the stand moves unasked."""

    def __init__(
        self,
        devices: Devices,
        latch: Latch,
        machines: Sequence[Machine],
        attendant: Attendant,
        yes: bool,
    ) -> None:
        self._devices, self._latch, self._machines = devices, latch, machines
        self._attendant, self._yes = attendant, yes
        self._fitted: Machine | None = None

    def prepare(self, job: Job, chores: Sequence[str]) -> None:
        served, machine = job.stand.served, job.manifest.machine
        self._operator_port = served.operator_port if served else None
        if job.uses == "drive":
            latched = self._latch.problem()
            _refuse([*([latched] if latched else []), *refusals(self._devices)])
        if served:
            _pretend(chores, self._attendant)
        lines = [*([] if served else chores)]
        others = [self._fitted] if self._fitted else self._machines
        changes = {k: v for other in others for k, v in changed_values(other, machine).items()}
        if changes and not self._yes:
            listed = "".join(f"\n  {key} = {value}" for key, value in changes.items())
            lines.append(f"For {job.manifest.case!r} the machine must have:{listed}")
        if lines:
            lines.insert(0, "Isolate the machine before you work on it.")
        if lines or not (self._fitted or self._yes):
            moves = f"{machine.name} on {job.stand.name!r} is about to move. Is everyone clear?"
            stays = "Loads will be put on by hand. Is the machine isolated?"
            self._attendant.require("\n".join([*lines, moves if job.uses == "drive" else stays]))
        self._fitted = machine
        if served:
            ask_operator(served.operator_port, {"fit": changed_values(self._machines[0], machine)})

    def run(self, job: Job, folder: Path) -> Manifest:
        stop_request, watcher = self._attendant.stop_request, self._attendant.watcher
        if job.uses != "drive":  # Ctrl-C must break into a prompt, and there is nothing to stop
            return record_loads(folder, job, self._devices, stop_request, watcher, self._carry_out)
        with stop_request.on_signals():
            self._latch.before(folder)
            manifest = record_run(folder, job, self._devices, stop_request, watcher)
            self._latch.after(folder, manifest)
        return manifest

    def _carry_out(self, errand: Errand) -> None:
        if self._operator_port:
            _pretend([errand.text], self._attendant)
            ask_operator(self._operator_port, dict(errand.request))
        else:
            self._attendant.require(errand.text)


class HandSession:
    """No device is used: a run is its manual steps, and the readings that are typed after it."""

    def __init__(self, attendant: Attendant) -> None:
        self._attendant = attendant

    def prepare(self, job: Job, chores: Sequence[str]) -> None:
        if chores:
            self._attendant.require("\n".join(chores))

    def run(self, job: Job, folder: Path) -> Manifest:
        return Recorder(folder, job.manifest).close("completed", None, stop_verified=False)


@contextmanager
def open_session(
    jobs: Sequence[Job], source: Path, attendant: Attendant, yes: bool
) -> Iterator[Session]:
    """`source` is the stand file."""
    stand, machines = jobs[0].stand, [job.manifest.machine for job in jobs]
    if jobs[0].uses == "nothing":
        yield HandSession(attendant)
    elif stand.simulation:
        yield VirtualSession(source, attendant)
    else:
        if yes and not stand.served and any(changed_values(machines[0], m) for m in machines):
            raise InputError(
                "the plan's cases have different machines, so somebody must change parts between "
                "them; run it without --yes, or make one plan for each machine"
            )
        with owning(stand, attendant.stop_request), connect(stand, source) as devices:
            yield RealSession(devices, Latch(source), machines, attendant, yes)


def changed_values(old: Machine, new: Machine) -> dict[str, Any]:
    before, after = (dict(flattened(m.model_dump(exclude=_NOT_PARTS))) for m in (old, new))
    return {key: value for key, value in after.items() if before.get(key) != value}


def _pretend(chores: Sequence[str], attendant: Attendant) -> None:
    for text in chores:
        attendant.progress(f"simulated operator: {text}")


def _refuse(problems: list[str]) -> None:
    if problems:
        raise InputError("\n- ".join(["the stand cannot be armed:", *problems]))
