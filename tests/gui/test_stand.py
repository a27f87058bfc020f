"""The page at the stand, driven by clicks and keys, with the controller in its own process."""

import subprocess
import sys
import time
import tomllib

import numpy as np
import pytest
import tomli_w
from PySide6.QtCore import Qt
from PySide6.QtGui import QDesktopServices
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QLineEdit

from rig import load_plan
from rig.control.orders import JOG_HOLD_S
from rig.gui.app import build_window
from rig.gui.stand import StandPage
from rig.gui.stand.manual_tab import JogButton
from rig.live.controller import Controller
from tests.conftest import ROOT
from tests.gui.stand_user import LEFT, Operator, SharedController

LONG = 'experiment = "endurance"\nsettings.duration_s = 120\n'
START = """experiment = "start"
name = "<b>One</b> start"
settings.clutch_delay_s = 0
limit = [{ quantity = "peak_torque_nm", of = "belt", max = 30 }]
"""


@pytest.fixture(scope="module")
def controller():
    shared = SharedController()
    yield shared
    Controller.close(shared, 30)


@pytest.fixture
def operator(shown, controller, tmp_path):
    return Operator(shown, controller, tmp_path / "runs")


@pytest.fixture
def served(tmp_path):
    stand = tmp_path / "served.toml"
    command = [sys.executable, "-m", "rig", "sim", "serve", "--fault", "guard-open@0.1"]
    with subprocess.Popen([*command, "--write-stand", stand], cwd=ROOT) as server:
        while not stand.exists() and server.poll() is None:
            time.sleep(0.02)
        yield stand
        server.kill()


def drawn(operator, name):
    specs = operator.page.station.controller.began.manifest.channels
    row = [spec.name for spec in specs].index(name)
    lane = next(lane for lane in operator.page.view.lanes.lanes if row in lane.rows)
    return lane, *lane.curves[row].getData()


def test_a_whole_run_from_the_form_to_its_verdicts(operator, write, monkeypatch):
    page, plan = operator.page, write("plan.toml", START)
    assert operator.checked() == ("PREFLIGHT PASSED", "2 runs, 7 channels at 20 kS/s")
    operator.open_plan(plan)
    operator.checked()
    assert not operator.arming.run_button.isEnabled()
    operator.click(operator.arming.arm_button)
    assert operator.arming.run_button.isEnabled()
    operator.fill("settings.steady_s", "0,25")
    assert not operator.arming.run_button.isEnabled()
    operator.fill("seed", "7")
    operator.start()
    assert operator.window.windowTitle().startswith("SIMULATED: <b>One</b> start on the built-in")
    operator.until(lambda: operator.lamp("motor") == "ON")
    assert (operator.lamp("brake"), operator.lamp("guard_closed")) == ("off", "closed")
    assert not page.plan.form.isEnabled()

    assert operator.ended() == "LIMIT FAILED"
    run = operator.first_run()
    assert (run.manifest.settings["steady_s"], run.manifest.seed) == (0.25, 7)
    assert plan.read_text(encoding="utf-8") == START
    assert [(x["Verdict"], x["Limit"]) for x in operator.table("limits")] == [("failed", "≤ 30")]
    assert "agrees" in {row["Verdict"] for row in operator.table("Comparison")}
    lane, _, values = drawn(operator, "belt_torque")
    peak_nm = run.channel("belt_torque").values.max()
    assert values.max() == pytest.approx(peak_nm, abs=0.05)
    assert float(page.readouts.peaks[0].text().split()[0]) == pytest.approx(peak_nm, abs=0.05)
    assert (lane.limits, operator.lamp("motor")) == ([30, 250], "–")
    operator.click(page.readouts.reset_button)
    assert page.readouts.peaks[0].text() == "– N·m"

    opened = []
    operator.window.open_requested.connect(opened.append)
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: not opened.append(url.fileName()))
    operator.click(operator.outcome.report_button)
    operator.click(operator.outcome.desk_button)
    assert opened == ["report.html", operator.out / "plan-001"]


def test_a_blow_shows_with_no_set_up_and_stop_ends_the_run(operator, examples):
    operator.open_plan(examples / "impact.toml")
    operator.fill("settings.speeds_m_s", "1,1")
    operator.fill("settings.blows", "10000")
    operator.start()
    operator.until(lambda: operator.page.readouts.speed.text().startswith("99."))
    _, times_s, force_n = drawn(operator, "force_x")
    blow_s = times_s[(force_n > 5) & (np.abs(times_s) < 3e-4)]
    assert 1.5e-4 < np.ptp(blow_s) < 2.2e-4
    assert (np.ptp(blow_s) > np.ptp(times_s) / 20, force_n.max() > 100) == (True, True)
    assert operator.lamp("motor") == "ON (ordered)"
    operator.click(operator.window.stop_button)
    assert operator.ended() == "STOPPED"
    manifest = operator.first_run().manifest
    assert (manifest.cause, manifest.stop_verified) == ("interrupted by STOP", True)


