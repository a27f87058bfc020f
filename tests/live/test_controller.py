"""The controller's process, driven as the console drives it."""

import multiprocessing
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis import load_run
from rig.live.controller import Controller
from rig.live.messages import Asked, Began, Ended, Noted
from rig.live.ring import Ring

LONG = {"experiment": "endurance", "settings": {"duration_s": 120.0}}


@pytest.fixture(scope="module")
def controller():
    started = Controller()
    yield started
    started.close(30)


def until(controller, wanted, meanwhile=lambda: None):
    for _ in range(6000):
        for message in controller.poll():
            if wanted(message):
                return message
            assert not isinstance(message, Ended), message
        meanwhile()
        time.sleep(0.01)
    pytest.fail("the message never came")


def ended(message):
    return isinstance(message, Ended)


def command(name, level=None):
    return lambda m: (
        isinstance(m, Noted) and (m.facts.get("name"), m.facts.get("level")) == (name, level)
    )


@given(st.lists(st.tuples(st.integers(1, 70), st.booleans()), min_size=1))
def test_a_reader_gets_each_sample_under_its_number_or_learns_of_the_gap(steps):
    ring = Ring(*Ring.allocate(multiprocessing, 101))
    run, written, position = ring.begin(), 0, 0
    for count, reads in steps:
        numbers = np.arange(written, written := written + count, dtype=float)
        ring.write(np.array([numbers, -numbers]))
        if reads:
            first, block = ring.read(run, 2, position)
            assert first == max(position, written - 50)
            np.testing.assert_array_equal(block, np.arange(first, written) * np.array([[1], [-1]]))
            position = written
    ring.begin()
    ring.write(np.ones((2, 5)))
    assert ring.read(run, 2, 0)[1].size == 0


def test_a_display_that_never_looks_costs_no_sample_and_delays_no_trip(controller, write, tmp_path):
    stand = write("stand.toml", '[simulation]\nfaults = ["guard-open@0.3"]')
    controller.run(tmp_path / "plan.toml", LONG, stand, tmp_path)
    for _ in range(6000):
        if list(tmp_path.glob("*/report.html")):
            break
        time.sleep(0.01)
    run = load_run(next(tmp_path.glob("*/001-*")))
    assert (run.manifest.outcome, run.manifest.stop_verified) == ("fault", True)
    assert "Close the guard" in until(controller, ended).remedy
    first, block = controller.samples()
    assert (first, block.shape[1]) == (0, run.manifest.samples)
    np.testing.assert_allclose(block[0], run.recording.channels[0].values, atol=1e-4)


def test_a_jog_ends_when_the_display_falls_silent(controller, tmp_path):
    controller.control_by_hand("ko2", tmp_path, None, tmp_path)
    until(controller, lambda m: isinstance(m, Began))
    until(controller, command("motor", 1.0), lambda: controller.order("jog", 20))
    for _ in range(100):
        controller.order("jog", 20)
        time.sleep(0.01)
    until(controller, command("stop"))
    controller.order("zero")
    controller.order("finish")
    result = until(controller, ended)
    speeds = load_run(next(result.folder.glob("001-*"))).channel("rotor_speed").values
    assert result.outcome == "completed"
    assert 15 < speeds.max() < 30


def test_stop_ends_a_question(controller, tmp_path):
    plan = {"experiment": "manual", "repeats": 3, "reading": [{"quantity": "wear_um"}]}
    controller.run(tmp_path / "plan.toml", plan, None, tmp_path)
    until(controller, lambda m: isinstance(m, Asked))
    controller.answer("12,5")
    until(controller, lambda m: isinstance(m, Asked))
    controller.stop()
    result = until(controller, ended)
    assert result.outcome == "interrupted"
    assert [reading.value for reading in result.findings.readings] == [12.5]


def test_a_display_that_dies_stops_the_stand(tmp_path):
    own = Controller()
    own.run(tmp_path / "plan.toml", LONG, None, tmp_path)
    until(own, command("motor", 1.0))
    own._link.close()  # all that the controller sees of a killed display
    own._process.join(60)
    manifest = load_run(next(tmp_path.glob("*/001-*"))).manifest
    assert (manifest.outcome, manifest.stop_verified) == ("interrupted", True)
