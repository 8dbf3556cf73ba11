"""`chped-window [CASE]`: the window for a double-click, with no console behind it."""

import sys

from chped_gui.cli import BAD_INPUT, OWN_FAULT
from chped_gui.cli.console import alert
from chped_gui.model.errors import InputError


def main() -> int:
    try:
        if len(sys.argv) > 2:
            raise InputError("CHPED opens one case at a time. Drop series files on its Plans tab.")
        from chped_gui.cli import window  # Here, so that a broken installation is reported too.

        return window.run(sys.argv[1] if len(sys.argv) > 1 else None)
    except InputError as error:
        alert(str(error))
        return BAD_INPUT
    except Exception as error:
        alert(f"CHPED could not start: {error!r}. Unpack or install it again.")
        return OWN_FAULT
