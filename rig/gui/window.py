"""The main window: pages under a header whose STOP is always within reach."""

from contextlib import ExitStack
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QCloseEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QFrame,
    QHBoxLayout,
    QMainWindow,
    QPushButton,
    QStackedWidget,
    QTabBar,
    QVBoxLayout,
    QWidget,
)

from rig.gui.tasks import Tasks
from rig.gui.widgets import label

_WATCHED = frozenset(
    (
        QEvent.Type.KeyPress,
        QEvent.Type.ShortcutOverride,
        QEvent.Type.MouseButtonPress,
        QEvent.Type.Show,
    )
)


class Page(QWidget):
    def shut_down(self) -> None:
        """Called once as the window closes, after `stop_requested`."""


class MainWindow(QMainWindow):
    """`banner` is the free middle of the header. `tasks` runs long work for every page."""

    stop_requested = Signal()
    open_requested = Signal(Path)

    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("knitrig")
        self.tasks = Tasks()
        self.banner = QHBoxLayout()
        self.stop_button = QPushButton("STOP  (Esc)")
        self.stop_button.setObjectName("stop")
        self.stop_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.stop_button.pressed.connect(self.stop_requested)  # not on release: that is later
        self._tabs, self._stack = QTabBar(), QStackedWidget()
        self._pages: list[Page] = []
        self._closed = False
        self._tabs.setObjectName("pages")
        self._tabs.setDrawBase(False)
        self._tabs.setUsesScrollButtons(False)
        self._tabs.currentChanged.connect(self._turn_to)

        header = QFrame()
        header.setObjectName("header")
        row = QHBoxLayout(header)
        row.setContentsMargins(14, 6, 8, 6)
        row.setSpacing(14)
        row.addWidget(label("knitrig", "brand"))
        row.addWidget(self._tabs)
        # However much a page puts in the banner, it cannot push STOP off the screen.
        middle = QWidget()
        middle.setLayout(self.banner)
        middle.setMinimumWidth(1)
        self.banner.setContentsMargins(0, 0, 0, 0)
        row.addWidget(middle, 1)
        row.addWidget(self.stop_button)
        self.setCentralWidget(central := QWidget())
        column = QVBoxLayout(central)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(header)
        column.addWidget(self._stack, 1)
        self._stack.setMinimumSize(900, 500)
        self.statusBar().addPermanentWidget(self.tasks)
        self._app = QApplication.instance()
        assert self._app
        self._app.installEventFilter(self)

    def add_page(self, page: Page, title: str) -> None:
        """The first page added is the one shown at the start."""
        self._pages.append(page)
        self._stack.addWidget(page)
        self._tabs.addTab(title)

    def show_page(self, page: Page) -> None:
        self._tabs.setCurrentIndex(self._pages.index(page))

    def open_at_desk(self, path: Path) -> None:
        self.open_requested.emit(path)

    def fit_screen(self) -> None:
        room = self.screen().availableGeometry()
        self.resize(min(room.width(), 1920), min(room.height(), 1080))
        if room.width() <= 1920:
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _turn_to(self, index: int) -> None:
        self._stack.setCurrentIndex(index)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:  # noqa: N802
        kind = event.type()
        if kind not in _WATCHED:
            return False
        if kind == QEvent.Type.Show:
            # Qt's own dialogs raise modal message boxes, which would block STOP.
            if isinstance(watched, QDialog) and watched.isModal():
                watched.setWindowModality(Qt.WindowModality.NonModal)
        elif isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            event.accept()  # so that no shortcut takes the key
            if kind == QEvent.Type.KeyPress and not event.isAutoRepeat():
                self._stop_past_popup()
            return True
        elif isinstance(event, QMouseEvent) and (popup := QApplication.activePopupWidget()):
            # An open menu or list would spend this click on closing itself.
            at = event.globalPosition().toPoint()
            on_stop = self.stop_button.rect().contains(self.stop_button.mapFromGlobal(at))
            if on_stop and not popup.geometry().contains(at):
                self._stop_past_popup()
                return True
        return False

    def _stop_past_popup(self) -> None:
        self.stop_requested.emit()
        if popup := QApplication.activePopupWidget():
            popup.close()

    def closeEvent(self, event: QCloseEvent) -> None:  # noqa: N802
        event.accept()
        if self._closed:
            return
        self._closed = True
        self.stop_requested.emit()
        with ExitStack() as steps:  # last first, and each runs even if another fails
            assert self._app
            steps.callback(self._app.removeEventFilter, self)
            steps.callback(self.tasks.cancel_all)
            for dialog in self.findChildren(QDialog):
                steps.callback(dialog.close)
            for page in reversed(self._pages):
                steps.callback(page.shut_down)
