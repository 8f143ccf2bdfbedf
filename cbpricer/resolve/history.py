"""The closes, or the days already counted, that counts of days start from."""

import operator
from collections.abc import Sequence

from cbpricer.problems import invalid
from cbpricer.schemas import market as schema
from solver.results import Notice
from solver.terms import Bond, Call, DaysCounted, Put

# How far a share may move between two prices before that is doubted, and before it is refused.
_ORDINARY_MOVE, _UNUSUAL_MOVE, _UNUSUAL_JUMP, _ANOTHER_UNIT = 1.02, 1.3, 1.8, 20


def resolve_closes(
    market: schema.ImpliedMarket, bond: Bond, warnings: list[Notice]
) -> tuple[float, ...]:
    closes = market.closes
    if not closes:
        return ()
    if market.days_counted is not None:
        raise invalid("market.days_counted", "cannot go with `closes`; send one of them")
    if not _triggers(bond.calls) and not _triggers(bond.puts):
        warnings.append(_unused("closes", "call or put"))
        return ()
    if max(closes) > _UNUSUAL_JUMP * min(closes):
        steps = list(map(operator.truediv, closes[1:], closes))
        if max(max(steps), 1 / min(steps)) > _UNUSUAL_JUMP:
            message = "market.closes jump overnight. Check for a split, or for a change of unit."
            warnings.append(_unusual(message))
    return tuple(closes)


def closes_against_spot(closes: tuple[float, ...], spot: float) -> list[Notice]:
    move = max(closes[-1] / spot, spot / closes[-1])
    if move > _ANOTHER_UNIT:
        message = (
            f"the last is {closes[-1]:g} and the spot is {spot:g}; send both in the same "
            "currency unit"
        )
        raise invalid("market.closes", message)
    if move > _UNUSUAL_MOVE:
        message = (
            f"The last of market.closes is {closes[-1]:g} and the spot is {spot:g}. "
            "Check that they are in the same unit, and that the oldest close comes first."
        )
    elif move > _ORDINARY_MOVE and closes[0] == spot:
        message = "The first of market.closes is the spot. Check that the oldest close comes first."
    else:
        return []
    return [_unusual(message)]


def resolve_days_counted(
    sent: schema.DaysCounted, bond: Bond, warnings: list[Notice]
) -> DaysCounted:
    days = DaysCounted(
        _days("call", sent.call, bond.calls, warnings), _days("put", sent.put, bond.puts, warnings)
    )
    if days.call and days.put and max(_triggers(bond.puts)) <= min(_triggers(bond.calls)):
        message = "the last close cannot have met both the call's trigger and the put's; one is 0"
        raise invalid("market.days_counted", message)
    return days


def days_against_spot(days: DaysCounted, bond: Bond, parity: float) -> list[Notice]:
    level = parity / 100
    under_call = days.call and level * _UNUSUAL_MOVE < min(_triggers(bond.calls))
    if not (under_call or (days.put and level > _UNUSUAL_MOVE * max(_triggers(bond.puts)))):
        return []
    message = (
        "market.days_counted says that the last close met a trigger, but the spot is far from it, "
        f"at {level:.3g} times the conversion price."
    )
    return [_unusual(message)]


def _days(kind: str, days: int, rights: Sequence[Call | Put], warnings: list[Notice]) -> int:
    longest = max([right.trigger_days[1] for right in rights if right.trigger_days], default=0)
    if days > longest == 0:
        warnings.append(_unused(f"days_counted.{kind}", kind))
    elif days > longest:
        message = (
            f"market.days_counted.{kind} is {days}, but the {kind} looks back only {longest} "
            "trading days. It is priced with all of those counted."
        )
        warnings.append(_unusual(message))
    return min(days, longest)


def _triggers(rights: Sequence[Call | Put]) -> list[float]:
    """Of the rights that count days."""
    return [right.trigger for right in rights if right.trigger and right.trigger_days]


def _unused(name: str, kind: str) -> Notice:
    message = f"market.{name} has no effect: no {kind} that remains has trigger_days."
    return Notice("unused_field", message)


def _unusual(message: str) -> Notice:
    return Notice("unusual_history", message)
