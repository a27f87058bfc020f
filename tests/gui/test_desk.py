"""The desk, driven by clicks and keys."""

import shutil
import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QLabel

from analysis import export, load_run, open_recording
from rig.gui.app import build_window
from rig.gui.desk import exports, page
from tests.gui.user import User

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
RATE_HZ, COUNT = 20_000, 20_000
BLOWS = {0.1: 10, 0.25: 30, 0.4: 10, 0.55: 30, 0.7: 10, 0.85: 30}  # time, s: peak, N


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    """Another instrument's file, in a German locale: half-sine blows, a 440 Hz tone, a ramp."""
    times_s = np.arange(COUNT) / RATE_HZ
    force = np.random.default_rng(1).normal(0, 0.05, COUNT)
    for at_s, peak in BLOWS.items():
        force += peak * np.cos(np.pi * np.clip((times_s - at_s) / 0.002, -0.5, 0.5))
    columns = [times_s, force, 3 * np.sin(2 * np.pi * 440 * times_s), 100 * times_s]
    rows = (
        ";".join(f"{x:.6f}".replace(".", ",") for x in row) for row in zip(*columns, strict=True)
    )
    path = tmp_path_factory.mktemp("bench") / "bench.csv"
    path.write_text("Zeit [s];Kraft [N];Ton [V];Weg [mm]\n" + "\n".join(rows) + "\n", "utf-8")
    return path


@pytest.fixture(scope="module")
def runs(studies, tmp_path_factory):
    out = tmp_path_factory.mktemp("runs")
    shutil.copytree(studies["start"].folder, out / "start-001")
    return out


@pytest.fixture
def start(shown, qtbot, tmp_path):
    return lambda path=None, out=tmp_path: User(shown(build_window(path, None, out)), qtbot)


def test_two_runs_and_their_predictions_are_overlaid_from_the_browser(start, runs):
    user = start(out=runs)
    desk = user.desk
    user.pick_run("direct-start", desk.browser.open_button)
    user.pick_run("delayed-clutch", desk.browser.overlay_button)  # while the first still loads
    user.wait()
    assert desk.title_bar.origin.text() == "SIMULATED"
    drawn = user.drawn("belt_torque")
    assert (len(drawn), desk.impacts.marks) == (4, {})
    for folder in (runs / "start-001").glob("00*"):
        peak = load_run(folder).channel("belt_torque").values.max()
        assert drawn[f"start-001/{folder.name}"][1].max() == peak
        predicted = drawn[f"predicted: start-001/{folder.name}"][1].max()
        assert predicted == pytest.approx(peak, rel=0.1)

    user.click(desk.view_bar.prediction)
    user.type(desk.view_bar.shift, "0,5")
    starts_s = [times_s[0] for times_s, _ in user.drawn("belt_torque").values()]
    assert starts_s[1] - starts_s[0] == pytest.approx(0.5)
    user.click(desk.view_bar.remove)
    assert list(user.drawn("belt_torque")) == ["start-001/001-direct-start"]


def test_a_study_opens_whole_and_the_browser_filters_and_refreshes(start, runs, tmp_path):
    user = start()
    browser = user.desk.browser
    assert browser.note.text() == "No runs here yet."
    shutil.copytree(runs / "start-001", tmp_path / "start-001")
    user.click(browser.refresh_button)
    user.wait()
    assert browser.tree.topLevelItem(0).childCount() == 2
    QTest.keyClicks(browser.filter, "DELAYED simulated")
    assert browser.tree.topLevelItem(0).childCount() == 1
    user.pick_run("start-001", browser.open_button)
    user.wait()
    assert {"001-direct-start", "002-delayed-clutch"} <= set(user.drawn("belt_torque"))
    user.tick(user.desk.picker.record_list, 0)
    assert not any("direct" in title for title in user.drawn("belt_torque"))
    user.tick(user.desk.picker.channel_list, 0)
    assert user.scope.lanes[0].title == "shaft_torque, N·m"

    user.export("Figure of the view", tmp_path / "study.svg")
    user.wait()
    assert "(simulated stand)" in (tmp_path / "study.svg").read_text("utf-8")


