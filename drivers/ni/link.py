"""One user's connection to NI-DAQmx: it opens tasks, closes them, and translates errors."""

import contextlib
import re
from collections.abc import Callable, Iterator
from typing import Any

from drivers.ni.errors import NiError, explain
from drivers.ni.remote import DeadlineChannel
from drivers.ni.settings import NiSettings


def left_on_server(task: Any) -> bool:
    """Whether opening `task` attached to one of that name which a gRPC server already had."""
    return not task._close_on_exit  # nidaqmx has no public way to tell


class Link:
    def __init__(self, settings: NiSettings) -> None:
        self._settings = settings
        self._channel: DeadlineChannel | None = None
        self._tasks: list[Any] = []
        self._unanswered = False

    @contextlib.contextmanager
    def doing(self, what: str) -> Iterator[None]:
        """Every use of `nidaqmx` belongs inside this."""
        try:
            from nidaqmx import errors

            if self._settings.grpc and not self._channel:
                import nidaqmx._grpc_interpreter  # noqa: F401  (needs the whole grpc extra)

                self._channel = DeadlineChannel(self._settings)
        except ImportError as error:
            cause = f'the package {error.name} is missing; install it with pip install ".[ni]"'
            raise NiError(what, cause) from error
        self._unanswered = False
        try:
            yield
        except errors.DaqError as error:
            code = int(error.error_code)
            raise NiError(what, explain(code, str(error)), code) from error
        except errors.RpcError as error:
            self._unanswered = True
            raise NiError(what, self._explain_rpc(error)) from error
        except (errors.DaqNotFoundError, errors.DaqNotSupportedError) as error:
            cause = (
                "the NI-DAQmx driver is not installed on this computer; install it with "
                "`python -m nidaqmx installdriver`, or set grpc to a computer that has it"
            )
            raise NiError(what, cause) from error
        except errors.Error as error:
            raise NiError(what, str(error)) from error

    def name(self, role: str) -> str:
        """A gRPC server keeps a killed client's tasks. A fixed name finds them again."""
        return f"{self._settings.task_prefix}-{re.sub(r'[^a-z0-9]+', '-', role.lower())}"

    def options(self, name: str = "") -> Any:
        import nidaqmx

        return nidaqmx.GrpcSessionOptions(self._channel, name) if self._channel else None

    def task(self, role: str | None, vet: Callable[[Any], None] | None = None) -> Any:
        """An empty task. It replaces one left in that role, unless `vet` raises on seeing it."""
        import nidaqmx

        name = self.name(role) if role and self._channel else ""
        task = nidaqmx.Task(name, grpc_options=self.options(name))
        if left_on_server(task):
            if vet:
                vet(task)
            task.close()
            task = nidaqmx.Task(name, grpc_options=self.options(name))
        self._tasks.append(task)
        return task

    def close(self) -> None:
        """Never raises. A silent server is not waited for again: it keeps the tasks."""
        tasks, self._tasks = self._tasks, []
        for task in tasks:
            if not self._unanswered:
                with contextlib.suppress(NiError), self.doing("closing a task"):
                    task.close()
        if self._channel:
            self._channel.close()
        self._channel, self._unanswered = None, False

    def _explain_rpc(self, error: Any) -> str:
        server, status = f"the gRPC device server at {self._settings.grpc}", error.rpc_code.name
        if status == "DEADLINE_EXCEEDED":
            return f"{server} did not answer in time; check the network and the server"
        if status == "UNAVAILABLE":
            return f"{server} cannot be reached; check the address and that it is running"
        return f"{server} failed with {status}: {error.description}"


def device_names(settings: NiSettings) -> list[str]:
    """The chassis, modules and boards that NI-DAQmx knows."""
    with contextlib.closing(Link(settings)) as link, link.doing("listing devices"):
        from nidaqmx.system import System

        return list(System(link.options()).devices.device_names)
