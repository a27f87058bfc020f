import threading

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QShortcut, QTextDocument
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit, QMenu, QMessageBox

from analysis import InputError
from rig.gui.dialogs import choose_path
from rig.gui.tasks import in_turn
from rig.gui.widgets import NumberEdit, as_markup, label
from rig.gui.window import MainWindow, Page

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def window(shown):
    window = shown(MainWindow())
    window.stops = []
    window.stop_requested.connect(lambda: window.stops.append("stop"))
    return window


def click_stop(window):
    """Through the window system, which a modal dialog would block."""
    at = window.stop_button.mapTo(window, window.stop_button.rect().center())
    QTest.mouseClick(window.windowHandle(), LEFT, pos=at)


def test_stop_and_escape_work_while_a_file_dialog_is_open(window, tmp_path):
    dialog = choose_path(window, "Open", "open", tmp_path, pytest.fail)
    click_stop(window)
    assert len(window.stops) == 1
    QTest.keyClick(dialog.findChild(QLineEdit), Qt.Key.Key_Escape)
    assert len(window.stops) == 2
    stop = window.stop_button
    assert dialog.frameGeometry().top() > stop.mapToGlobal(stop.rect().bottomLeft()).y()


def test_a_modal_box_does_not_block_stop(window):
    box = QMessageBox(window)
    box.setModal(True)
    box.show()
    click_stop(window)
    assert window.stops == ["stop"]


def test_an_open_menu_swallows_neither_escape_nor_the_click(window):
    menu = QMenu(window)
    menu.addAction("one")
    menu.popup(window.mapToGlobal(QPoint(50, 200)))
    QTest.keyClick(menu, Qt.Key.Key_Escape)
    assert (len(window.stops), menu.isVisible()) == (1, False)
    menu.popup(window.mapToGlobal(QPoint(50, 200)))
    at = window.stop_button.mapToGlobal(window.stop_button.rect().center())
    QTest.mousePress(menu, LEFT, pos=menu.mapFromGlobal(at))
    QTest.mouseRelease(window, LEFT)
    assert (len(window.stops), QApplication.activePopupWidget()) == (2, None)


def test_no_shortcut_takes_escape(window, qtbot):
    QShortcut(Qt.Key.Key_Escape, window, lambda: window.stops.append("shortcut"))
    with qtbot.waitActive(window):
        window.activateWindow()
    QTest.keyClick(window.windowHandle(), Qt.Key.Key_Escape)
    assert window.stops == ["stop"]


def test_a_long_banner_leaves_stop_in_view(window, qtbot):
    window.banner.addWidget(label("fault " * 500))
    qtbot.wait(10)
    assert window.width() == 1366
    assert window.stop_button.visibleRegion().boundingRect() == window.stop_button.rect()


def test_closing_stops_first_and_shuts_every_page_down_though_one_fails(window):
    class Failing(Page):
        def shut_down(self):
            window.stops.append("shut")
            raise RuntimeError("stuck")

    window.add_page(Failing(), "One")
    window.add_page(Failing(), "Two")
    with pytest.raises(RuntimeError, match="stuck"):
        window.close()
    window.close()
    assert window.stops == ["stop", "shut", "shut"]


def test_a_task_works_off_the_ui_thread_and_reports_on_it(window, qtbot):
    seen = []
    here = threading.get_ident
    window.tasks.start("a", lambda _: here(), lambda at: seen.extend([at, here()]), pytest.fail)
    qtbot.waitUntil(lambda: bool(seen))
    assert seen[0] != seen[1] == here()


def test_a_failed_task_gives_its_message(window, qtbot):
    def work(_):
        raise InputError("no such channel")

    seen = []
    window.tasks.start("a", work, pytest.fail, seen.append)
    qtbot.waitUntil(lambda: seen == ["no such channel"])


@pytest.mark.parametrize("by", ["button", "successor"])
def test_a_cancelled_task_ends_at_its_next_report(window, qtbot, by):
    go, seen = threading.Event(), []

    def work(task):
        go.wait(10)
        task.progress("half", 0.5)
        seen.append("went on")

    task = window.tasks.start("a", work, seen.append, seen.append, key="k")
    if by == "button":
        QTest.mouseClick(window.tasks.cancel_button, LEFT)
    else:
        window.tasks.start("b", lambda _: "new", seen.append, seen.append, key="k")
    go.set()
    task.thread.join()
    qtbot.waitUntil(lambda: not window.tasks.busy)
    assert seen == ([] if by == "button" else ["new"])


def test_restarted_work_that_takes_turns_does_not_pile_up(window, qtbot):
    turn, began, go, ran, seen = threading.Lock(), threading.Event(), threading.Event(), [], []

    def work(task):
        ran.append(task.text)
        began.set()
        go.wait(10)
        return task.text

    for title in "abcd":
        window.tasks.start(title, in_turn(turn, work), seen.append, pytest.fail, key="k")
        assert began.wait(10)
    go.set()
    qtbot.waitUntil(lambda: not window.tasks.busy)
    assert (ran, seen) == (["a", "d"], ["d"])


@pytest.mark.parametrize(
    ("typed", "committed"),
    [("0,5", [0.5]), ("-1.5e3", [-1500]), (" ", [None]), ("1,000.5", []), ("nan", []), ("1_0", [])],
)
def test_a_number_takes_a_comma_or_a_point(shown, typed, committed):
    edit, seen = shown(NumberEdit()), []
    edit.committed.connect(seen.append)
    QTest.keyClicks(edit, typed)
    QTest.keyClick(edit, Qt.Key.Key_Return)
    assert seen == committed
    assert (edit.property("role") == "invalid") == (not committed)


def test_markup_in_a_name_stays_text(themed):
    page = QTextDocument()
    page.setHtml(as_markup("<b>F</b> &amp; <img src=x>"))
    assert page.toPlainText() == "<b>F</b> &amp; <img src=x>"
