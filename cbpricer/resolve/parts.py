"""The parts of a request that come again and again, and so are read only once.

A trading system sends the same terms on every tick, and a book's bonds share a rate curve.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

from cbpricer.decoding import Decoded
from cbpricer.resolve.bond import ResolvedBond, resolve_bond
from cbpricer.resolve.cache import Cache, key_of
from cbpricer.resolve.clock import Clock
from cbpricer.resolve.curves import Curves, Dividends, resolve_dividends
from cbpricer.resolve.perpetual import Horizon
from cbpricer.schemas.bond import Bond
from cbpricer.schemas.market import ImpliedMarket, RatePillar
from solver.results import Notice
from solver.terms import Curve

# Estimates, which take in each bond's last tick, and the solver's timeline and last solve of it.
_BYTES_A_BOND = 24_000
_BYTES_AN_EVENT = 600
_BYTES_A_TABLE_ENTRY = 64
_BYTES_A_DIVIDEND = 120
_BYTES_A_PILLAR = 800

# Takes the place of terms that were validated before.
_BLANK_TERMS = {"maturity": 1.0}
_NO_DIVIDENDS, _NO_SPOT, _NO_TICK = Dividends(), {"spot": None}, (b"", None)
# Of a request without its bond, as a key: enough for curves, dividends and a month of closes.
_LONGEST_TICK = 2_000


@dataclass(slots=True)
class _Known:
    bond: ResolvedBond
    tick: tuple[bytes, object] = _NO_TICK


class _RateCurve(NamedTuple):
    pillars: list[RatePillar]
    curve: float | Curve
    warnings: list[Notice]


def _bytes_of_bond(known: _Known) -> int:
    bond = known.bond.bond
    events = len(bond.coupons) + len(bond.resets)
    for rights in (bond.calls, bond.puts):
        for right in rights:
            events += len(right.price.times) if isinstance(right.price, Curve) else 1
    table = len(terms.times) * len(terms.share_prices) if (terms := bond.make_whole) else 0
    return _BYTES_A_BOND + events * _BYTES_AN_EVENT + table * _BYTES_A_TABLE_ENTRY


_bonds = Cache(96 * 2**20, _bytes_of_bond)
_dividends = Cache[Dividends](16 * 2**20, lambda paid: sum(map(len, paid)) * _BYTES_A_DIVIDEND)
_rates = Cache[_RateCurve](2 * 2**20, lambda rate: len(rate.pillars) * _BYTES_A_PILLAR)


class Parts:
    """A document, and what is remembered of it.

    Once `unread()` is validated, the other methods give each part: from memory, or else from that
    request.
    """

    def __init__(self, document: Any) -> None:
        self._document = document
        self._market: Any = document.get("market") if isinstance(document, dict) else None
        self._bond_key: bytes | None = None
        self._dividends_key: bytes | None = None
        self._rate_key: bytes | None = None
        self._rest_key: bytes | None = None
        self._known: _Known | None = None
        self._dividends: Dividends | None = None
        self._rate: _RateCurve | None = None
        if isinstance(self._market, dict):
            self._bond_key = key_of(self._document.get("bond"), self._market.get("valuation_date"))
            self._known = _bonds.get(self._bond_key)

    def last_tick(self, route: str) -> Any:
        """What `keep_tick` got for this bond, if the request differed only in its spot and id."""
        if self._bond_key is None:
            return None
        rest = self._document | {"bond": None, "id": None, "market": self._market | _NO_SPOT}
        self._rest_key = key_of(rest, route)
        key, tick = self._known.tick if self._known else _NO_TICK
        return tick if key == self._rest_key else None

    def keep_tick(self, tick: object) -> None:
        if self._known and self._rest_key and len(self._rest_key) <= _LONGEST_TICK:
            self._known.tick = self._rest_key, tick

    def unread(self) -> object:
        """The document, with a blank for each part that is remembered."""
        if not isinstance(self._market, dict):
            return dict(self._document) if isinstance(self._document, Decoded) else self._document
        today, market = self._market.get("valuation_date"), dict(self._market)
        if sent := market.get("dividends"):
            self._dividends_key = key_of(sent, today)
            if (dividends := _dividends.get(self._dividends_key)) is not None:
                self._dividends = dividends
                del market["dividends"]
        if type(sent := market.get("rate")) is list:
            self._rate_key = key_of(sent, today)
            if (rate := _rates.get(self._rate_key)) is not None:
                self._rate, market["rate"] = rate, 0.0
        document = {**self._document, "market": market}
        if self._known:
            document["bond"] = _BLANK_TERMS
        return document

    def bond(self, terms: Bond, clock: Clock) -> ResolvedBond:
        if self._known is None:
            self._known = _Known(resolve_bond(terms, clock))
            _bonds.put(self._bond_key, self._known)
        return self._known.bond

    def perpetual(self, terms: Bond, clock: Clock, horizon: Horizon) -> ResolvedBond:
        """Its horizon depends on the market, and so is part of its key."""
        key = self._bond_key and self._bond_key + repr(horizon).encode()
        if (known := _bonds.get(key)) is None:
            known = _Known(resolve_bond(terms, clock, horizon))
            _bonds.put(key, known)
        return known.bond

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
