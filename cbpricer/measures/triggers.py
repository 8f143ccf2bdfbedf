"""The contract's conditions on the share price, in the share's currency."""

from collections.abc import Iterator

from cbpricer.measures.common import Report
from cbpricer.resolve.bond import ResolvedBond
from solver.terms import Curve


def triggers_report(contract: ResolvedBond) -> Iterator[Report]:
    bond = contract.bond
    conversion_price = contract.fixed_fx * bond.face_value / bond.conversion_ratio

    def report(
        kind: str, start: float, end: float, multiples: list[float], days: tuple[int, int] | None
    ) -> Report:
        return {
            "kind": kind,
            "start": contract.label(start),
            "end": contract.label(end),
            "share_price": conversion_price * multiples[0],
            "share_price_at_end": conversion_price * multiples[-1],
            "days": days and list(days),
        }

    for call in bond.calls:
        if call.trigger:
            prices = call.price.values if isinstance(call.price, Curve) else (call.price,)
            scales = [price / 100 for price in prices] if call.trigger_follows_price else [1.0]
            multiples = [call.trigger * scale for scale in scales]
            yield report("call", call.start, call.end, multiples, call.trigger_days)
    for put in bond.puts:
        if put.trigger:
            yield report("put", put.start, put.end, [put.trigger], put.trigger_days)
    for reset in bond.resets:
        if reset.trigger:
            yield report("revision", reset.start, reset.end, [reset.trigger], None)
    if contingent := bond.conversion.contingent:
        start = max(bond.conversion.start, 0.0)
        yield report("contingent_conversion", start, contingent.end, [contingent.trigger], None)
