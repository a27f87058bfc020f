"""One controller per stand, and a way to ask that controller to stop."""

import hashlib
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from analysis.errors import InputError
from rig.files.stand import Stand
from rig.safety.interrupts import StopRequest

_LOOK_S = 0.05


class StandBusyError(InputError):
    """Another controller has the stand."""


@contextmanager
def owning(
    stand: Stand, stop_request: StopRequest | None = None, wait_s: float = 0
) -> Iterator[None]:
    """Lock the stand's ports, whichever stand file names them. The system frees the locks of a
    process that dies."""
    with ExitStack() as stack:
        for port in _ports(stand):
            try:
                stack.enter_context(FileLock(_file(port, "lock"), timeout=wait_s, mode=0o666))
            except (Timeout, PermissionError):
                raise StandBusyError(
                    f"another knitrig is controlling the stand on {port}; wait for it, "
                    "or end it with `knitrig stop`"
                ) from None
        if stop_request:
            stack.enter_context(_heeding(_file(_ports(stand)[0], "stop"), stop_request))
        yield


@contextmanager
def asking_owner_to_stop(stand: Stand) -> Iterator[None]:
    notes = [_file(port, "stop") for port in _ports(stand)]
    try:
        for note in notes:
            note.touch()
        yield
    finally:
        for note in notes:
            note.unlink(missing_ok=True)


@contextmanager
def _heeding(note: Path, stop_request: StopRequest) -> Iterator[None]:
    done = threading.Event()

    def watch() -> None:
        while not done.wait(_LOOK_S):
            if note.exists():
                stop_request.ask("`knitrig stop`")

    note.unlink(missing_ok=True)
    thread = threading.Thread(target=watch, name="stop requests", daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def _ports(stand: Stand) -> list[str]:
    return [bus.port for bus in stand.bus] or [stand.name]


def _file(port: str, suffix: str) -> Path:
    device = str(Path(port).resolve()) if port.startswith("/") else port.lower()
    digest = hashlib.sha256(device.encode("utf-8", "replace")).hexdigest()[:16]
    return Path(tempfile.gettempdir()) / f"knitrig-{digest}.{suffix}"
