"""A progress bar on stderr, shown only on a terminal and only once a job has taken a moment."""

import sys
import time
from typing import Any, Self

from chped_gui.cli.console import say

_DELAY_S = 0.3


class ProgressBar:
    def __init__(self) -> None:
        self._on_terminal = sys.stderr is not None and sys.stderr.isatty()
        self._started = time.monotonic()
        self._bar: Any = None
        self._said_compiling = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def compiling(self) -> None:
        """Said once, on a terminal or not, since the wait is long."""
        if not self._said_compiling:
            self._said_compiling = True
            say("Compiling… This happens once and takes up to half a minute.")

    def update(self, fraction: float, label: str, note: str = "") -> None:
        if not self._on_terminal or time.monotonic() - self._started < _DELAY_S:
            return
        if self._bar is None:
            from tqdm import tqdm  # Slow to import, and most solves end before it is needed.

            layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
            self._bar = tqdm(
                desc=label, total=1.0, bar_format=layout, leave=False, miniters=0, dynamic_ncols=True
            )
        self._bar.set_description_str(label, refresh=False)
        self._bar.set_postfix_str(note, refresh=False)
        self._bar.n = min(1.0, max(0.0, fraction))
        self._bar.update(0)
