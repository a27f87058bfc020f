"""What an operator does at the stand, as clicks and keys."""

import time

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit

from analysis import load_run
from rig.gui.stand import StandPage
from rig.gui.window import MainWindow
from rig.live.controller import Controller

LEFT = Qt.MouseButton.LeftButton


class SharedController(Controller):
    """It outlives each window, since a new process takes seconds to load."""

    def close(self, wait_s=0.0):
        self.stop("the console's closing")
        while self.busy:
            self.poll()
            time.sleep(0.01)


class Operator:
    def __init__(self, shown, controller, out, stand=None):
        self.window, self.out = MainWindow(), out
        self.page = page = StandPage(self.window, stand, out, lambda: controller)
        self.window.add_page(page, "At the stand")
        self.arming, self.prompt, self.outcome = page.arming, page.prompt, page.outcome
        shown(self.window).activateWindow()

    def until(self, condition):
        """Sleeps between looks, or the preflight's thread would hardly get its turn."""
        deadline_s = time.monotonic() + 90
        while not condition():
            assert time.monotonic() < deadline_s, (self.badge, self.arming.words.text())
            QApplication.processEvents()
            time.sleep(0.003)

    @property
    def badge(self):
        return self.arming.badge.text()

    def lamp(self, name):
        return self.page.readouts.lamps[name].text()

    def click(self, widget):
        self.until(lambda: widget.isVisible() and widget.isEnabled())
        QTest.mouseClick(widget, LEFT)

    def type(self, edit, text):
        edit.selectAll()
        QTest.keyClick(edit, Qt.Key.Key_Delete)
        QTest.keyClicks(edit, text)
        QTest.keyClick(edit, Qt.Key.Key_Return)

    def fill(self, key, text):
        self.until(lambda: key in self.page.plan.form.editors)
        self.type(self.page.plan.form.editors[key], text)

    def name_file(self, opening_button, path):
        self.click(opening_button)
        dialog = next(d for d in self.window.findChildren(QFileDialog) if d.isVisible())
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        QTest.keyClick(dialog, Qt.Key.Key_Return)

    def open_plan(self, path):
        self.name_file(self.page.plan.files.open_button, path)

    def turn_to(self, tab):
        bar = self.page.tabs.tabBar()
        QTest.mouseClick(bar, LEFT, pos=bar.tabRect(self.page.tabs.indexOf(tab)).center())

    def checked(self):
        self.until(lambda: self.badge != "Checking…")
        return self.badge, self.arming.words.text()

    def start(self):
        self.click(self.arming.arm_button)
        self.click(self.arming.run_button)

    def ended(self):
        self.until(self.outcome.isVisible)
        return self.outcome.badge.text()

    def first_run(self):
        return load_run(next(self.outcome.ended.folder.glob("001-*")))

    def table(self, title):
        tabs = self.outcome.tables
        grid = next(tabs.widget(at) for at in range(tabs.count()) if title in tabs.tabText(at))
        header = [grid.horizontalHeaderItem(at).text() for at in range(grid.columnCount())]
        return [
            {name: grid.item(row, at).text() for at, name in enumerate(header)}
            for row in range(grid.rowCount())
        ]
