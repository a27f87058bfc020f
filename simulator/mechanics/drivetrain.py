"""A drive in motion: its state, the commands on their way to it, and its energy."""

import heapq
import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError
from analysis.machine import Train
from analysis.machine.feasible import check_no_jam
from analysis.machine.outputs import MOTOR, outputs_of
from analysis.machine.train import Vector
from simulator.mechanics.drive_loop import advance, end_squeeze_m, spring_energy_j, twist_under
from simulator.mechanics.network import Feed, Network
from simulator.mechanics.step import longest_step_s

# Less than this share of the starting torque is no proof that a link's play is closed.
_WOUND_SHARE = 0.01


@dataclass(frozen=True, eq=False)
class Steps:
    """One column a step. `loads` has a row for each of `Drivetrain.load_names`, in N·m or N.
    `places_m` has each carriage's place, and last the diameter of a take-up roll."""

    times_s: Vector
    loads: Vector
    speeds_rad_s: Vector
    places_m: Vector


@dataclass(frozen=True)
class Energy:
    supplied_j: float
    lost_j: float
    stored_j: float


class Drivetrain:
    """Starts at rest with everything off, its links at their preload and any other play open."""

    def __init__(self, train: Train) -> None:
        check_no_jam(train)
        self.train, self.now_s = train, 0.0
        self._network = network = Network(train)
        self._tables, self.load_names = network.tables, network.load_names
        self.longest_step_s = longest_step_s(network, train.name)
        self._due: list[tuple[float, int, Feed, float]] = []
        self._order = itertools.count()
        self.wind(train.preload_nm.tolist())
        self.set_field(0.0)

    @property
    def speeds_rad_s(self) -> Vector:
        return np.array(self._tables.masses["speed"][: len(self.train.mass_names)])

    @property
    def sheared(self) -> list[str]:
        return [self.load_names[i] for i in np.flatnonzero(np.isinf(self._tables.links["open"]))]

    @property
    def energy(self) -> Energy:
        tables = self._tables
        masses = tables.masses[:-1]
        stored_j = float(masses["inertia"] @ masses["speed"] ** 2) / 2
        stored_j += sum(spring_energy_j(link) for link in tables.links)
        for carriage in tables.carriages:
            squeeze_m = abs(end_squeeze_m(carriage))
            stored_j += squeeze_m * self._end_spring_n(carriage, squeeze_m / 2)
        return Energy(float(tables.work_j[0]), float(tables.work_j[1]), stored_j)

    def set_field(self, field_rad_s: float) -> None:
        """What the frequency drive is set to. A motor with a ramp follows it gradually."""
        for row, share in self._network.field_shares.items():
            self._tables.motors["wanted_field"][row] = field_rad_s * share

    def command(self, output: str, level: float, after_s: float = 0.0) -> None:
        """Each element on the output begins its ramp after its own delay."""
        for feed in self._network.feeds.get(output, ()):
            due_s = self.now_s + after_s + feed.delay_s
            heapq.heappush(self._due, (due_s, next(self._order), feed, level))

    def set_at_once(self, levels: Mapping[str, float]) -> None:
        for output, level in levels.items():
            for feed in self._network.feeds.get(output, ()):
                self._aim(feed, level)
                self._tables.coils["level"][feed.coil] = self._tables.coils["target"][feed.coil]

    def wind(self, loads: Sequence[float]) -> None:
        """Set the first links to these loads, and slacken the rest."""
        least = _WOUND_SHARE * self.train.start_torque_nm
        for link, load in zip(
            self._tables.links, itertools.chain(loads, itertools.repeat(0.0)), strict=False
        ):
            self._load(link, load * (not link["backlash"] or abs(load * link["up_factor"]) > least))

    def run_steadily(self, speed_rad_s: float) -> None:
        """With the main drive on, and all that a direct start engages."""
        train, tables = self.train, self._tables
        masses, links = tables.masses, tables.links
        turning = [name in train.layout.turning for name in train.mass_names]
        masses["speed"][: len(turning)] = speed_rad_s * np.array(turning)
        for link, load_nm in zip(links, train.running_torque_nm, strict=False):
            self._load(link, load_nm)
        for carriage in train.machine.carriage:
            self.place_carriage(carriage.name, carriage.stroke_m / 2, True)
        if takeup := train.machine.takeup:
            clutch, fabric = links[-2:]
            masses["speed"][fabric["up"]] = (
                speed_rad_s * fabric["down_factor"] / fabric["up_factor"]
            )
            self._load(clutch, takeup.slip_torque_nm)
            self._load(fabric, takeup.slip_torque_nm / fabric["up_factor"])
        self.set_field(train.field_speed_rad_s(speed_rad_s))
        tables.motors["field"] = tables.motors["wanted_field"]
        outputs = outputs_of(train.machine, train.layout)
        self.set_at_once({name: name == MOTOR or x.engaged for name, x in outputs.items()})

    def place_carriage(self, name: str, place_m: float, forward: bool) -> None:
        """Move a carriage with its pin, and give it the speed and force that the pin has there."""
        tables, row = self._tables, self.load_names.index(name)
        carriage = tables.carriages[np.flatnonzero(tables.carriages["link"] == row)[0]]
        pin, stroke_m, radius_m = tables.links[row], carriage["stroke_m"], carriage["radius_m"]
        path_m, slope, beyond_m = place_m, 1.0, 0.0
        if radius_m:
            along_m = place_m if forward else stroke_m - place_m
            straight_m = min(max(along_m, 0.0), stroke_m)
            angle = math.asin(min(max((along_m - straight_m) / radius_m, -1.0), 1.0))
            sign, half_m = 1 if forward else -1, stroke_m + math.pi * radius_m
            path_m = straight_m + radius_m * angle + (0.0 if forward else half_m)
            slope, beyond_m = sign * math.cos(angle), sign * radius_m * math.sin(angle)
        carriage["path_m"], carriage["place_m"] = path_m, place_m
        mass, pin_m_s = tables.masses[pin["down"]], tables.masses["speed"][pin["up"]]
        pin_m_s *= carriage["m_per_rad"]
        mass["speed"] = pin_m_s * slope
        force_n = np.sign(mass["speed"]) * mass["resistance"]
        if squeeze_m := end_squeeze_m(carriage):
            force_n += math.copysign(self._end_spring_n(carriage, abs(squeeze_m)), squeeze_m)
        if beyond_m:
            force_n -= mass["inertia"] * beyond_m * (pin_m_s / radius_m) ** 2
        self._load(pin, min(max(force_n, -0.999 * pin["most"]), 0.999 * pin["most"]))

    def hold_speed(self) -> None:
        """From now on the motor's mass keeps its speed under any load."""
        self._tables.masses["mobility"][self.train.motor_mass] = 0.0

    def advance(self, steps: int, step_s: float) -> Steps:
        tables = self._tables
        places = len(tables.carriages) + len(tables.rolls)
        loads = np.empty((len(tables.links), steps))
        moves = np.empty((len(tables.masses) - 1 + places, steps))
        done = 0
        while done < steps:
            due = math.ceil((self._due[0][0] - self.now_s) / step_s - 1e-6) if self._due else steps
            if due <= done:
                self._aim(*heapq.heappop(self._due)[2:])
            else:
                advance(tables, step_s, done, min(due, steps), loads, moves)
                done = min(due, steps)
        if not math.isfinite(tables.work_j[1]):
            raise InputError(f"machine {self.train.name!r} is unstable: its loads grow without end")
        times_s = self.now_s + step_s * np.arange(1.0, steps + 1)
        self.now_s += steps * step_s
        speeds = moves[: len(self.train.mass_names)]
        return Steps(times_s, loads, speeds, moves[len(moves) - places :])

    def _end_spring_n(self, carriage: np.void, squeeze_m: float) -> float:
        fast_n_m = carriage["fast_n_m"] * self._tables.coils["level"][carriage["coil"]]
        return float(carriage["preload_n"] + (carriage["spring_n_m"] + fast_n_m) * squeeze_m)

    def _aim(self, feed: Feed, level: float) -> None:
        if feed.latches is None or level:
            target = level if feed.latches is None else feed.latches
            self._tables.coils["target"][feed.coil] = target

    @staticmethod
    def _load(link: np.void, load: float) -> None:
        link["load"] = load
        link["twist"] = twist_under(link, float(load), 0.0) if link["k0"] else 0.0
        link["play"] = -link["backlash"] if load <= 0 and math.isfinite(link["backlash"]) else 0.0
