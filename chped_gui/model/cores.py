"""How many threads a piece of work may keep busy. Nothing else asks the system."""

import os

_share: int | None = None


def cores() -> int:
    """The cores that this process may run on or, in a worker, its share of them."""
    if _share is not None:
        return _share
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


def use_cores(count: int) -> None:
    """Give this process a share of the cores, while others use the rest."""
    global _share
    _share = max(1, count)
