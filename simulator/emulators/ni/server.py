"""The gRPC server on loopback, and the faults that can be injected into it."""

import functools
import threading
from collections import Counter
from collections.abc import Callable, Mapping, Set
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from drivers.interfaces import Daq, DeviceError
from simulator.emulators.ni.calls import CALLS, WAITING, Reply
from simulator.emulators.ni.chassis import Chassis
from simulator.emulators.ni.lines import Lines
from simulator.emulators.ni.sampler import Sampler
from simulator.emulators.ni.status import RefusalError, Status
from simulator.emulators.ni.wiring import Terminal
from simulator.world import World

FAULTS = ("overflow", "partial-read", "timeout", "unplug", "stall")

# What the server can answer with its device unplugged.
_HOST_ONLY = ("GetSystemInfo", "CreateTask", "GetTaskAttribute", "ClearTask")
# What must see the outputs and the watchdog as they are now. Sampling catches up by itself.
_TIMELY = ("Start", "Stop", "Clear", "Write", "ReadDigitalLines", "ControlWatch", "GetWatch")
_WORKERS = 8
_STALL_POLL_S = 0.02


class NiEmulator:
    def __init__(
        self,
        world: World,
        source: Daq,
        terminals: Mapping[str, Terminal],
        outputs: Mapping[str, Callable[[bool], None]],
        high_at_power_up: Set[str] = frozenset(),
    ) -> None:
        """`outputs` are told each output terminal's electrical level; True is high."""
        self._world = world
        lines = Lines(world, outputs, high_at_power_up)
        self._chassis = Chassis(terminals, Sampler(world, source), lines)
        self._unplugged = False
        self._answering = threading.Event()
        self._answering.set()
        self._server: Any = None
        self._workers: ThreadPoolExecutor | None = None
        self.calls: Counter[str] = Counter()

    def serve(self, port: int = 0) -> str:
        if self._server:
            raise DeviceError("NI emulator: it is serving already")
        try:
            import grpc
            from nidaqmx._stubs import nidaqmx_pb2 as messages
        except ImportError as error:
            raise DeviceError(
                f'NI emulator: the package {error.name} is missing; run pip install ".[ni]"'
            ) from error
        handlers = {
            name: grpc.unary_unary_rpc_method_handler(
                functools.partial(self._answer, name, getattr(messages, f"{name}Response")),
                getattr(messages, f"{name}Request").FromString,
                getattr(messages, f"{name}Response").SerializeToString,
            )
            for name in CALLS
        }
        workers = ThreadPoolExecutor(_WORKERS, "ni-emulator")
        service = grpc.method_handlers_generic_handler("nidaqmx_grpc.NiDAQmx", handlers)
        server = grpc.server(workers, [service], options=[("grpc.so_reuseport", 0)])
        try:
            port = server.add_insecure_port(f"127.0.0.1:{port}")
        except RuntimeError as error:
            raise DeviceError(f"NI emulator: cannot listen on port {port}") from error
        server.start()
        self._server, self._workers = server, workers
        return f"127.0.0.1:{port}"

    def close(self) -> None:
        """Stop serving and sampling. An armed watchdog runs on, as it would in the chassis."""
        if self._server:
            self._server.stop(None).wait()
        with self._world.lock:
            for task in self._chassis.tasks.values():
                if task.kind != "watchdog":
                    self._chassis.stop(task)
        if self._workers:
            self._workers.shutdown()
        self._server = self._workers = None

    def inject(self, fault: str) -> None:
        """The first three faults end with the acquisition; the others last until `recover`."""
        if fault not in FAULTS:
            raise ValueError(f"unknown NI fault {fault!r}; choose from {', '.join(FAULTS)}")
        with self._world.lock:
            if fault == "stall":
                self._answering.clear()
            elif fault == "unplug":
                self._unplugged = True
            else:
                self._chassis.sampler.fault = fault

    def recover(self) -> None:
        """Plug the device back in, and answer again. Sampling does not survive an unplugging."""
        with self._world.lock:
            for task in self._chassis.tasks.values():
                if self._unplugged and task.channels:
                    self._chassis.stop(task)
            self._unplugged = False
            self._answering.set()

    def _answer(self, name: str, reply: Any, request: Any, context: Any) -> Any:
        import grpc

        while not self._answering.wait(_STALL_POLL_S) and context.is_active():
            pass
        if not context.is_active():  # a command that its sender gave up on must not act late
            context.abort(grpc.StatusCode.CANCELLED, "the client has gone")
        try:
            return reply(**(self._perform(name, request) or {}))
        except RefusalError as refusal:
            context.set_trailing_metadata([("ni-error", str(refusal.status.value))])
            context.abort(grpc.StatusCode.UNKNOWN, str(refusal))

    def _perform(self, name: str, request: Any) -> Reply:
        with self._world.lock:
            self.calls[name] += 1
            if self._unplugged and not name.startswith(_HOST_ONLY):
                raise RefusalError(Status.DEVICE_GONE, "the device is not present")
            if self._unplugged and name == "GetSystemInfoAttributeString":
                return {"value": ""}
            if self._unplugged and name == "ClearTask":
                task = self._chassis.task(request.task.name)
                task.running &= task.kind != "watchdog"  # the timer is in the device, and runs on
            if name.startswith(_TIMELY):
                self._world.catch_up()
            if name not in WAITING:
                return CALLS[name](self._chassis, request)
        return CALLS[name](self._chassis, request)
