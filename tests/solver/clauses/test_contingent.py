"""Contingent conversion where it bites: the holder would convert early, to earn a borrow cost."""

import pytest

from tests.support.requests import ABSENT, DATED, dirty, edit, priced, under, warning_codes

CONDITION = "bond.conversion.contingent"
COSTLY_TO_BORROW = edit(
    DATED,
    {
        "bond.maturity": "2029-03-15",
        CONDITION: {"trigger": 1.5, "met": True},
        "market.spot": 131,
        "market.borrow_cost": 0.15,
    },
)


@pytest.mark.parametrize("model", ["tf", "afv"])
@pytest.mark.parametrize("spot", [115, 131, 145])
def test_a_met_condition_lies_between_an_unmet_one_and_none(model, spot):
    request = under(model, edit(COSTLY_TO_BORROW, {"market.spot": spot}))
    met = priced(request)

    assert "slow_convergence" not in warning_codes(met)
    assert max(dirty(request, {f"{CONDITION}.met": False}), spot - 1e-6) < met["dirty_price"]
    assert met["dirty_price"] < dirty(request, {CONDITION: ABSENT}) + 0.005


@pytest.mark.parametrize(("model", "lattice"), [("tf", 117.4135), ("afv", 117.4538)])
def test_a_met_condition_against_the_lattice(model, lattice):
    """The prices are those of `tests.reference.pricer.reference`, at four looks a day."""
    in_years = {"bond.issue_date": ABSENT, "market.valuation_date": ABSENT, "bond.maturity": 1.15}
    request = edit(COSTLY_TO_BORROW, in_years | {f"{CONDITION}.end": 0.9, "market.spot": 115})
    assert dirty(under(model, request)) == pytest.approx(lattice, abs=0.005)
