import gc
import os
import threading

import pytest

os.environ["QT_QPA_PLATFORM"] = "offscreen"


@pytest.fixture(scope="session")
def themed(qapp):
    from rig.gui import theme

    theme.apply(qapp)


@pytest.fixture
def shown(qtbot, themed):
    """Shows a window, and closes it after the test. As in the console, only the UI thread
    collects garbage."""
    windows = []

    def show(window):
        windows.append(window)
        window.resize(1366, 768)
        window.show()
        qtbot.waitExposed(window)
        return window

    before = set(threading.enumerate())
    gc.disable()
    yield show
    for window in windows:
        window.close()
    for thread in set(threading.enumerate()) - before:
        if not thread.daemon:
            thread.join(30)
    for window in windows:
        window.deleteLater()
    qtbot.wait(1)
    gc.collect(0)
    gc.enable()