@pytest.mark.parametrize("how", ["escape in a dialog", "closing"])
def test_a_run_is_stopped_by(operator, controller, write, how):
    operator.open_plan(write("plan.toml", LONG))
    operator.start()
    operator.until(lambda: operator.lamp("motor") == "ON")
    if how == "closing":
        operator.window.close()
    else:
        operator.click(operator.page.plan.save_button)
        dialog = next(d for d in operator.window.findChildren(QFileDialog) if d.isVisible())
        QTest.keyClick(dialog.findChild(QLineEdit), Qt.Key.Key_Escape)
        assert operator.ended() == "STOPPED"
    manifest = (controller.began.folder / "manifest.json").read_text(encoding="utf-8")
    assert '"outcome": "interrupted"' in manifest
    assert '"stop_verified": true' in manifest


def test_a_fault_shows_at_once_and_blocks_arming_until_acknowledged(operator, write):
    page, stand = operator.page, write("stand.toml", 'simulation.faults = ["guard-open@0.1"]')
    operator.name_file(page.stands.open_button, stand)
    operator.open_plan(write("plan.toml", LONG))
    operator.start()
    operator.until(page.fault.isVisible)
    assert (operator.outcome.isVisible(), page.fault.reset_button.isEnabled()) == (False, False)
    assert page.fault.words.text() == "Fault: the guard is open"
    assert page.fault.remedy.text().startswith("Close the guard")
    assert (operator.ended(), page.banner.call.text()) == ("FAULT", "FAULT")
    operator.until(lambda: page.station.verdict)
    assert not operator.arming.arm_button.isEnabled()
    operator.click(page.fault.reset_button)
    assert (page.fault.isVisible(), operator.arming.arm_button.isEnabled()) == (False, True)


def test_real_drivers_ask_first_latch_and_are_halted(served, shown, controller, write, tmp_path):
    operator = Operator(shown, controller, tmp_path / "runs", served)
    prompt, latch = operator.prompt, served.with_name("served.toml.fault")
    assert operator.page.banner.kind.text() == "SIMULATED, SERVED"
    operator.open_plan(write("plan.toml", LONG))
    operator.start()
    operator.until(prompt.isVisible)
    assert "is about to move" in prompt.words.text()
    QTest.mouseClick(prompt.confirm_button, LEFT)  # as the second half of a double click
    operator.until(prompt.confirm_button.isEnabled)
    prompt.confirm_button.setFocus()
    for key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
        QTest.keyClick(prompt.confirm_button, key)
    assert (prompt.isVisible(), operator.out.exists()) == (True, False)
    operator.click(prompt.confirm_button)
    assert (operator.ended(), latch.exists()) == ("FAULT", True)

    # Without its mark, the same stand counts as real. A new window finds the latch.
    table = tomllib.loads(served.read_text(encoding="utf-8"))
    operator.page.stands.list.setCurrentIndex(0)
    operator.page.stands.chosen.emit()
    operator.window.close()
    served.write_text(tomli_w.dumps({k: v for k, v in table.items() if k != "served"}), "utf-8")
    later = Operator(shown, controller, tmp_path / "runs", served)
    fault, status = later.page.fault, later.window.statusBar()
    assert later.window.windowTitle().startswith("REAL STAND")
    assert (fault.isVisible(), "the guard is open" in fault.words.text()) == (True, True)
    later.click(fault.reset_button)
    later.until(lambda: "cannot be cleared yet" in fault.remedy.text())

    # With the mark, the stand-in for the operator closes the guard.
    served.write_text(tomli_w.dumps(table), "utf-8")
    later.until(lambda: later.window.windowTitle().startswith("SIMULATED"))
    later.click(fault.reset_button)
    later.until(later.arming.arm_button.isEnabled)
    assert (fault.isVisible(), latch.exists()) == (False, False)
    later.click(later.window.stop_button)
    later.until(lambda: status.currentMessage().startswith("The stand is at rest"))
    later.window.close()


def test_manual_steps_and_typed_readings(operator, write):
    text = 'experiment = "manual"\nrepeats = 2\nreading = [{ quantity = "wear_um" }]\n'
    operator.open_plan(write("plan.toml", text + 'case = [{ name = "a", pause = "Fit them." }]'))
    operator.start()
    prompt = operator.prompt
    operator.until(prompt.isVisible)
    assert prompt.words.text() == "Fit them."
    operator.click(prompt.confirm_button)
    for typed, asked, done in (
        ("much", "wear", 0),
        ("12,5", "will not do", 0),
        ("13.5", "wear", 1),
    ):
        operator.until(prompt.reading.isVisible)
        assert asked in prompt.words.text().lower()
        assert operator.arming.bar.text() == f"{done} of 2 runs done"
        operator.type(prompt.reading, typed)
    assert operator.ended() == "COMPLETED"
    assert [reading.value for reading in operator.outcome.ended.findings.readings] == [12.5, 13.5]


