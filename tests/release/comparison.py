"""Whether an answer keeps the release's: the same fields, and numbers within its accuracy."""

from dataclasses import dataclass, replace

from tests.release.corrections import RETIRED_WARNINGS

# In points, from the release's docs/performance.md and docs/soft-calls.md.
_GRID_ERROR = 0.005
_COUNTED_CALL_ERROR = 0.08
_COUNTED_CALL_ERROR_IF_WARNED = {
    "counted_call_ending": 0.22,
    "make_whole_day_count": 0.5,
    "spot_above_trigger": 0.73,
}
# The release refined for today's price at the spot, and not for the rest of a ladder or surface.
_AWAY_FROM_THE_SPOT = 4

_PRICES = {"price", "dirty_price", "bond_floor"}
# The move of each Greek's input, as a share of a move over which the price's error might change
# wholly: 5 points of volatility, 1% of a rate, and three weeks.
_GREEKS = {"vega": 0.2, "theta": 0.05, "rho": 0.01, "credit01": 0.01, "dividend01": 0.01}
# Chosen by rule, or written for people.
_FREE = {"elements", "steps", "domain", "newton_iterations", "error_estimate"}
_FREE |= {"message", "detail", "title"}


@dataclass(frozen=True)
class Accuracy:
    points: float = _GRID_ERROR
    face: float = 100
    ratio: float = 1
    spot: float = 100

    @classmethod
    def of(cls, request, answer):
        """What the release stated for this request, to which it gave this answer."""
        if "numerics" not in answer:
            return cls()
        bond, points = request["bond"], _GRID_ERROR
        if any("trigger_days" in call for call in bond.get("calls", ())):
            warned = (_COUNTED_CALL_ERROR_IF_WARNED.get(w["code"], 0) for w in answer["warnings"])
            points = max([_COUNTED_CALL_ERROR, *warned])
        face = bond.get("face_value", 100)
        ratio = bond.get("conversion_ratio") or face / bond["conversion_price"]
        return cls(points, face, ratio, request["market"]["spot"])

    def away_from_the_spot(self):
        if self.points == _GRID_ERROR:
            return replace(self, points=_AWAY_FROM_THE_SPOT * _GRID_ERROR)
        return replace(self, points=max(_COUNTED_CALL_ERROR_IF_WARNED.values()))

    def allowed(self, name, value):
        coarseness = self.points / _GRID_ERROR
        parity = 100 * self.ratio * self.spot / self.face
        allowances = {
            **dict.fromkeys(_PRICES, self.points),
            **{greek: 0.02 * abs(value) + share * self.points for greek, share in _GREEKS.items()},
            "value": self.points * self.face / 100,
            "premium": self.points / parity,
            "cash_part": 10 * self.points,
            "delta": 0.001 * self.ratio * coarseness,
            "parity_delta": 0.001 * coarseness,
            "gamma": 0.02 * (abs(value) + 0.05 * self.ratio / self.spot) * coarseness,
            "parity_gamma": 0.02 * (abs(value) + 0.05 / parity) * coarseness,
            # To the nearest probe of the share price.
            **dict.fromkeys(("call", "put", "conversion"), 0.02 * abs(value) * coarseness),
        }
        return allowances.get(name, 1e-9 * (1 + abs(value)))


def differences(old, new, accuracy, name="", place=""):
    """A line for each part of `old` that `new` does not keep. `new` may have more."""
    if name == "warnings":
        lost = {w["code"] for w in old} - {w["code"] for w in new} - RETIRED_WARNINGS.keys()
        yield from (f"{place}: {code} is gone" for code in lost)
    elif isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{place}.{key} is gone"
                continue
            is_grid = key == "ladder" or (key in {"price", "delta", "gamma"} and "times" in old)
            within = accuracy.away_from_the_spot() if is_grid else accuracy
            is_bucket = key == "rho_buckets" or (name, key) == ("rho", "value")
            kind = "rho" if is_bucket else key
            yield from differences(value, new[key], within, kind, f"{place}.{key}")
    elif isinstance(old, list) and isinstance(new, list | tuple) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, accuracy, name, f"{place}[{index}]")
    elif not _keeps(old, new, accuracy, name):
        yield f"{place}: {old!r} is now {new!r}"


def _keeps(old, new, accuracy, name):
    if name in _FREE:
        return isinstance(new, type(old))
    if isinstance(old, float) and isinstance(new, float):
        return abs(new - old) <= accuracy.allowed(name, old)
    return old == new
