import contextlib

import numpy as np
import pytest
from pydantic import TypeAdapter

from analysis.machine import load_machine
from drivers.ni import NiDaq, NiInput, NiSettings
from simulator.clock import VirtualClock
from simulator.emulators.ni import NiEmulator
from simulator.world import World

CLUTCH, BRAKE = "cDAQ1Mod4/port0/line0", "cDAQ1Mod4/port0/line1"


class Formulas:
    """A source whose channels are functions of time, so that every sample is known."""

    def __init__(self, clock, formulas):
        self.clock, self.formulas, self.names = clock, formulas, []

    def start(self, channels, rate_hz):
        self.names, self.rate_hz = list(channels), rate_hz
        self.began_s, self.position = self.clock.now_s(), 0
        return rate_hz

    def backlog(self):
        return int((self.clock.now_s() - self.began_s) * self.rate_hz + 1e-6) - self.position

    def read(self, samples):
        self.clock.sleep((samples - self.backlog()) / self.rate_hz)
        t = (self.position + np.arange(samples)) / self.rate_hz
        self.position += samples
        return np.array([self.formulas[name](t) + 0.0 * t for name in self.names])

    def close(self):
        self.names = []


class Bench:
    """An emulated chassis on loopback, with a clutch and a brake line."""

    clutch, brake = CLUTCH, BRAKE

    def __init__(self, stack, terminals, formulas, clock, source, **emulator):
        self.stack, self.clock = stack, clock or VirtualClock()
        self.world = World(load_machine("ko2"), self.clock, np.random.default_rng(1))
        self.world.catch_up()
        self.source = source(self.world) if source else Formulas(self.clock, formulas)
        self.switched = []
        outputs = {line: self._recorder(line) for line in (CLUTCH, BRAKE)}
        self.emulator = NiEmulator(self.world, self.source, terminals, outputs, **emulator)
        self.address = self.emulator.serve()
        stack.callback(self.emulator.close)

    def _recorder(self, line):
        return lambda high: self.switched.append((line, high, self.world.now_s))

    def levels(self):
        self.world.catch_up()
        return {line: high for line, high, _ in self.switched}

    def settings(self, **settings):
        # Generous, so that a busy computer does not fail the tests that are not about deadlines.
        return NiSettings(**{"grpc": self.address, "rpc_timeout_s": 30.0} | settings)

    def daq(self, inputs, full_scale=100.0, **settings):
        parsed = TypeAdapter(dict[str, NiInput]).validate_python(inputs)
        daq = NiDaq(self.settings(**settings), parsed, dict.fromkeys(inputs, full_scale))
        self.stack.callback(daq.close)
        return daq


@pytest.fixture
def bench():
    for package in ("nidaqmx", "grpc"):
        pytest.importorskip(package, reason='the NI extra is absent: pip install ".[ni]"')
    with contextlib.ExitStack() as stack:

        def build(terminals=None, formulas=None, clock=None, source=None, **emulator):
            return Bench(stack, terminals or {}, formulas, clock, source, **emulator)

        yield build
