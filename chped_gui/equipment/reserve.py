"""Reserves: capacity that is paid for standing ready."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from chped_gui.equipment.base import Equipment
from chped_gui.equipment.calls import share_key
from chped_gui.equipment.shortfalls import shortfall_sentences
from chped_gui.formulation import accounts
from chped_gui.formulation.builder import Builder
from chped_gui.formulation.disjunctions import Threshold
from chped_gui.formulation.expression import ZERO, Expression, Term, total
from chped_gui.formulation.inputs import DOWN, UP, Call, Inputs
from chped_gui.formulation.ledger import Ledger, Quantity
from chped_gui.formulation.structure import MissedBy
from chped_gui.model.arrays import Flags, Floats, Ints
from chped_gui.model.errors import Fault
from chped_gui.model.fields import Lifting, choice, flag, number, references, text
from chped_gui.model.words import amount_text

_DIRECTIONS = {UP: (UP,), DOWN: (DOWN,), "both": (UP, DOWN)}


@dataclass(frozen=True, kw_only=True)
class Reserve(Equipment):
    """A product such as mFRR or FCR. The plan holds it so that it can be called, but plans no call."""

    noun: ClassVar[str] = "Reserve"
    stage: ClassVar[int] = 1
    name: str = text("Name", "A name that no other item has.", basic=True)
    direction: str = choice(
        "Direction",
        "Up is more power or less drawn, down the reverse, both the same MW each way.",
        tuple(_DIRECTIONS),
        basic=True,
    )
    endurance_h: float = number(
        "Endurance",
        "h",
        "How long a call must be borne. 0 leaves heat and stored energy out of it.",
        minimum=0,
        basic=True,
        relax=Lifting("the endurance of {}", 0.0),
    )
    price: float | None = number(
        "Price", "¤/MWh", "Per MW held for an hour.", None, varies=True, may_be_blank=True, basic=True
    )
    max_mw: float | None = number(
        "Most offered", "MW", "Empty: no limit.", None, minimum=0, varies=True, basic=True
    )
    min_mw: float = number(
        "Least offered", "MW", "An offer is 0 or at least this.", 0.0, minimum=0, basic=True
    )
    block_h: float | None = number(
        "Block",
        "h",
        "An offer is the same through each block of the day, counted from midnight.",
        None,
        minimum=0,
        maximum=24,
    )
    sold_mw: float | None = number(
        "Sold",
        "MW",
        "Exactly this must be held, whatever the rules for offers. Empty: the period is open.",
        None,
        minimum=0,
        varies=True,
        may_be_blank=True,
    )
    names: tuple[str, ...] = references(
        "Given by",
        "Empty: every unit with power, heat pump and battery.",
        ("units", "heat_pumps", "storages"),
        (),
        basic=True,
        relax=Lifting("the list of those that may give {}", ()),
    )
    starts: bool = flag(
        "Starts",
        "A giver may start or stop to give it.",
        False,
        basic=True,
        relax=Lifting("the rule that nothing may start or stop for {}", True),
    )
    minutes: float | None = number(
        "Response time",
        "min",
        "A giver with a ramp gives no more than it ramps in this time. Empty: no limit.",
        None,
        minimum=0,
        relax=Lifting("the response time of {}", None),
    )
    shortfall_cost: float | None = number(
        "Shortfall cost",
        "¤/MWh",
        "Per MW and hour of a sale that is not held. Empty: all of it must be held.",
        None,
        minimum=0,
    )

    def doubts(self) -> Iterator[Fault]:
        if self.max_mw is not None and 0 < self.max_mw < self.min_mw:
            problem = f"{self.min_mw:g} is above max_mw, {self.max_mw:g}, so nothing can be offered."
            yield "min_mw", problem, "Lower it or raise max_mw."

    def calls(self, p: Inputs) -> Iterator[Call]:
        offerable = np.where(p["max_mw"] < self.min_mw, 0.0, np.fmin(p["max_mw"], np.inf))
        yield Call(
            name=self.name,
            directions=_DIRECTIONS[self.direction],
            endurance_h=self.endurance_h,
            starts=self.starts,
            minutes=self.minutes,
            givers=self.names,
            most=np.where(np.isnan(p["sold_mw"]), offerable, p["sold_mw"]),
            is_wanted=(p["sold_mw"] > 0) | self._pays(p),
        )

    def blocks(self, p: Inputs) -> Ints:
        """For each period, the number of its block."""
        if not self.block_h:
            return np.arange(len(p))
        day, second = np.divmod(p.clock[:-1].astype(np.int64), 86_400)
        place = np.floor(second / (3600 * self.block_h) + 1e-9)
        return np.append(0, np.cumsum((np.diff(day) != 0) | (np.diff(place) != 0)))

    def _pays(self, p: Inputs) -> Flags:
        """Whether a period is open, in a block whose open periods earn something."""
        blocks, is_open = self.blocks(p), np.isnan(p["sold_mw"])
        pays: Flags = np.bincount(blocks, is_open * p.hours * np.nan_to_num(p["price"]))[blocks] > 0
        return is_open & pays

    def formulate(self, m: Builder, p: Inputs) -> None:
        shares = {
            share_key(m, self.name, given.owner): given.amount
            for given in m.booked(accounts.share_of(self.name))
        }
        held, is_open, sold = total(shares.values()), np.isnan(p["sold_mw"]), np.nan_to_num(p["sold_mw"])
        m.decide(lambda value: {key: value(share) for key, share in shares.items()})
        m.book(accounts.RESERVE_INCOME, held * (-p.hours * np.nan_to_num(p["price"])))
        lacking = ZERO
        if self.shortfall_cost is not None and sold.any():
            lacking = m.variable("shortfall", 0.0, sold)
            m.book(accounts.RESERVE_INCOME, lacking * (p.hours * self.shortfall_cost))
        m.constrain(
            "sale",
            held + lacking,
            sold,
            sold,
            where=sold > 0,
            wording=lambda amount, is_short, t: self._miss(amount, is_short, float(sold[t])),
        )
        if shares and is_open.any():
            self._limit_offers(m, p, held, is_open)

    def _limit_offers(self, m: Builder, p: Inputs, held: Expression, is_open: Flags) -> None:
        reach = sum(m.bounds(Expression((term,)))[1] for term in held.terms)
        most = np.fmin(p["max_mw"], reach) * is_open
        if self.min_mw:
            m.span(held)
            offers = m.variable("offers", 0.0, (most >= self.min_mw) * 1.0, integer=True)
            m.constrain("least offer", held - offers * self.min_mw, 0.0, where=is_open)
            m.constrain("most offer", held - offers * most, high=0.0, where=is_open)
            m.disjunctions.append(Threshold(offers.variable, held, self.min_mw, most >= self.min_mw))
        else:
            m.constrain("most offer", held, high=most, where=is_open & (most < reach))
        if self.block_h:
            blocks, periods, lag = self.blocks(p), np.flatnonzero(is_open), np.zeros(len(p), np.int64)
            lag[periods[1:]] = np.diff(periods) * (np.diff(blocks[periods]) == 0)
            before = Expression(tuple(Term(term.variable, 1.0, lag) for term in held.terms))
            m.constrain("block", held - before, 0.0, 0.0, where=lag > 0)

    def _miss(self, amount: MissedBy, is_short: bool, sold: float) -> str:
        start = f"the {amount_text(sold)} MW of {self.name} sold cannot be held"
        if amount.is_least or not is_short:
            return f"{start}: it is missed by {amount} MW"
        return f"{start}; the most is {amount_text(max(round(sold - amount.value, 6), 0.0))}"

    def replay(self, book: Ledger, p: Inputs) -> None:
        shares = book.booked(accounts.share_of(self.name))
        held = sum((share.amount for share in shares), np.zeros(len(p)))
        book.record("mw", Quantity(held, "Held", "MW", "held_mw"))
        for share in shares:
            key = share_key(book, self.name, share.owner)
            giver = key.partition(".")[2]
            book.record(key, Quantity(share.amount, f"From {giver}", "MW", f"from {giver} mw"))
        is_sold = np.isfinite(p["sold_mw"])
        short = np.where(is_sold, p["sold_mw"] - held, 0.0)
        cost = (
            -np.where(np.isfinite(p["price"]), p["price"], 0.0) * held + (self.shortfall_cost or 0.0) * short
        )
        book.book(accounts.RESERVE_INCOME, p.hours * cost)
        book.check(f"the sale of {self.name}", np.abs(short) if self.shortfall_cost is None else -short)
        offer = np.where(is_sold, 0.0, held)
        book.check(f"the most offer of {self.name}", np.where(offer > p["max_mw"], offer - p["max_mw"], 0.0))
        book.check(f"the least offer of {self.name}", np.minimum(offer, self.min_mw - offer))
        if self.block_h:
            book.check(f"the blocks of {self.name}", self._steps_within_blocks(held, is_sold, p))

    def _steps_within_blocks(self, held: Floats, is_sold: Flags, p: Inputs) -> Floats:
        steps, first = np.zeros(len(p)), dict[tuple[int, int], float]()
        for t, time in enumerate(p.clock[:-1].tolist()):
            if not is_sold[t]:
                hour = time.hour + time.minute / 60 + time.second / 3600
                block = time.toordinal(), int(hour / (self.block_h or 1.0) + 1e-9)
                steps[t] = abs(held[t] - first.setdefault(block, held[t]))
        return steps

    def warnings(self, p: Inputs) -> Iterator[str]:
        is_offered = np.isnan(p["sold_mw"]) & ~(p["max_mw"] <= 0)
        if np.isnan(p["price"]).all() and is_offered.all():
            yield f"{self.name} has no price, so none of it is offered. Give {self.name}.price."

    def misses(self, book: Ledger, p: Inputs) -> Iterator[str]:
        short = np.nan_to_num(p["sold_mw"] - book[book.owner, "mw"])
        return shortfall_sentences(short, p, f"the {self.name} that was sold")