def test_a_foreign_file_opens_and_a_bad_one_leaves_it_in_place(start, bench, tmp_path):
    user = start()
    user.open_file(bench)
    titles = ["Kraft, N", "Ton, V", "Weg, mm"]
    assert [lane.title for lane in user.scope.lanes] == titles
    assert user.desk.title_bar.origin.text() == "FILE"
    (tmp_path / "bad.csv").write_bytes(b"%PDF-1.4")
    user.open_file(tmp_path / "bad.csv")
    assert user.desk.message.isVisible()
    assert "is a PDF document" in user.desk.message.text.text()
    assert [lane.title for lane in user.scope.lanes] == titles


def test_a_file_without_times_warns_and_takes_a_rate(start, bench, write):
    user = start(write("bare.csv", "<b>F</b>\n" + "\n".join(str(n * n % 7) for n in range(101))))
    desk = user.desk
    assert desk.warnings.isVisible()
    assert "no time base" in desk.warnings.toPlainText()
    assert user.scope.span_s == (0, 100)
    texts = [item.toPlainText() for item in user.scope.canvas.items() if hasattr(item, "toHtml")]
    assert "<b>F</b>" in texts
    assert {each.textFormat() for each in desk.findChildren(QLabel)} == {Qt.TextFormat.PlainText}
    user.click(desk.options_button)
    dialog = desk.findChild(QDialog)
    user.type(dialog.fields["rate_hz"], "-1")
    assert "must be a positive" in dialog.complaint.text()
    user.type(dialog.fields["rate_hz"], "12,5")
    user.wait()
    assert user.scope.span_s == (0, 8)


def test_a_file_without_times_is_not_laid_over_one_with_times(start, bench, write):
    user = start(bench)
    user.open_file(write("bare.csv", "F\n3\n1\n4\n1\n"), user.desk.overlay_button)
    assert "bare.csv has no time base" in user.desk.message.text.text()
    assert len(user.desk.sources) == 1


def test_the_wheel_zooms_to_single_samples_and_a_drag_pans_every_plot(start, bench):
    user = start(bench)
    scope, view = user.scope, user.scope.canvas.viewport()
    at = user.point(0.5, 20)
    user.qtbot.wait(1)
    idle = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase
    turn = QWheelEvent(at, view.mapToGlobal(at), QPoint(), QPoint(0, 120 * 40), *idle, False)
    QApplication.sendEvent(view, turn)
    times_s, values = user.drawn("Weg")["bench.csv"]
    assert 4 <= len(times_s) <= 7
    assert times_s[0] == pytest.approx(0.5, abs=0.002)
    np.testing.assert_allclose(np.diff(times_s), 1 / RATE_HZ)
    np.testing.assert_allclose(values, 100 * times_s)

    QTest.keyClick(scope, Qt.Key.Key_Home)
    QTest.keyClick(scope, Qt.Key.Key_Plus)
    user.qtbot.wait(1)
    user.drag(user.point(0.6, 20), user.point(0.5, 20))
    for each in scope.plots:
        assert each.box.viewRange()[0] == pytest.approx([0.35, 0.85], abs=0.003)


def test_cursors_give_values_differences_and_statistics(start, bench):
    user = start(bench)
    view = user.scope.canvas.viewport()
    QTest.mouseClick(view, LEFT, pos=user.point(0.3, 20))
    QTest.mouseClick(view, RIGHT, pos=user.point(0.6, 20))
    user.drag(user.point(user.scope.cursors_s[1], 20), user.point(0.8, 20))
    assert user.scope.cursors_s == pytest.approx((0.3, 0.8), abs=0.003)

    user.type(user.desk.cursors.times[0], "0,2")
    user.type(user.desk.cursors.times[1], "0.45")
    user.wait()
    assert user.desk.cursors.difference.text().split() == ["Δt", "250", "ms", "1/Δt", "4", "Hz"]
    ramp = user.reading("Weg, mm")
    cells = [ramp[name] for name in ("At 1", "At 2", "2 − 1", "Samples", "Min", "Max", "Mean")]
    assert cells == ["20", "45", "25", "5001", "20", "45", "32.5"]
    assert float(user.reading("Ton, V")["SD"]) == pytest.approx(3 / 2**0.5, abs=0.001)


