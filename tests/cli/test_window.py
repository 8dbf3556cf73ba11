import os
import subprocess
import sys

import pytest

from chped_gui.cli import desktop, main, window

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


@pytest.mark.parametrize(
    ("arguments", "words"), [(["missing.json"], "missing.json"), (["a.csv", "b.csv"], "one case at a time")]
)
def test_a_double_click_that_cannot_be_served_is_explained(monkeypatch, capsys, arguments, words):
    monkeypatch.setattr(sys, "argv", ["chped-window", *arguments])
    assert desktop.main() == 2
    assert words in capsys.readouterr().err


def test_a_double_click_on_a_broken_installation_says_what_to_do(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["chped-window"])
    monkeypatch.delattr("chped_gui.cli.window")
    monkeypatch.setitem(sys.modules, "chped_gui.cli.window", None)
    assert desktop.main() == 70
    assert "install it again" in capsys.readouterr().err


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
