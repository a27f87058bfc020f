"""An in-process DAQ on the simulated machine."""

import math
from collections.abc import Sequence

import numpy as np

from analysis.machine import ChannelSpec
from drivers.interfaces import Block, DeviceError
from simulator.mechanics.cylinder import NeedleRow
from simulator.mechanics.drivetrain import Steps
from simulator.sensors.chain import Chains, GaugeErrors, longest_step_s
from simulator.world import World

_LOADS, _SPEEDS, _PLACES, _CAM = range(4)
_CAM_ROWS = ("force_x", "force_y", "contact")


class SimulatedDaq:
    def __init__(
        self,
        world: World,
        specs: Sequence[ChannelSpec],
        errors: GaugeErrors,
        rng: np.random.Generator,
    ) -> None:
        self._world, self._errors, self._rng = world, errors, rng
        self.loads: dict[str, float] = {}  # weights on gauges
        self.heel_force_n = 0.0
        self.stuck: dict[str, float] = {}  # what a failed channel reads instead
        self._specs = {spec.name: spec for spec in specs}
        self._started: list[ChannelSpec] = []
        self._untapped: list[tuple[int, ChannelSpec]] = []
        self._chains: Chains | None = None
        self._needles: NeedleRow | None = None
        self._rate_hz = self._step_s = 0.0

    def start(self, channels: Sequence[str], rate_hz: float) -> float:
        self.close()
        specs = self._started = [self._specs[name] for name in channels]
        limits_s = [self._world.drive.longest_step_s, *map(longest_step_s, specs)]
        self._needles = None
        if any(spec.measures in _CAM_ROWS for spec in specs):
            self._needles = NeedleRow(self._world.machine, self._rng)
            limits_s.append(self._needles.longest_step_s())
        stride = math.ceil(1 / rate_hz / min(limits_s))
        self._rate_hz, self._step_s = rate_hz, 1 / rate_hz / stride
        taps, rng = [self._tap(spec) for spec in specs], self._rng.spawn(1)[0]
        self._untapped = [(row, spec) for row, spec in enumerate(specs) if taps[row] is None]
        self._chains = Chains(specs, taps, self._errors, self._step_s, stride, rng)
        self._world.watch(self._take, self._step_s)
        return rate_hz

    def delay_s(self, channel: str) -> float:
        return 0.0

    def backlog(self) -> int:
        self._world.catch_up()
        return self._running().waiting

    def read(self, samples: int) -> Block:
        chains = self._running()
        while (missing := samples - self.backlog()) > 0:
            self._world.clock.sleep(missing / self._rate_hz)
        with self._world.lock:
            block = chains.read(samples)
        for row, spec in enumerate(self._started) if self.stuck else ():
            if spec.name in self.stuck:
                block[row] = self.stuck[spec.name]
        return np.asarray(block)

    def close(self) -> None:
        self._world.watch(None)
        self._chains = None

    def break_needle(self) -> None:
        self._world.lines["needle_break"] = True
        if self._needles:
            self._needles.break_next()

    def _running(self) -> Chains:
        if self._chains is None:
            raise DeviceError("simulated DAQ: it has not been started")
        return self._chains

    def _take(self, latest: Steps) -> None:
        chains, cam = self._running(), latest.loads
        if self._needles:
            speeds_rad_s = latest.speeds_rad_s[self._world.drive.train.far_mass]
            forces_n = self._needles.forces_n(speeds_rad_s, self._step_s)
            cam = np.vstack([forces_n, forces_n[0] > 0])
        for row, spec in self._untapped:
            chains.steady[row] = self._steady_truth(spec)
        if self.loads:
            chains.load[:] = [self.loads.get(spec.name, 0.0) for spec in self._started]
        sources = (latest.loads, latest.speeds_rad_s, latest.places_m, cam)
        chains.take(sources, float(latest.times_s[0]))

    def _tap(self, spec: ChannelSpec) -> tuple[int, int] | None:
        world, part = self._world, spec.of or ""
        match spec.measures:
            case "torque" | "force":
                return _LOADS, world.drive.load_names.index(part)
            case "speed":
                return _SPEEDS, world.drive.train.mass_names.index(part)
            case "position":
                return _PLACES, world.machine.force_names.index(part)
            case "diameter":
                return _PLACES, len(world.machine.carriage)
        return (_CAM, _CAM_ROWS.index(spec.measures)) if spec.measures in _CAM_ROWS else None

    def _steady_truth(self, spec: ChannelSpec) -> float:
        match measures := spec.measures:
            case "level":
                return 100 * self._world.levels.get(spec.of or "", 0.0)
            case "deflection":
                return self.heel_force_n / self._world.machine.require_needle().stiffness_n_m
            case "frequency":
                return self._world.supply_hz
        return self._world.lines.get(f"{spec.of}_on" if measures == "output_on" else measures, 0.0)
