"""The controller's process. Threads talk to the display, so the controller never waits for it."""

import pkgutil
import queue
import signal
import threading
import traceback
from contextlib import suppress
from importlib import import_module
from typing import Any

from analysis.errors import InputError
from drivers import DeviceError
from rig.live.desk import Desk
from rig.live.messages import Ended, Message
from rig.live.ring import Ring
from rig.safety.remedies import remedy_for

Outbox = queue.SimpleQueue[Message]
Tasks = queue.SimpleQueue[tuple[Desk, str, tuple[Any, ...]] | None]


def serve(link: Any, shared: tuple[Any, Any]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a run listens for it by itself
    outbox, tasks = Outbox(), Tasks()
    threading.Thread(target=_speak, args=(link, outbox), daemon=True).start()
    threading.Thread(target=_listen, args=(link, outbox, tasks, Ring(*shared)), daemon=True).start()
    import_module("rig.live.tasks")  # while the operator is still choosing
    while task := tasks.get():
        outbox.put(_carry_out(*task))


def _carry_out(desk: Desk, name: str, arguments: tuple[Any, ...]) -> Ended:
    try:
        ended: Ended = pkgutil.resolve_name(name)(desk, *arguments)
    except DeviceError as error:
        return Ended("fault", str(error), remedy_for(str(error)))
    except (InputError, OSError) as error:
        return Ended("refused", str(error))
    except Exception as error:
        traceback.print_exc()
        return Ended("fault", f"{type(error).__name__}: {error}", "This is a bug; report it.")
    return ended


def _speak(link: Any, outbox: Outbox) -> None:
    with suppress(OSError):
        while True:
            link.send(outbox.get())


def _listen(link: Any, outbox: Outbox, tasks: Tasks, ring: Ring) -> None:
    """Each task has a desk of its own, so no stop or answer can reach a later one."""
    desk = Desk(outbox.put, ring)
    try:
        while True:
            kind, content = link.recv()
            if kind == "task":
                desk = Desk(outbox.put, ring)
                tasks.put((desk, content[0], content[1]))
            else:
                desk.receive(kind, content)
    except (EOFError, OSError):
        pass
    finally:
        desk.receive("stop", "the console's ending")
        tasks.put(None)
