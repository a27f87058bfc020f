"""What the device tests share."""

import numpy as np
from pymodbus.framer import FramerRTU

from drivers.drives import ModbusDrive, load_profile
from drivers.modbus import ModbusMaster
from simulator.emulators.abb_drive import AbbDrive
from simulator.emulators.altivar import Altivar
from simulator.emulators.delta_vfd import DeltaVfd
from simulator.emulators.serial_link import SerialLink

DRIVES = {"delta-vfd-e": DeltaVfd, "abb-drives": AbbDrive, "altivar-cia402": Altivar}


def sealed(text):
    """A frame with the checksum that pymodbus gives it."""
    body = bytes.fromhex(text)
    return body + FramerRTU.compute_CRC(body).to_bytes(2)


class Bus(SerialLink):
    """A line that keeps every request, and its master."""

    def __init__(self, world, devices, baud=19200, **options):
        super().__init__(world, devices, baud)
        self.sent, self.after_frame = [], lambda frame: None
        self.master = ModbusMaster(self, world.clock, baud, **options)

    def write(self, data):
        self.sent.append(data)
        count = super().write(data)
        self.after_frame(data)
        return count

    @property
    def writes(self):
        return [frame for frame in self.sent if frame[1] > 4]


class DriveBench:
    def __init__(self, world, profile):
        self.world, self.device = world, DRIVES[profile](world)
        self.bus = Bus(world, {1: self.device})
        self.motor = ModbusDrive(self.bus.master, 1, load_profile(profile))

    def run(self, frequency_hz=50):
        self.motor.set_frequency(frequency_hz)
        self.motor.start()

    @property
    def energised(self):
        self.world.catch_up()
        return self.world.lines["motor_on"]


def wait(world, duration_s):
    world.clock.sleep(duration_s)
    world.catch_up()


class Ramps:
    """A source whose channel "index" counts samples, "time" is the clock, and others are fixed."""

    def __init__(self, clock, **levels):
        self.clock, self.levels = clock, levels

    def start(self, channels, rate_hz):
        self.channels, self.rate_hz = channels, rate_hz
        self.first_s, self.taken = self.clock.now_s(), 0
        return rate_hz

    def backlog(self):
        return max(0, int((self.clock.now_s() - self.first_s) * self.rate_hz) - self.taken)

    def read(self, samples):
        index = self.taken + np.arange(samples)
        self.taken += samples
        known = {"index": index, "time": self.first_s + index / self.rate_hz} | self.levels
        return np.array([np.broadcast_to(known[name], samples) for name in self.channels], float)

    def close(self):
        self.channels = None
