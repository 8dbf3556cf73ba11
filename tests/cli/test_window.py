import os
import subprocess
import sys

import pytest

from chped_gui.cli import main, window

linux = pytest.mark.skipif(sys.platform != "linux", reason="Other systems always have a display.")

CLOSE_IN_MID_RUN = """
import sys
from PySide6.QtCore import QTimer
from chped_gui.cli import main
from chped_gui.ui.shell.window import MainWindow
begin = MainWindow.begin

def begin_and_close(window, opened):
    begin(window, opened)
    print(window.document.case.name)
    window.run()
    QTimer.singleShot(200, window.close)

MainWindow.begin = begin_and_close
sys.exit(main(["24-unit"]))
"""


def python(tmp_path, *arguments, **environment):
    environment = {**os.environ, "CHPED_HOME": str(tmp_path), **environment}
    return subprocess.run(
        [sys.executable, *arguments], env=environment, capture_output=True, text=True, timeout=100
    )


def test_closing_during_a_first_run_exits_cleanly(tmp_path):
    done = python(tmp_path, "-c", CLOSE_IN_MID_RUN, NUMBA_CACHE_DIR=str(tmp_path))
    assert (done.returncode, done.stdout) == (0, "24-unit\n")
    assert "Traceback" not in done.stderr


def test_a_bad_case_is_refused_before_any_window(tmp_path, capsys):
    assert main([str(tmp_path / "missing.json")]) == 2
    assert "missing.json" in capsys.readouterr().err


@linux
def test_no_display_is_explained(monkeypatch, capsys):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    assert main([]) == 2
    assert "no display" in capsys.readouterr().err


def test_where_qt_would_abort_there_is_a_sentence(tmp_path):
    done = python(tmp_path, "-m", "chped_gui", QT_QPA_PLATFORM="none-such")
    assert done.returncode == 2
    assert done.stderr.startswith("The window ")
    assert "chped solve 7-unit" in done.stderr


@linux
def test_missing_libraries_are_named_with_their_packages(monkeypatch):
    monkeypatch.setattr(window, "_loads", lambda library: library != "libxcb-cursor.so.0")
    message = window.explain_failure(
        ["libEGL.so.1: cannot open shared object file: No such file or directory"]
    )
    assert "sudo apt install libegl1 libxcb-cursor0\n" in message


def test_a_display_that_does_not_answer_is_not_blamed_on_a_library(monkeypatch):
    monkeypatch.setattr(window, "_loads", lambda library: True)
    said = ["could not connect to display :5", "From 6.5.0, xcb-cursor0 or libxcb-cursor0 is needed"]
    assert window.explain_failure(said).startswith("The window cannot connect to the display")
