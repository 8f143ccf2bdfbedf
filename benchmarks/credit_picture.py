"""Draws the picture in docs/credit.md: `python -m benchmarks.credit_picture`."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import solver
from solver import AFV, TF, Bond, Market, regular_coupons

PICTURE = Path(__file__).parents[1] / "docs/credit.png"

_BOND = Bond(5.0, 1.0, coupons=regular_coupons(5.0, 0.02, 2))
_MARKET = Market(spot=80.0, volatility=0.4, rate=0.04, credit=0.03)
_MODELS = {
    "TF": TF(),
    "AFV, p = 0": AFV(1.0, 0.4, 0.0, calibrate=True, credit_is_spread=True),
    "AFV, p = 1": AFV(1.0, 0.4, 1.0, calibrate=True, credit_is_spread=True),
}


def draw() -> None:
    spots = np.linspace(2.0, 160.0, 159)
    figure = Figure(figsize=(9.0, 3.8), layout="constrained")
    prices, deltas = figure.subplots(1, 2, sharex=True)
    for label, model in _MODELS.items():
        ladder = solver.greeks(_BOND, _MARKET, model, spots=spots.tolist()).ladder
        prices.plot(spots, [rung.price for rung in ladder], label=label)
        deltas.plot(spots, [rung.delta for rung in ladder])
    prices.plot(spots, spots, ":", color="grey", label="Parity")
    prices.set(xlabel="Share price", ylabel="Price (points)", xlim=(0, 160), ylim=(0, 175))
    deltas.set(xlabel="Share price", ylabel="Delta (shares)", ylim=(0, 1.6))
    for axes in (prices, deltas):
        axes.grid(alpha=0.3)
    prices.legend(loc="lower right")
    figure.savefig(PICTURE, dpi=110)


if __name__ == "__main__":
    draw()
