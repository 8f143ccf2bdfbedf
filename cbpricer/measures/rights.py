"""Every right that a bond was resolved to, as figures for a timeline and as a sentence."""

from collections.abc import Iterator
from typing import Any

from cbpricer.measures.common import Report
from cbpricer.resolve.bond import ResolvedBond
from cbpricer.resolve.clock import DAYS_A_YEAR, INSTANT
from cbpricer.schemas.resolved_rights import ResolvedRight
from solver.terms import Call, Contingent, Curve, Put, Reset

_BLANK = dict.fromkeys(ResolvedRight.model_fields)
_INTEREST_KEPT = {
    "forfeited": "gives up the accrued interest",
    "final_coupon": "keeps only the last coupon, by converting on the last day",
    "accrued": "is paid the accrued interest",
}


def rights_report(contract: ResolvedBond) -> list[Report]:
    """By kind, and then in the order sent."""
    return list(_Describer(contract).rights())


class _Describer:
    def __init__(self, contract: ResolvedBond) -> None:
        self._contract, self._bond = contract, contract.bond
        self._conversion_price = self._quoted(self._bond.face_value / self._bond.conversion_ratio)

    def rights(self) -> Iterator[Report]:
        bond = self._bond
        yield from self._conversion()
        yield from map(self._exercise, bond.calls)
        yield from map(self._exercise, bond.puts)
        yield from map(self._reset, bond.resets)
        if (price := self._contract.takeover_put) is not None:
            text = f"On a takeover the holder may put at {self._amount(price, price, None)}."
            yield self._right("takeover_put", 0.0, bond.maturity, text, price=price)
        yield from self._make_whole()
        yield from self._mandatory()
        yield from self._protection()

    def _conversion(self) -> Iterator[Report]:
        bond, terms, price = self._bond, self._bond.conversion, self._conversion_price
        if terms.end < bond.settlement - INSTANT:
            return
        text = (
            f"The holder may convert {self._when(terms.start, terms.end)} into "
            f"{_shares(bond.conversion_ratio)} a bond, a conversion price of {_figure(price)}"
        )
        text += f", and {_INTEREST_KEPT[terms.interest]}." if bond.coupons else "."
        yield self._right("conversion", terms.start, terms.end, text, conversion_price=price)
        if terms.contingent is not None:
            yield self._contingent(terms.contingent, terms.start)

    def _contingent(self, terms: Contingent, start: float) -> Report:
        level = terms.trigger * self._conversion_price
        text = (
            f"{_opening(self._when(start, terms.end))} the holder may convert unforced only in a "
            f"quarter that follows a quarter's last close at or above {_figure(level)} "
            f"({_percent(terms.trigger)} of the conversion price). "
            f"That is {'' if terms.met else 'not '}met in this quarter."
        )
        figures = {"trigger": terms.trigger, "share_price": level, "share_price_at_end": level}
        return self._right(
            "contingent_conversion", start, terms.end, text, met=terms.met, **figures
        )

    def _exercise(self, right: Call | Put) -> Report:
        prices = right.price.values if isinstance(right.price, Curve) else (right.price,)
        figures: Report = {"price": prices[0], "price_at_end": prices[-1]}
        when = self._when(right.start, right.end)
        terms = f"{when} at {self._amount(prices[0], prices[-1], right.accrued)}"
        if right.trigger is not None:
            condition, levels = self._condition(right, right.trigger, prices)
            terms, figures = f"{terms}, {condition}", figures | levels
        if isinstance(right, Put):
            kind = "put" if right.trigger is None else "conditional_put"
            return self._right(
                kind, right.start, right.end, f"The holder may put {terms}.", **figures
            )
        if notice := round(right.notice * DAYS_A_YEAR):
            terms += f", on {notice} days' notice" if notice > 1 else ", on a day's notice"
            figures["notice_days"] = notice
        kind = "call" if right.trigger is None else "soft_call"
        return self._right(kind, right.start, right.end, f"The issuer may call {terms}.", **figures)

    def _condition(
        self, right: Call | Put, trigger: float, prices: tuple[float, ...]
    ) -> tuple[str, Report]:
        follows = isinstance(right, Call) and right.trigger_follows_price
        first, last = (
            trigger * self._conversion_price * (price / 100 if follows else 1.0)
            for price in (prices[0], prices[-1])
        )
        base = "the conversion price" + (", scaled by the call price" if follows else "")
        side = "at or above" if isinstance(right, Call) else "below"
        level = f"{side} {_range(first, last)} ({_percent(trigger)} of {base})"
        days = right.trigger_days
        text = (
            f"once the share has closed {level} on {days[0]} of {days[1]} trading days"
            if days
            else f"while the share is {level}"
        )
        figures = {"trigger": trigger, "share_price": first, "share_price_at_end": last}
        return text, figures | {"days": days and list(days)}

    def _reset(self, reset: Reset) -> Report:
        floor = self._quoted(reset.floor_price) or None
        figures: Report = {"multiplier": reset.multiplier, "floor_price": floor}
        share = "" if reset.multiplier == 1 else f"{_percent(reset.multiplier)} of "
        limit = f"but not below {_figure(floor)}" if floor else "with no floor"
        when, cut = _opening(self._when(reset.start, reset.end)), f"to {share}the share price"
        if reset.trigger is None:
            text = f"{when} the conversion price falls {cut} if that is lower, {limit}."
            return self._right("reset", reset.start, reset.end, text, **figures)
        level = reset.trigger * self._conversion_price
        text = (
            f"{when}, while the share is below {_figure(level)} ({_percent(reset.trigger)} of the "
            f"conversion price), the issuer may cut the conversion price {cut}, {limit}."
        )
        figures |= {"trigger": reset.trigger, "share_price": level, "share_price_at_end": level}
        return self._right("revision", reset.start, reset.end, text, **figures)

    def _make_whole(self) -> Iterator[Report]:
        bond = self._bond
        if (table := bond.make_whole) is None:
            return
        most = min(max(map(max, table.shares)), table.max_ratio - bond.conversion_ratio)
        low, high = (_figure(self._quoted(table.share_prices[end])) for end in (0, -1))
        text = (
            f"A holder who converts on a call or a takeover gets up to {_figure(most)} more shares "
            f"a bond, by a table that runs {self._when(table.times[0], table.times[-1])} for share "
            f"prices from {low} to {high}."
        )
        yield self._right("make_whole", table.times[0], table.times[-1], text)

    def _mandatory(self) -> Iterator[Report]:
        bond = self._bond
        if (strikes := bond.mandatory) is None:
            return
        lower, upper = self._quoted(strikes.lower_strike), self._quoted(strikes.upper_strike)
        text = (
            f"{_opening(self._when(bond.maturity, bond.maturity))} the bond converts and repays no "
            f"principal: into {_shares(bond.face_value / strikes.lower_strike)} at "
            f"{_figure(lower)} or below, {_figure(bond.face_value / strikes.upper_strike)} at "
            f"{_figure(upper)} or above, and its face value in shares between."
        )
        figures = {"lower_strike": lower, "upper_strike": upper}
        yield self._right("mandatory", bond.maturity, bond.maturity, text, **figures)

    def _protection(self) -> Iterator[Report]:
        if (terms := self._bond.dividend_protection) is None:
            return
        threshold = self._quoted(terms.threshold)
        which = f"Dividends above {_figure(threshold)} a share a year" if threshold else "Dividends"
        effect = (
            "raise the conversion ratio" if terms.style == "ratio" else "are paid to the holder"
        )
        text = f"{which} {effect}."
        yield self._right(
            "dividend_protection", 0.0, self._bond.maturity, text, threshold=threshold
        )

    def _right(self, kind: str, start: float, end: float, text: str, **figures: Any) -> Report:
        start, end, label = self._in_life(start), self._in_life(end), self._contract.label
        times = {"start": label(start), "end": label(end), "start_time": start, "end_time": end}
        return _BLANK | {"kind": kind, "text": text} | times | figures

    def _in_life(self, time: float) -> float:
        return min(max(time, 0.0), self._bond.maturity)

    def _when(self, start: float, end: float) -> str:
        start, end, dated = self._in_life(start), self._in_life(end), self._contract.dated
        first, last = (
            str(self._contract.label(time)) if dated else f"year {_figure(time)}"
            for time in (start, end)
        )
        if end - start < INSTANT:
            return "today" if end < INSTANT else f"{'on' if dated else 'at'} {last}"
        opens = "from today" if start < INSTANT else f"from {first}"
        if end < self._bond.maturity - INSTANT:
            return f"{opens} to {last}"
        return f"{opens} onwards" if self._contract.perpetual else f"{opens} to maturity"

    def _amount(self, first: float, last: float, accrued: float | None) -> str:
        if not self._bond.coupons:
            return _range(first, last)
        return _range(first, last) + (" in all" if accrued == 0.0 else " plus accrued interest")

    def _quoted(self, share_price: float) -> float:
        return share_price * self._contract.fixed_fx


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 1e6 else f"{value:,.6g}"


def _shares(count: float) -> str:
    return "1 share" if count == 1 else f"{_figure(count)} shares"


def _percent(multiple: float) -> str:
    return f"{_figure(100 * multiple)}%"


def _range(first: float, last: float) -> str:
    if first == last:
        return _figure(first)
    return f"{_figure(first)} {'rising' if last > first else 'falling'} to {_figure(last)}"


def _opening(phrase: str) -> str:
    return phrase[0].upper() + phrase[1:]
