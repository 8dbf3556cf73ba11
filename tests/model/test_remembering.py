"""A kept answer is never given for another record or context."""

import weakref
from datetime import datetime, timedelta

from chped_gui.model.calendar import Rule
from chped_gui.model.remembering import remembered
from chped_gui.model.timetable import Timetable


def test_a_rule_is_matched_afresh_against_each_timetable():
    rule = Rule(set="price", value=1, from_=datetime(2026, 1, 1, 2))
    for start, expected in ((0, [0, 0, 1]), (1, [0, 1, 1]), (0, [0, 0, 1])):
        times = [datetime(2026, 1, 1, start) + timedelta(hours=k) for k in range(3)]
        assert rule.matches(Timetable(times, 1)).tolist() == expected


def test_an_answer_is_worked_out_once_and_goes_with_its_record():
    answer = remembered(lambda rule, _: {rule.value})
    for value in range(50):  # Python gives a new record the address of a dead one.
        rule = Rule(set="price", value=value)
        assert answer(rule, None) == {value} and answer(rule, None) is answer(rule, None)
        kept = weakref.ref(answer(rule, None))
        del rule
        assert kept() is None
