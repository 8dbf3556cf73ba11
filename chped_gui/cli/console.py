"""The terminal: text in any encoding, aligned tables, strict JSON, and Ctrl-C as a request to stop."""

import codecs
import contextlib
import io
import json
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from chped_gui.model.words import aligned

INTERRUPTED = 130

_ERROR_ICON = 0x10
_PLAIN = {"…": "...", "−": "-", "–": "-", "·": "*", "²": "^2", "€": "EUR", "“": '"', "”": '"', "’": "'"}
_remarks: dict[str, bool] = {}
"""What the running command has said of its input, and whether each is a warning."""


def prepare_streams() -> None:
    """Let a console that is not UTF-8 show a stand-in for what it cannot, instead of raising."""
    _remarks.clear()
    codecs.register_error("chped", _stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="chped")


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    characters = error.object[error.start : error.end]
    return "".join(_PLAIN.get(char) or ascii(char)[1:-1] for char in characters), error.end


def say(text: str) -> None:
    """A line on stderr, where it cannot spoil the answer."""
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            print(text, file=sys.stderr, flush=True)


def remark(text: str, *, is_warning: bool = True, shown: str | None = None) -> None:
    """Something that was skipped or assumed in the input: on stderr as `shown`, and in the answer's JSON."""
    _remarks[text] = is_warning
    say(f"{'Warning' if is_warning else 'Note'}: {text}" if shown is None else shown)


def warnings_given() -> list[str]:
    return [text for text, is_warning in _remarks.items() if is_warning]


def alert(text: str) -> None:
    """Like `say`, but in a box where Windows has given the program no console."""
    if sys.platform == "win32" and sys.stderr is None:
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, text, "CHPED", _ERROR_ICON)
    say(text)


def silence_stdout() -> None:
    """Keep Python from failing again when it flushes at exit."""
    with contextlib.suppress(OSError, AttributeError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def print_json(data: dict[str, Any]) -> None:
    """The command's remarks on its input come first in `notes`, and the doubtful ones in `warnings` too."""
    for key, texts in (("notes", list(_remarks)), ("warnings", warnings_given())):
        if texts:
            data = data | {key: list(dict.fromkeys([*texts, *data.get(key, ())]))}
    print(json.dumps(data, allow_nan=False))


def print_table(rows: Sequence[Sequence[str]], alignment: str) -> None:
    """`alignment` has `<` or `>` for each column."""
    print(*aligned(rows, alignment), sep="\n")


@contextlib.contextmanager
def stop_on_interrupt() -> Iterator[Callable[[], bool]]:
    """Gives a `should_stop` that the first Ctrl-C turns true. A second one interrupts as usual."""
    asked = threading.Event()
    previous = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(previous):
        yield asked.is_set
        return

    def ask(*_: object) -> None:
        asked.set()
        signal.signal(signal.SIGINT, previous)

    signal.signal(signal.SIGINT, ask)
    try:
        yield asked.is_set
    finally:
        signal.signal(signal.SIGINT, previous)
