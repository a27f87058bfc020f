"""A TCP listener on 127.0.0.1, for pyserial's `socket://` ports."""

import select
import socket
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress

_POLL_S = 0.02


def receive(client: socket.socket, timeout_s: float) -> bytes:
    """What has come within `timeout_s`. Raises ConnectionError when the client has gone."""
    if not select.select([client], [], [], timeout_s)[0]:
        return b""
    if not (data := client.recv(4096)):
        raise ConnectionError("the client has gone")
    return data


class Loopback:
    """Gives each client a thread, so that a dead or hung one never keeps out the next."""

    def __init__(self, converse: Callable[[socket.socket], None], port: int) -> None:
        """`converse` serves one client until an OSError, which is also how `close` ends it."""
        self._converse = converse
        self._listener = socket.create_server(("127.0.0.1", port))
        self.url = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"
        self._closing = threading.Event()
        self._clients: dict[socket.socket, threading.Thread] = {}
        self._acceptor = threading.Thread(target=self._accept, name=self.url, daemon=True)
        self._acceptor.start()

    def close(self) -> None:
        self._closing.set()
        self._acceptor.join()
        self._listener.close()
        for client, thread in self._clients.items():
            with suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)
            thread.join()

    def _accept(self) -> None:
        while not self._closing.is_set():
            if select.select([self._listener], [], [], _POLL_S)[0]:
                with suppress(ConnectionError):
                    client, _ = self._listener.accept()
                    thread = threading.Thread(target=self._serve, args=(client,), daemon=True)
                    self._clients = {c: t for c, t in self._clients.items() if t.is_alive()}
                    self._clients[client] = thread
                    thread.start()

    def _serve(self, client: socket.socket) -> None:
        with client, suppress(OSError):
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._converse(client)


class Server(ABC):
    _loopback: Loopback | None = None

    def serve(self, port: int = 0) -> str:
        """Listen on `port`, or on any free one, and return the URL."""
        if self._loopback:
            raise RuntimeError(f"already serving at {self._loopback.url}")
        self._loopback = Loopback(self._converse, port)
        return self._loopback.url

    def close(self) -> None:
        if self._loopback:
            self._loopback.close()
            self._loopback = None

    @abstractmethod
    def _converse(self, client: socket.socket) -> None: ...