def test_a_calibration_finds_a_wrong_gain(shown, controller, write, tmp_path):
    stand = write("stand.toml", "simulation.gain_error_percent.shaft_torque = 25")
    operator = Operator(shown, controller, tmp_path / "runs", stand)
    tab = operator.page.calibration
    operator.turn_to(tab)
    assert operator.checked() == ("NOT READY", "Give the loads in N·m, and their uncertainty.")
    QTest.keyClick(tab.channel_form.editors["channel"], Qt.Key.Key_Down)
    operator.type(tab.form.editors["loads"], "80")
    operator.type(tab.form.editors["reference_percent"], "0,1")
    operator.start()
    assert operator.ended() == "COMPLETED"
    (path,) = (tmp_path / "stand.calibrations").glob("shaft_torque*")
    assert str(path) in operator.outcome.words.text()
    gain = tomllib.loads(path.read_text(encoding="utf-8"))["coefficients"][1]
    assert gain == pytest.approx(1.25, rel=0.01)


def test_the_machine_turns_while_jog_is_held(operator):
    tab, speed = operator.page.manual, operator.page.readouts
    operator.turn_to(tab)
    assert not tab.jog.isEnabled()
    operator.start()
    operator.click(tab.buttons["brake", 0])
    operator.until(lambda: operator.lamp("brake") == "off")
    tab.speed.setValue(20)

    def turning():
        if not tab.jog.isDown():  # a busy computer lets go of it, as it should
            QTest.mousePress(tab.jog, LEFT)
        return float(speed.speed.text()) > 15

    operator.until(turning)
    QTest.mouseRelease(tab.jog, LEFT)
    operator.until(lambda: (operator.lamp("motor"), operator.lamp("brake")) == ("off", "ON"))
    operator.click(tab.buttons["zero", 0])
    operator.click(tab.buttons["finish", 0])
    assert operator.ended() == "COMPLETED"
    assert 15 < operator.first_run().channel("knitting_speed").values.max() < 30


@pytest.mark.parametrize("cause", ["release", "focus", "freeze"])
def test_jog_lets_go_for_good(shown, qtbot, cause):
    jog, orders = shown(JogButton()), []
    with qtbot.waitActive(jog):
        jog.activateWindow()
    jog.setFocus()
    jog.held.connect(orders.append)
    QTest.mousePress(jog, LEFT)
    if cause == "release":
        QTest.mouseRelease(jog, LEFT)
    elif cause == "focus":
        jog.clearFocus()
    else:
        time.sleep(JOG_HOLD_S + 0.05)
    qtbot.waitUntil(lambda: len(orders) > 1)
    QTest.mouseMove(jog, jog.rect().center() / 2)
    qtbot.wait(120)
    QTest.mouseRelease(jog, LEFT)
    assert orders == [True, False]


def test_bad_values_and_files_are_named_and_cannot_be_armed(operator, write):
    operator.fill("settings.steady_s", "99")
    assert operator.checked() == ("NOT READY", "Steady: it must be 0.2 to 60, not 99")
    operator.fill("settings.steady_s", "")
    operator.fill("settings.speed_m_s", "9")
    badge, words = operator.checked()
    assert (badge, "above limits.speed_rad_s" in words) == ("NOT READY", True)
    operator.open_plan(write("plan.toml", "experiment = "))
    assert "not valid TOML" in operator.checked()[1]
    assert not operator.arming.arm_button.isEnabled()


def test_a_saved_copy_has_the_edits_and_the_rest_and_replaces_nothing(operator, examples, tmp_path):
    source, copy = examples / "drives/flywheel.plan.toml", tmp_path / "copy.toml"
    operator.open_plan(source)
    for repeats in ("3", "4"):
        operator.fill("repeats", repeats)
        operator.name_file(operator.page.plan.save_button, copy)
    assert operator.window.statusBar().currentMessage().startswith("Not saved")
    saved = load_plan(copy)
    assert (saved.file.repeats, saved.cases) == (3, load_plan(source).cases)


def test_the_console_opens_at_the_stand_unless_it_is_given_a_file(shown, examples, tmp_path):
    for path in (None, examples / "series/wear-stock.csv"):
        window = shown(build_window(path, None, tmp_path))
        assert window.findChild(StandPage).isVisible() == (path is None)
        window.close()
