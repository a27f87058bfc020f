"""The timer in an NI device that drives output lines to safe levels unless it is refreshed."""

import contextlib
import math
import threading
from collections.abc import Iterator, Mapping
from typing import Any

from drivers.interfaces import DeviceError
from drivers.ni.errors import EXPIRED, EXPIRY_CODES, NiError
from drivers.ni.inputs import single_line
from drivers.ni.link import Link, left_on_server
from drivers.ni.settings import NiSettings

_NEVER_S = -1.0
_NOT_RUNNING = -200983


class NiWatchdog:
    def __init__(
        self, settings: NiSettings, device: str, safe_levels: Mapping[str, bool], hold_s: float
    ) -> None:
        """`safe_levels` gives each guarded terminal's electrical level on expiry; True is high."""
        if not safe_levels or not 0 < hold_s < math.inf:
            raise ValueError("an NI watchdog needs at least one line and a positive hold_s")
        self._safe_levels = {single_line(line): high for line, high in safe_levels.items()}
        self._device, self._hold_s, self._what = device, hold_s, f"watchdog of {device}"
        self._link, self._lock = Link(settings), threading.Lock()
        self._armed: Any = None
        self._expired = False
        self._setup_s, self._set_up = settings.setup_timeout_s, threading.Event()

    @property
    def hold_s(self) -> float:
        return self._hold_s

    def problems(self) -> list[str]:
        try:
            with self._using():
                self._refuse_if_expired()
        except DeviceError as error:
            return [str(error)]
        return []

    def arm(self) -> None:
        with self._using():
            self._refuse_if_expired()
            if self._armed is None:
                task, _ = self._open(self._hold_s)
                try:
                    self._start(task)
                except Exception:
                    task.close()
                    raise
                self._armed = task
                self._set_up = threading.Event()
                threading.Thread(target=self._bridge, args=[self._set_up], daemon=True).start()

    def _bridge(self, set_up: threading.Event) -> None:
        """Starting the other tasks can take longer than one hold, and must follow the arming."""
        for _ in range(math.ceil(4 * self._setup_s / self._hold_s)):
            if set_up.wait(self._hold_s / 4):
                return
            with contextlib.suppress(DeviceError), self._using():
                if not set_up.is_set():
                    self._armed.reset_timer()

    def refresh(self) -> None:
        self._set_up.set()
        with self._using():
            if self._armed is None:
                raise NiError(self._what, EXPIRED if self._expired else "it is not armed")
            self._armed.reset_timer()
            self._refuse_if_expired()

    def release(self) -> None:
        """Disarm, switching nothing: call it only once the guarded lines are known to be safe."""
        self._set_up.set()
        if self._armed is None:
            return
        with self._using():
            # A device that cannot be asked stays armed, and so drops the lines by itself.
            self._expired |= bool(self._armed.expired)
            task, self._armed = self._armed, None
            task.close()

    def clear(self) -> None:
        """Unlock an expired device, on the operator's word. It then has to be armed again."""
        self._set_up.set()
        with self._using():
            if self._armed is not None and not (self._expired or self._armed.expired):
                return
            task, self._armed = self._armed, None
            if task is None:
                task, running = self._find()
                if running and not task.expired:
                    raise self._in_use()
            with contextlib.closing(task):
                task.clear_expiration()
            self._expired = False
            self._refuse_if_expired()

    def _refuse_if_expired(self) -> None:
        if not self._expired:
            self._expired = bool(self._armed.expired) if self._armed else self._probe()
        if self._expired:
            raise NiError(self._what, EXPIRED)

    def _probe(self) -> bool:
        """Only a running task tells of expiry, so run one whose timer never runs out."""
        task, running = self._find()
        if running:
            # Not ours to close: that would disarm it, or hide why the stand stopped.
            if task.expired:
                return True
            raise self._in_use()
        with contextlib.closing(task):
            self._start(task)
            return bool(task.expired)

    def _find(self) -> tuple[Any, bool]:
        """A running task that a gRPC server still has, or else a new one that never expires."""
        from nidaqmx.errors import DaqError

        task, found = self._open(_NEVER_S)
        if not found:
            return task, False
        try:
            if task.expired or task.timeout != _NEVER_S:
                return task, True
        except DaqError as error:
            if error.error_code != _NOT_RUNNING:
                raise
        task.close()  # its client died while setting it up, so it guards nothing
        return self._open(_NEVER_S)[0], False

    def _open(self, timeout_s: float) -> tuple[Any, bool]:
        from nidaqmx.system.watchdog import WatchdogTask

        name = self._link.name(f"watchdog-{self._device}")
        options = self._link.options(name)
        task = WatchdogTask(self._device, name if options else "", timeout_s, options)
        found = left_on_server(task)
        task._close_on_exit = False  # being left to expire is its purpose, not a leak to warn of
        return task, found

    def _start(self, task: Any) -> None:
        from nidaqmx.constants import Level
        from nidaqmx.types import DOExpirationState

        task.cfg_watchdog_do_expir_states(
            [
                DOExpirationState(line, Level.HIGH if high else Level.LOW)
                for line, high in self._safe_levels.items()
            ]
        )
        task.start()

    def _in_use(self) -> NiError:
        return NiError(self._what, "another program has armed it; stop that program first")

    @contextlib.contextmanager
    def _using(self) -> Iterator[None]:
        with self._lock:
            try:
                with self._link.doing(self._what):
                    yield
            except NiError as error:
                self._expired |= error.code in EXPIRY_CODES
                raise
            finally:
                if self._armed is None:
                    self._link.close()
