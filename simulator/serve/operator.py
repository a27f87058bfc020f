"""A stand-in for the operator's hands: it changes parts, hangs weights, and resets the drive.

One line of JSON goes each way over loopback.
"""

import json
import socket
from collections.abc import Callable
from typing import Any

from analysis.errors import InputError
from analysis.machine import with_values
from drivers.interfaces import DeviceError
from simulator.stand import VirtualStand

_TIMEOUT_S = 5.0
_LONGEST_LINE = 100_000


def ask_operator(port: int, request: dict[str, Any]) -> None:
    """`{"fit": values}` changes the served machine by these values; `{"reset": true}` mends it.
    Other keys are those of `VirtualStand.put_on`."""
    try:
        with socket.create_connection(("127.0.0.1", port), _TIMEOUT_S) as link:
            link.sendall(json.dumps(request).encode("ascii") + b"\n")
            with link.makefile("rb") as replies:
                refusal = json.loads(replies.readline(_LONGEST_LINE))
    except (OSError, ValueError) as error:
        raise DeviceError(f"`knitrig sim serve` does not answer on port {port}: {error}") from None
    if refusal:
        raise InputError(str(refusal))


class Operator:
    def __init__(self, stand: VirtualStand, mend: Callable[[], None]) -> None:
        self._stand, self._mend, self._machine = stand, mend, stand.world.machine

    def converse(self, client: socket.socket) -> None:
        with client.makefile("rb") as requests:
            line = requests.readline(_LONGEST_LINE)
        refusal = None
        try:
            request = dict(json.loads(line))
            with self._stand.world.lock:
                self._stand.world.catch_up()
                if request.get("reset"):
                    self._mend()
                self._stand.put_on(request)
                if "fit" in request:
                    changed = with_values(self._machine, request["fit"], "the served machine")
                    self._stand.world.refit(changed)
        except (ValueError, TypeError, AttributeError) as error:
            refusal = str(error)
        client.sendall(json.dumps(refusal).encode("ascii") + b"\n")
