"""The parts of a request that come again and again, and so are read only once.

A trading system sends the same terms on every tick, and a book's bonds share a rate curve.
"""

from typing import NamedTuple

from cbpricer.resolve.bond import ResolvedBond, resolve_bond
from cbpricer.resolve.cache import Cache, key_of
from cbpricer.resolve.clock import Clock
from cbpricer.resolve.curves import Curves, Dividends, resolve_dividends
from cbpricer.resolve.perpetual import Horizon
from cbpricer.schemas.bond import Bond
from cbpricer.schemas.market import ImpliedMarket, RatePillar
from solver.results import Notice
from solver.terms import Curve

# Generous estimates, which take in the timeline that the solver keeps on each bond.
_BYTES_A_BOND = 4_000
_BYTES_AN_EVENT = 600
_BYTES_A_TABLE_ENTRY = 64
_BYTES_A_DIVIDEND = 120
_BYTES_A_PILLAR = 800

# Takes the place of terms that were validated before; Pydantic passes an instance unread.
_KNOWN_TERMS = Bond(maturity=1.0)
_NO_DIVIDENDS = Dividends()


class _RateCurve(NamedTuple):
    pillars: list[RatePillar]
    curve: float | Curve
    warnings: list[Notice]


def _bytes_of_bond(resolved: ResolvedBond) -> int:
    bond = resolved.bond
    events = len(bond.coupons) + len(bond.resets)
    for rights in (bond.calls, bond.puts):
        for right in rights:
            events += len(right.price.times) if isinstance(right.price, Curve) else 1
    table = sum(map(len, bond.make_whole.shares)) if bond.make_whole else 0
    return _BYTES_A_BOND + events * _BYTES_AN_EVENT + table * _BYTES_A_TABLE_ENTRY


_bonds = Cache(64 * 2**20, _bytes_of_bond)
_dividends = Cache[Dividends](16 * 2**20, lambda paid: sum(map(len, paid)) * _BYTES_A_DIVIDEND)
_rates = Cache[_RateCurve](2 * 2**20, lambda rate: len(rate.pillars) * _BYTES_A_PILLAR)


class Parts:
    """`unread` is the document with a blank for each part that is remembered.

    Once that is validated, the methods give each part: from memory, or else from the request.
    """

    def __init__(self, document: object) -> None:
        self.unread = document
        self._bond_key = self._dividends_key = self._rate_key = None
        self._bond = self._dividends = self._rate = None
        if not isinstance(document, dict) or not isinstance(market := document.get("market"), dict):
            return
        today, self.unread = market.get("valuation_date"), dict(document)
        self.unread["market"] = market = dict(market)
        self._bond_key = key_of(document.get("bond"), today)
        if (bond := _bonds.get(self._bond_key)) is not None:
            self._bond, self.unread["bond"] = bond, _KNOWN_TERMS
        if sent := market.get("dividends"):
            self._dividends_key = key_of(sent, today)
            if (dividends := _dividends.get(self._dividends_key)) is not None:
                self._dividends = dividends
                del market["dividends"]
        if type(sent := market.get("rate")) is list:
            self._rate_key = key_of(sent, today)
            if (rate := _rates.get(self._rate_key)) is not None:
                self._rate, market["rate"] = rate, 0.0

    def bond(self, terms: Bond, clock: Clock) -> ResolvedBond:
        if self._bond is None:
            self._bond = resolve_bond(terms, clock)
            _bonds.put(self._bond_key, self._bond)
        return self._bond

    def perpetual(self, terms: Bond, clock: Clock, horizon: Horizon) -> ResolvedBond:
        """Its horizon depends on the market, and so is part of its key."""
        key = self._bond_key and self._bond_key + repr(horizon).encode()
        if (bond := _bonds.get(key)) is None:
            bond = resolve_bond(terms, clock, horizon)
            _bonds.put(key, bond)
        return bond

    def dividends(self, market: ImpliedMarket, clock: Clock) -> Dividends:
        if self._dividends is None and market.dividends:
            self._dividends = resolve_dividends(market.dividends, clock)
            _dividends.put(self._dividends_key, self._dividends)
        return self._dividends or _NO_DIVIDENDS

    def rate(self, market: ImpliedMarket, clock: Clock, warnings: list[Notice]) -> float | Curve:
        """Also gives the request back its pillars, which a report of rho needs."""
        if self._rate is None:
            if not isinstance(market.rate, list):
                return Curves(clock, warnings).resolve(market.rate, "rate")
            doubts: list[Notice] = []
            curve = Curves(clock, doubts).resolve(market.rate, "rate")
            self._rate = _RateCurve(market.rate, curve, doubts)
            _rates.put(self._rate_key, self._rate)
        market.rate = self._rate.pillars
        warnings += self._rate.warnings
        return self._rate.curve
