"""The example of a user's DAQ driver, with the stand file that the manual gives for it."""

import itertools
import re
import shutil
from contextlib import closing

import pytest

from analysis import InputError
from rig import load_plan, run_plan
from simulator.emulators.loopback import Loopback


@pytest.mark.parametrize(("stride", "outcome"), [(1, "completed"), (2, "fault")])
def test_it_reads_a_deflection_and_notices_lost_lines(examples, write, tmp_path, stride, outcome):
    loads_n = []

    def board(client):
        counts = round(loads_n[-1] / 1.25e6 / 1e-8)
        for number in itertools.count(step=stride):
            client.sendall(b"%d %d\r\n" % (number, counts + number % 3))

    def operator(question):
        loads_n.append(float(found[1]) if (found := re.search(r"with (\d+) N", question)) else 0.0)
        return True

    shutil.copy(examples / "own-daq.py", tmp_path)
    page = (examples.parent / "docs/drivers.md").read_text("utf-8")
    plan = load_plan(examples / "deflection.toml", {"settings": {"forces_n": [10, 20]}})
    with closing(Loopback(board, 0)) as server:
        stand = write(
            "stand.toml", re.search(r"```toml(.*?)```", page, re.S)[1].replace("COM4", server.url)
        )
        study = run_plan(plan, stand, tmp_path, confirm=operator)
    assert study.outcome == outcome
    if outcome == "fault":
        assert "samples were lost" in study.cause
    else:
        assert study.reading("stiffness_n_m").value == pytest.approx(1.25e6, rel=1e-3)


def test_a_missing_setting_is_named(examples, write, tmp_path):
    shutil.copy(examples / "own-daq.py", tmp_path)
    page = (examples.parent / "docs/drivers.md").read_text("utf-8")
    text = re.search(r"```toml(.*?)```", page, re.S)[1].replace('port = "COM4"', "")
    with pytest.raises(InputError, match=r"needs daq\.port"):
        run_plan(examples / "deflection.toml", write("stand.toml", text), tmp_path, yes=True)
