"""Puts the console together and runs it."""

import signal
import sys
import traceback
from pathlib import Path
from types import TracebackType

from PySide6.QtWidgets import QApplication

from rig.gui import theme
from rig.gui.desk import DeskPage
from rig.gui.stand import StandPage
from rig.gui.window import MainWindow


def build_window(path: Path | None, stand: Path | None, out: Path) -> MainWindow:
    """`stand` is a stand file, or None for the simulated stand. Runs are kept under `out`."""
    window = MainWindow()
    window.add_page(StandPage(window, stand, out), "At the stand")
    desk = DeskPage(window.tasks, out)
    window.add_page(desk, "At the desk")
    window.open_requested.connect(desk.open)
    window.open_requested.connect(lambda: window.show_page(desk))
    if path:
        window.open_at_desk(path)
    return window


def run_console(path: Path | None, stand: Path | None, out: Path) -> int:
    from pyqtgraph.util.garbage_collector import GarbageCollector

    app = QApplication(["knitrig"])
    theme.apply(app)
    # Left to itself, Python would also free Qt's objects on a task's thread, and that crashes.
    # The collector's timer is also what lets Python see a signal while Qt is idle.
    collector = GarbageCollector(interval=0.25)
    window = build_window(path, stand, out)

    def report(kind: type[BaseException], error: BaseException, at: TracebackType | None) -> None:
        traceback.print_exception(kind, error, at)
        window.statusBar().showMessage(f"Internal error: {kind.__name__}: {error}")

    def leave(number: int, _: object) -> None:
        window.close()
        app.exit(128 + number)

    sys.excepthook = report
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, leave)
    window.fit_screen()
    window.show()
    code = app.exec()
    collector.timer.stop()
    return code
