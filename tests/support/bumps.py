"""Greeks by central differences of whole prices."""

from dataclasses import replace

from solver import Curve, Numerics, price

FINE = Numerics(elements=160, steps=240)


def moved(quotes, shift, pillar=None):
    if not isinstance(quotes, Curve):
        return quotes + shift
    values = (v + shift * (pillar in (None, i)) for i, v in enumerate(quotes.values))
    return Curve(quotes.times, tuple(values))


def slope(bond, market_at, model, step):
    up, down = (price(bond, market_at(shift), model, FINE).price for shift in (step, -step))
    return (up - down) / (2 * step)


def bumped(bond, market, model, field, pillar=None):
    """Per 0.01 of volatility, or per 0.0001 of anything else."""

    def market_at(shift):
        return replace(market, **{field: moved(getattr(market, field), shift, pillar)})

    unit, step = (0.01, 0.004) if field == "volatility" else (0.0001, 0.001)
    return unit * slope(bond, market_at, model, step)


def market_greeks(bond, market, model):
    fields = {"vega": "volatility", "rho": "rate", "credit01": "credit"}
    fields["dividend01"] = "dividend_yield"
    return {name: bumped(bond, market, model, field) for name, field in fields.items()}