def test_the_spectrum_is_of_the_selection(start, bench, tmp_path):
    user = start(bench)
    panel = user.desk.spectrum
    QTest.keyClick(panel.choice, Qt.Key.Key_Down)
    user.scope.set_cursors(0.2, 0.7)
    user.tab(panel)
    (line,) = panel.lines.rows()
    assert float(line["Line, Hz"]) == pytest.approx(440, abs=0.1)
    assert float(line["Amplitude"]) == pytest.approx(3, rel=0.01)
    assert "resolution 2 Hz" in panel.note.text()
    user.export("Figure of the spectrum", tmp_path / "tone.svg")
    user.wait()
    assert "Amplitude of Ton, V" in (tmp_path / "tone.svg").read_text("utf-8")
    user.type(user.desk.cursors.times[1], "0,2001")
    user.wait()
    assert (panel.lines.rows(), "fewer than" in panel.note.text()) == ([], True)


def test_impacts_are_marked_and_follow_the_threshold(start, bench):
    user = start(bench)
    panel = user.desk.impacts

    def marked_s():
        (marks,) = (i for i in user.scope.plots[0].box.addedItems if i in panel._items.values())
        return marks.getData()[0]

    assert marked_s() == pytest.approx(list(BLOWS), abs=1e-4)
    user.tab(panel)
    user.drag(user.point(0.5, panel.levels[0].value()), user.point(0.5, 20))
    user.wait()
    assert panel.edit.value() == pytest.approx(20, abs=1)
    assert marked_s() == pytest.approx([0.25, 0.55, 0.85], abs=1e-4)
    user.type(panel.edit, "-1")
    assert "above 0" in panel.summary.text()
    user.type(panel.edit, "7,5")
    user.wait()
    peaks = [float(row["Peak, N"]) for row in panel.table.rows()]
    assert peaks == pytest.approx(list(BLOWS.values()), abs=0.2)
    second = panel.table.visualRect(panel.table.model().index(1, 0)).center()
    QTest.mouseClick(panel.table.viewport(), LEFT, pos=second)
    assert marked_s() == pytest.approx([0.25], abs=1e-4)


def test_data_figure_and_report_are_exported_and_no_file_is_replaced(start, bench, tmp_path):
    user = start(bench)
    user.scope.set_cursors(0.3, 0.2)
    user.export("Data between", tmp_path / "part", exports.COMMA_FILTER)
    user.wait()
    written = (tmp_path / "part.csv").read_bytes()
    assert b"0,2;" in written
    ramp = open_recording(tmp_path / "part.csv").channels[2]
    np.testing.assert_allclose(ramp.values, np.linspace(20, 30, 2001))
    user.export("All data", tmp_path / "part.csv")
    user.wait()
    assert "never replaced" in user.desk.message.text.text()
    assert (tmp_path / "part.csv").read_bytes() == written

    user.type(user.desk.impacts.edit, "20")
    user.export("Figure of the view", tmp_path / "view")
    user.export("Report", tmp_path / "report")
    user.wait()
    assert (tmp_path / "view.png").read_bytes().startswith(b"\x89PNG")
    report = (tmp_path / "report.html").read_text("utf-8")
    assert ("Kraft" in report, "Weg" in report) == (True, False)


def hold_up(monkeypatch, module, name):
    """The real function, which then waits to be let go before it returns."""
    real, reached, go = getattr(module, name), threading.Event(), threading.Event()
    threads = []

    def held(*arguments, **options):
        result = real(*arguments, **options)
        threads.append(threading.current_thread())
        reached.set()
        go.wait(30)
        return result

    def let_go():
        go.set()
        threads[0].join(30)

    monkeypatch.setattr(module, name, held)
    return reached, let_go


def test_a_cancelled_opening_changes_nothing(start, bench, monkeypatch):
    user = start()
    reached, let_go = hold_up(monkeypatch, page, "load_source")
    user.window.open_at_desk(bench)
    assert reached.wait(30)
    user.click(user.window.tasks.cancel_button)
    let_go()
    user.qtbot.wait(50)
    assert (user.desk.sources, user.window.tasks.isVisible()) == ([], False)


def test_a_cancelled_export_leaves_no_file(start, bench, monkeypatch, tmp_path):
    user = start(bench)
    reached, let_go = hold_up(monkeypatch, export, "export_recording")
    user.export("All data", tmp_path / "all.csv")
    assert reached.wait(30)
    assert (tmp_path / "all.csv").exists()
    user.click(user.window.tasks.cancel_button)
    let_go()
    assert not (tmp_path / "all.csv").exists()
