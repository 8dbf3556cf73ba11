"""Plain arithmetic, apart from the solvers, that costs and checks every plan before anyone sees it."""

import numpy as np

from chped_gui.formulation.accounts import Owner
from chped_gui.formulation.ledger import Decisions, Ledger
from chped_gui.model.networks import balance_name
from chped_gui.plant.case import Case
from chped_gui.plant.problem import Problem, owner_of


def replay(problem: Problem, decisions: Decisions) -> Ledger:
    """Work out levels, losses and costs from the decisions alone, and measure every rule against them."""
    book = Ledger(problem.case.network_names, problem.timetable.lengths, decisions)
    with np.errstate(invalid="ignore", over="ignore"):  # Nonsense shows as an infinite violation.
        for item, p in problem.parts:
            book.owner = owner_of(item)
            item.record.replay(book, p)
        for network in book.flows:
            book.owner = Owner("networks", network)
            book.check(balance_name(network), np.abs(book.mismatch(network)))
    return book


def rolled_on(problem: Problem, book: Ledger, end: int) -> Case:
    """The case with every state as the plan leaves it after `end` periods."""
    case = problem.case
    for item, p in problem.parts if end else ():
        book.owner = owner_of(item)
        if (later := item.record.after(book, p, end)) is not item.record:
            case = case.with_record(item.section, item.position, later)
    return case
