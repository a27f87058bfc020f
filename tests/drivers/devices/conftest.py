import numpy as np
import pytest

from analysis import load_machine
from simulator.clock import VirtualClock
from simulator.world import World


@pytest.fixture(scope="session")
def ko2():
    return load_machine("ko2")


@pytest.fixture
def world(ko2):
    return World(ko2, VirtualClock(), np.random.default_rng(0))


@pytest.fixture
def quick_close(monkeypatch):
    """pyserial sleeps 0.3 s after closing a socket, and leaks one whose peer has gone."""

    def close(port):
        if port.is_open:
            port._socket.close()
            port.is_open = False

    monkeypatch.setattr("serial.urlhandler.protocol_socket.Serial.close", close)
