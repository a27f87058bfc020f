"""The real controller on the wall clock, with 8 analog channels at 250 kS/s and limits on.

Drive and relays are `knitrig sim serve` in another process, at 19 200 baud. The samples come from
a source that costs next to nothing, so a DAQ driver's own share is not in these figures.
"""

import subprocess
import sys
import time
from contextlib import contextmanager

from analysis.userfiles import read_toml
from benchmarks.sources import NoiseDaq
from rig import Experiment, Settings, Step
from rig.control.connect import connect, open_bus
from rig.files.plan import build_plan
from rig.files.stand import StandFile
from rig.runner import check_plan

RATE_HZ, LIMIT_NM = 250e3, 150.0


class StandSignals(NoiseDaq):
    """The last row is the speed. From sample `overload_at` on, the first is above its limit."""

    def start(self, channels, rate_hz):
        self.speed_rad_s, self.overload_at = 0.0, sys.maxsize
        return super().start(channels, rate_hz)

    def read(self, samples):
        block = super().read(samples)
        block[-1] += self.speed_rad_s
        block[0, max(0, self.overload_at - (self.taken - samples)) :] = 1.1 * LIMIT_NM
        return block

    def time_of_s(self, sample):
        return self._began_s + sample / RATE_HZ


@contextmanager
def loaded_rig(folder, at_speed, opener=open_bus):
    """Gives a job that starts the motor and calls `at_speed(rig, source)`, and its devices."""
    path = folder / "served.toml"
    serve = ["sim", "serve", "--write-stand", path, "--daq", "gsv"]
    with subprocess.Popen(
        [sys.executable, "-m", "rig", *serve], stderr=subprocess.DEVNULL
    ) as server:
        try:
            while not path.exists():
                assert server.poll() is None
                time.sleep(0.1)
            source = StandSignals(sd=0.05)
            job = _job(path, source, at_speed)
            with connect(job.stand, path, opener, daq=source) as devices:
                yield job, devices
        finally:
            server.terminate()


def _job(path, source, at_speed):
    def procedure(rig, _):
        rig.follow([Step(off=["brake"]), Step(on=["clutch", "motor"])])
        source.speed_rad_s = rig.machine.speed_rad_s
        try:
            rig.wait_for_speed()
            at_speed(rig, source)
        finally:
            source.speed_rad_s = 0.0

    gauge = {"measures": "torque", "of": "belt", "full_scale": 250.0, "limit": LIMIT_NM}
    speed = {"name": "speed", "measures": "speed", "of": "knitting", "full_scale": 250.0}
    data = read_toml(path)
    data["channel"] = [*(gauge | {"name": f"torque {i}"} for i in range(7)), speed]
    data["limits"]["rate_hz"] = RATE_HZ
    experiment = Experiment(Settings, procedure, RATE_HZ)
    plan = build_plan({"experiment": "load"}, path, experiment)
    return check_plan(plan, StandFile(path, data))[0][0]
