"""The exchange rate, checked against the one that the prospectus fixes."""

import math

from cbpricer.problems import invalid
from cbpricer.resolve.bond import ResolvedBond
from cbpricer.resolve.curves import VARIANCE, Curves
from cbpricer.schemas import market as schema
from solver.results import Notice
from solver.terms import FX

# Moves of an exchange rate since issue, in logarithms.
_ORDINARY, _LARGE, _INCREDIBLE = math.log(1.1), math.log(2), math.log(4)


def resolve_fx(fx: schema.FX | None, contract: ResolvedBond, warnings: list[Notice]) -> FX | None:
    if fx is None:
        if contract.fixed_fx != 1:
            message = (
                "is required, because `bond.fixed_fx` puts the share in another currency; if "
                f'today\'s rate is the fixed one, send {{"spot": {contract.fixed_fx:.10g}}}'
            )
            raise invalid("market.fx", message)
        return None
    if fx.correlation and "volatility" not in fx.model_fields_set:
        raise invalid("market.fx.volatility", "is required, or `correlation` has no effect")
    if contract.fixed_fx != 1:
        warnings += _against_fixed(fx.spot, contract.fixed_fx)
    elif contract.needs_fixed_fx and fx.spot != 1:
        message = (
            f"Without bond.fixed_fx, bond.{contract.needs_fixed_fx} is taken in the bond's "
            "currency. If it is in the share's, give the rate that the prospectus fixes."
        )
        warnings.append(Notice("unusual_fx", message))
    curves = Curves(contract.clock, warnings)
    return FX(
        fx.spot,
        curves.resolve(fx.volatility, "fx.volatility", VARIANCE),
        fx.correlation,
        None if fx.rate is None else curves.resolve(fx.rate, "fx.rate"),
    )


def _against_fixed(spot: float, fixed: float) -> list[Notice]:
    move, if_inverted = abs(math.log(spot / fixed)), abs(math.log(spot * fixed))
    if move > _ORDINARY and if_inverted < move / 2:
        doubt = (
            f"looks inverted against bond.fixed_fx, {fixed:.6g}. Both are share currency per unit "
            f"of bond currency, and 1 / {spot:.6g} is {1 / spot:.6g}"
        )
        if move > _INCREDIBLE:
            raise invalid("market.fx.spot", doubt)
    elif move > _LARGE:
        doubt = f"is far from bond.fixed_fx, {fixed:.6g}. Check that both are in the same units"
    else:
        return []
    return [Notice("unusual_fx", f"market.fx.spot {doubt}.")]
