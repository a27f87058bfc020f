"""What a user does at the desk, as clicks and keys."""

from PySide6.QtCore import QPoint, QPointF, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QLineEdit, QTreeWidget

from rig.gui.desk import DeskPage

LEFT = Qt.MouseButton.LeftButton


class User:
    def __init__(self, window, qtbot):
        self.window, self.qtbot, self.desk = window, qtbot, window.findChild(DeskPage)
        self.scope = self.desk.scope
        window.show_page(self.desk)
        self.wait()

    def wait(self):
        def idle():
            timers = [t for t in self.desk.findChildren(QTimer) if t.isSingleShot()]
            return not (self.window.tasks.busy or any(timer.isActive() for timer in timers))

        self.qtbot.waitUntil(idle, timeout=60_000)

    def click(self, widget):
        QTest.mouseClick(widget, LEFT)

    def type(self, edit, text):
        edit.selectAll()
        QTest.keyClick(edit, Qt.Key.Key_Delete)
        QTest.keyClicks(edit, text)
        QTest.keyClick(edit, Qt.Key.Key_Return)

    def name_file(self, path, name_filter=None):
        dialog = next(d for d in self.desk.findChildren(QFileDialog) if d.isVisible())
        if name_filter:
            dialog.selectNameFilter(name_filter)
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        QTest.keyClick(dialog, Qt.Key.Key_Return)

    def open_file(self, path, button=None):
        self.click(button or self.desk.open_button)
        self.name_file(path)
        self.wait()

    def pick_run(self, name, button):
        tree = self.desk.browser.findChild(QTreeWidget)
        (item,) = tree.findItems(name, Qt.MatchFlag.MatchRecursive | Qt.MatchFlag.MatchEndsWith)
        QTest.mouseClick(tree.viewport(), LEFT, pos=tree.visualItemRect(item).center())
        self.click(button)

    def tick(self, listing, row):
        box = listing.visualItemRect(listing.item(row))
        QTest.mouseClick(listing.viewport(), LEFT, pos=QPoint(box.left() + 9, box.center().y()))

    def tab(self, panel):
        bar = self.desk.panels.tabBar()
        QTest.mouseClick(bar, LEFT, pos=bar.tabRect(self.desk.panels.indexOf(panel)).center())
        self.wait()

    def export(self, entry, path, name_filter=None):
        self.click(self.desk.export_button)
        menu = self.desk.export_menu
        action = next(a for a in menu.actions() if a.text().startswith(entry))
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
        self.name_file(path, name_filter)

    def point(self, time_s, value):
        at = self.scope.plots[0].box.mapViewToScene(QPointF(time_s, value))
        return self.scope.canvas.mapFromScene(at)

    def drag(self, start, end):
        view = self.scope.canvas.viewport()
        for at in (start + QPoint(0, 1), start):
            self.qtbot.wait(15)  # pyqtgraph ignores moves that come faster
            QTest.mouseMove(view, at)
        QTest.mousePress(view, LEFT, pos=start)
        for at in ((start + end) / 2, end):
            self.qtbot.wait(15)
            QTest.mouseMove(view, at)
        QTest.mouseRelease(view, LEFT, pos=end)
        self.qtbot.wait(1)

    def drawn(self, name):
        plot = next(each for each in self.scope.plots if each.lane.key[0] == name)
        return {trace.title: curve.getData() for trace, curve in plot.curves.items()}

    def reading(self, channel):
        return next(row for row in self.desk.readings.table.rows() if row["Channel"] == channel)
