"""Calls of reserve, as far as all givers share them: each one's shares, and the limits on all together."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from chped_gui.formulation import accounts
from chped_gui.formulation.accounts import Amount, Books, Owner
from chped_gui.formulation.builder import Builder
from chped_gui.formulation.expression import Expression, total
from chped_gui.formulation.inputs import DOWN, UP, Call, Inputs
from chped_gui.formulation.ledger import Ledger
from chped_gui.model.arrays import Flags, Floats

ADDED, TAKEN = "added", "taken"


def calls_on(giver: str, p: Inputs) -> list[Call]:
    """Those of the reserves that it may give."""
    return [call for call in p.calls if not call.givers or giver in call.givers]


def endurance_h(giver: str, p: Inputs, direction: str) -> float:
    """For how long the heat that it moves must be stored."""
    return max((call.endurance_h for call in calls_on(giver, p) if direction in call.directions), default=0.0)


def by_direction(shares: dict[Call, Amount]) -> Iterator[tuple[str, dict[Call, Amount]]]:
    for direction in (UP, DOWN):
        if own := {call: share for call, share in shares.items() if direction in call.directions}:
            yield direction, own


def share_key(books: Books[Any], reserve: str, giver: Owner) -> str:
    """The name of the reserve's decision on a giver's share. The first of two namesakes has the plain one."""
    first = books.first_of_name.setdefault((reserve, giver.name), giver)
    return f"from.{giver.name}" if first == giver else f"from.{giver.section}.{giver.name}"


def formulate_shares(m: Builder, p: Inputs, most: Floats | float) -> dict[Call, Expression]:
    """A variable for the MW that the present owner gives to each reserve, unless that is never any."""
    shares = {}
    for call in calls_on(m.owner.name, p):
        share_key(m, call.name, m.owner)
        if (upper := np.minimum(call.most, most) * _is_of_use(call, p)).any():
            shares[call] = m.variable(f"share of {call.name}", 0.0, upper)
            m.book(accounts.share_of(call.name), shares[call])
    return shares


def _is_of_use(call: Call, p: Inputs) -> Flags:
    """A reserve that earns nothing can still take the rest of a start that another one pays for."""
    others = [
        other for other in p.calls if other is not call and set(other.directions) & set(call.directions)
    ]
    if others:
        return np.full(len(p), any(each.is_wanted.any() for each in p.calls))
    return call.is_wanted


def replay_shares(book: Ledger, p: Inputs) -> dict[Call, Floats]:
    """The MW that the plan has the present owner give to each reserve that it may."""
    shares = {}
    for call in calls_on(book.owner.name, p):
        decided = book.decisions.get((Owner("reserves", call.name), share_key(book, call.name, book.owner)))
        shares[call] = np.zeros(len(p)) if decided is None else np.asarray(decided, np.float64)
        book.check(f"the share of {book.owner.name} in {call.name}", -shares[call])
        book.book(accounts.share_of(call.name), shares[call])
    return shares


def formulate_joint_limits(m: Builder, p: Inputs) -> None:
    """With all reserves of a direction called at once, the trade and the heat must find room."""
    for direction in (UP, DOWN):
        calls = [call for call in p.calls if direction in call.directions]
        called = total(share.amount for call in calls for share in m.booked(accounts.share_of(call.name)))
        if not called.terms:
            continue
        room = total(each.amount for each in m.booked(accounts.trade_room(direction)))
        m.constrain(f"trade on a call {direction}", room - called, 0.0)
        for side in (ADDED, TAKEN):
            moved = m.booked(accounts.heat_moved(direction, side))
            for network in dict.fromkeys(each.fuel for each in moved):
                heat, buffer = (
                    total(each.amount for each in bookings if each.fuel == network)
                    for bookings in (moved, m.booked(accounts.heat_buffer(side)))
                )
                m.constrain(f"heat {side} in {network} on a call {direction}", buffer - heat, 0.0)


def replay_joint_limits(book: Ledger, p: Inputs) -> None:
    for direction in (UP, DOWN):
        names = [accounts.share_of(call.name) for call in p.calls if direction in call.directions]
        if not (called := book.per_period(*names)).any():
            continue
        over = called - book.per_period(accounts.trade_room(direction))
        book.check(f"the market's limits on a call {direction}", np.where(called > 0, over, 0.0))
        for network in dict.fromkeys(
            each.fuel for each in book.booked(accounts.heat_moved(direction, ADDED))
        ):
            added, taken = (
                [
                    each.amount
                    for each in book.booked(accounts.heat_moved(direction, side))
                    if each.fuel == network
                ]
                for side in (ADDED, TAKEN)
            )
            room, stored = (
                book.per_period(accounts.heat_buffer(side), fuel=network) for side in (ADDED, TAKEN)
            )
            missed = _least_overflow(
                np.array(added), np.array(taken), np.maximum(room, 0), np.maximum(stored, 0)
            )
            book.check(f"the storage of {network} heat on a call {direction}", missed)


def _least_overflow(added: Floats, taken: Floats, room: Floats, stored: Floats) -> Floats:
    """Each giver, a row, either adds its heat or takes it. What it cannot do is infinite."""
    has_choice = np.isfinite(added + taken) & (added > 0) & (taken > 0)
    adds = ~has_choice & (added <= taken) & np.isfinite(added)
    takes = ~has_choice & ~adds & np.isfinite(taken)
    room, stored = (
        room - np.where(adds, added, 0.0).sum(axis=0),
        stored - np.where(takes, taken, 0.0).sum(axis=0),
    )
    missed: Floats = np.maximum(-room, -stored)
    for t in np.flatnonzero(has_choice.any(axis=0)):
        left = [(room[t], stored[t])]
        for giver in np.flatnonzero(has_choice[:, t]):
            both = [(r - added[giver, t], s) for r, s in left] + [(r, s - taken[giver, t]) for r, s in left]
            left = []
            for pair in sorted(both, reverse=True):  # Only those that no other beats on both sides.
                if not left or pair[1] > left[-1][1]:
                    left.append(pair)
        missed[t] = -max(map(min, left))
    return missed
