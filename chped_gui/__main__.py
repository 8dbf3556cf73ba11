"""`python -m chped_gui` is `chped`."""

from chped_gui.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
