"""An in-process DAQ on the simulated machine."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from analysis.machine import ChannelSpec
from analysis.machine.train import Vector
from drivers.interfaces import Block, DeviceError
from simulator.mechanics.cylinder import NeedleRow
from simulator.mechanics.drivetrain import Steps
from simulator.sensors.chain import Chain, longest_step_s
from simulator.world import World

_NEEDLE_SIGNALS = ("force_x", "force_y", "contact")


@dataclass(frozen=True)
class GaugeErrors:
    """By channel. Offset and drift are of full scale."""

    gain_percent: Mapping[str, float] = field(default_factory=dict)
    offset_percent: Mapping[str, float] = field(default_factory=dict)
    drift_percent_per_s: Mapping[str, float] = field(default_factory=dict)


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
        self._chains: list[tuple[ChannelSpec, Chain]] = []
        self._waiting: list[list[Vector]] = []
        self._needles: NeedleRow | None = None
        self._rate_hz = self._step_s = 0.0

    def start(self, channels: Sequence[str], rate_hz: float) -> float:
        self.close()
        specs = [self._specs[name] for name in channels]
        limits_s = [self._world.drive.longest_step_s, *map(longest_step_s, specs)]
        self._needles = None
        if any(spec.measures in _NEEDLE_SIGNALS for spec in specs):
            self._needles = NeedleRow(self._world.machine, self._rng)
            limits_s.append(self._needles.longest_step_s())
        stride = math.ceil(1 / rate_hz / min(limits_s))
        self._rate_hz, self._step_s = rate_hz, 1 / rate_hz / stride
        # Each channel draws its own noise, so its samples do not depend on how they are read.
        self._chains = [
            (spec, Chain(spec, self._step_s, stride, rng))
            for spec, rng in zip(specs, self._rng.spawn(len(specs)), strict=True)
        ]
        self._waiting = [[np.empty(0)] for _ in specs]
        self._world.watch(self._take, self._step_s)
        return rate_hz

    def delay_s(self, channel: str) -> float:
        return 0.0

    def backlog(self) -> int:
        if not self._chains:
            raise DeviceError("simulated DAQ: it has not been started")
        with self._world.lock:
            self._world.catch_up()
            return min(sum(map(len, parts)) for parts in self._waiting)

    def read(self, samples: int) -> Block:
        while (missing := samples - self.backlog()) > 0:
            self._world.clock.sleep(missing / self._rate_hz)
        with self._world.lock:
            joined = [np.concatenate(parts) for parts in self._waiting]
            self._waiting = [[values[samples:]] for values in joined]
        return np.array([values[:samples] for values in joined])

    def close(self) -> None:
        self._world.watch(None)
        self._chains = []

    def break_needle(self) -> None:
        self._world.lines["needle_break"] = True
        if self._needles:
            self._needles.break_next()

    def _indicated(self, spec: ChannelSpec, truth: Vector, times_s: Vector) -> Vector:
        errors, name, percent = self._errors, spec.name, (spec.full_scale or 0.0) / 100
        if name in self.loads:
            truth = truth + self.loads[name]
        if name in errors.gain_percent:
            truth = truth * (1 + errors.gain_percent[name] / 100)
        if name in errors.offset_percent:
            truth = truth + errors.offset_percent[name] * percent
        if name in errors.drift_percent_per_s:
            truth = truth + errors.drift_percent_per_s[name] * percent * times_s
        return truth

    def _take(self, latest: Steps) -> None:
        cam: dict[str, Vector] = {}
        if self._needles:
            speeds_rad_s = latest.speeds_rad_s[self._world.drive.train.far_mass]
            x_n, y_n = self._needles.forces_n(speeds_rad_s, self._step_s)
            cam = {"force_x": x_n, "force_y": y_n, "contact": (x_n > 0).astype(np.float64)}
        for (spec, chain), waiting in zip(self._chains, self._waiting, strict=True):
            truth = cam[spec.measures] if spec.measures in cam else self._truth(spec, latest)
            samples = chain.sample(self._indicated(spec, truth, latest.times_s))
            if spec.name in self.stuck:
                samples[:] = self.stuck[spec.name]
            waiting.append(samples)

    def _truth(self, spec: ChannelSpec, latest: Steps) -> Vector:
        world, part = self._world, spec.of or ""
        rows: Vector
        match spec.measures:
            case "torque" | "force":
                rows, row = latest.loads, world.drive.load_names.index(part)
            case "speed":
                rows, row = latest.speeds_rad_s, world.drive.train.mass_names.index(part)
            case "position":
                rows, row = latest.places_m, world.machine.force_names.index(part)
            case "diameter":
                rows, row = latest.places_m, -1
            case _:
                return np.full(len(latest.times_s), self._steady_truth(spec))
        return np.asarray(rows[row])

    def _steady_truth(self, spec: ChannelSpec) -> float:
        if spec.measures == "level":
            return 100 * self._world.levels.get(spec.of or "", 0.0)
        if spec.measures == "deflection":
            return self.heel_force_n / self._world.machine.require_needle().stiffness_n_m
        if spec.measures == "frequency":
            return self._world.supply_hz
        line = f"{spec.of}_on" if spec.measures == "output_on" else spec.measures
        return float(self._world.lines.get(line, False))
