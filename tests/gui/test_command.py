import subprocess
import sys

import pytest

from rig.gui import probe


def test_help_imports_neither_qt_nor_numpy():
    script = (
        "import sys, rig.cli\nrig.cli.app(['gui', '--help'], standalone_mode=False)\n"
        "sys.exit(bool({'PySide6', 'pyqtgraph', 'numpy'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_without_qt_it_says_what_to_install(knitrig, monkeypatch):
    monkeypatch.setitem(sys.modules, "PySide6", None)
    result = knitrig("gui")
    assert (result.exit_code, 'pip install ".[gui]"' in result.stderr) == (2, True)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_without_a_display_it_says_so(knitrig, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    result = knitrig("gui")
    assert (result.exit_code, "needs a display" in result.stderr) == (2, True)


def test_a_platform_plugin_that_aborts_qt_gives_a_message(knitrig, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "absent")
    result = knitrig("gui")
    assert result.exit_code == 2
    assert '"absent"' in result.stderr
    assert "install" in result.stderr


def test_a_missing_library_is_named_without_the_traceback():
    complaint = "Traceback (most recent call last):\n  File\nImportError: libEGL.so.1: cannot open"
    text = probe.advice(complaint, linux=True)
    assert "libEGL.so.1" in text
    assert "apt install libegl1" in text
    assert "Traceback" not in text


def test_a_mistyped_path_is_refused_before_a_window_opens(knitrig):
    result = knitrig("gui", "nowhere.csv")
    assert (result.exit_code, "nowhere.csv" in result.stderr) == (2, True)
