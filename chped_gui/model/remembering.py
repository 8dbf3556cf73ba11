"""Answers about frozen records, kept so that an edit need only look at the records that it made."""

import weakref
from collections.abc import Callable
from functools import wraps
from typing import TypeVar

Record = TypeVar("Record")
Context = TypeVar("Context")
Answer = TypeVar("Answer")


def remembered(work_out: Callable[[Record, Context], Answer]) -> Callable[[Record, Context], Answer]:
    """Keep each record's last answer while the record lives. The answer is shared, so nobody may change it.

    Both arguments are told apart by identity, since comparing a year of periods takes as long as the work.
    """
    kept: dict[int, tuple[Context, Answer, object]] = {}

    @wraps(work_out)
    def recall(record: Record, context: Context) -> Answer:
        key = id(record)
        entry = kept.get(key)
        if entry is None or entry[0] is not context:
            watch = weakref.ref(record, lambda _: kept.pop(key, None))
            entry = kept[key] = context, work_out(record, context), watch
        return entry[1]

    return recall


def remembering_the_last(function: Callable[[Record], Answer]) -> Callable[[Record], Answer]:
    """Keep one answer, for an argument that is known by identity. That answer may refer to its argument."""
    last: tuple[Record, Answer] | None = None

    @wraps(function)
    def remembering(given: Record) -> Answer:
        nonlocal last
        if (known := last) is None or known[0] is not given:
            known = last = given, function(given)
        return known[1]

    return remembering
