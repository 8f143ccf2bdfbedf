"""Measure the error of N-of-M soft calls against references that count the days.

Prints the tables of docs/soft-calls.md in about ten minutes.
Run: python -m benchmarks.soft_call_errors
"""

import argparse
from collections.abc import Iterator
from itertools import product

import numpy as np

import solver
from benchmarks import soft_call_lattice, soft_call_monte_carlo
from benchmarks.soft_call_monte_carlo import HALF_YEAR, YEAR, Case
from solver.terms import Bond, Call, Conversion, Coupon, Dividend, MakeWhole, Market, Numerics

SEED = 2027
VOLATILITIES = (0.2, 0.35, 0.5, 0.7)
COUNTS = (20, 15)
FINE = Numerics(elements=400, steps=800)

# Of the usual shape: about the option value that a call takes away.
MAKE_WHOLE = MakeWhole(
    times=(0.0, 1.0, 2.0, 3.0),
    share_prices=(75.0, 100.0, 130.0, 175.0, 250.0, 500.0),
    shares=(
        (0.33, 0.21, 0.10, 0.04, 0.015, 0.0),
        (0.33, 0.18, 0.07, 0.025, 0.009, 0.0),
        (0.33, 0.14, 0.04, 0.011, 0.004, 0.0),
        (0.33, 0.0, 0.0, 0.0, 0.0, 0.0),
    ),
)


def engine_price(
    case: Case,
    numerics: Numerics = FINE,
    make_whole: MakeWhole | None = None,
    dividends: dict[int, float] | None = None,
) -> float:
    """The engine's dirty price for the bond that the references count days for."""
    maturity = case.maturity_day / YEAR
    ends = [day / YEAR for day in range(case.maturity_day, 0, -HALF_YEAR)][::-1]
    call = Call(
        case.first_day / YEAR,
        min(case.last_day / YEAR, maturity),
        100.0,
        trigger=case.trigger / 100.0,
        trigger_days=(case.needed, case.window),
    )
    bond = Bond(
        maturity,
        conversion_ratio=1.0,
        coupons=tuple(Coupon(end, 50 * case.coupon, end - 0.5, end) for end in ends if case.coupon),
        conversion=Conversion(interest=case.interest),
        calls=(call,),
        make_whole=make_whole,
    )
    drops = tuple(Dividend(day / YEAR, amount) for day, amount in (dividends or {}).items())
    market = Market(
        case.spot, case.volatility, case.rate, case.spread, case.dividend_yield, dividends=drops
    )
    return solver.price(bond, market, numerics=numerics).dirty_price


def random_bonds(volatility: float, count: int, rng: np.random.Generator) -> Iterator[Case]:
    """Half are callable now, and half stand exactly 10% under the trigger."""
    for index in range(count):
        maturity_day = int(rng.integers(HALF_YEAR, 5 * YEAR + 1))
        yield Case(
            spot=117.0 if index % 2 else float(rng.uniform(70.0, 117.0)),
            volatility=volatility,
            maturity_day=maturity_day,
            needed=int(rng.choice(COUNTS)),
            first_day=0 if index % 4 < 2 else int(rng.integers(1, maturity_day - 30)),
            coupon=float(rng.choice([0.0, 0.01, 0.025, 0.05, 0.08])),
            spread=float(rng.choice([0.0, 0.02, 0.05])),
            interest=str(rng.choice(["forfeited", "final_coupon", "accrued"])),
        )


def errors(cases: list[Case], paths: int) -> tuple[np.ndarray, np.ndarray, float]:
    """Errors with fine and with default numerics, and the largest standard error."""
    truth, noise = np.array([soft_call_monte_carlo.dirty_price(c, paths, SEED) for c in cases]).T
    fine, default = ([engine_price(c, each) for c in cases] for each in (FINE, Numerics()))
    return fine - truth, default - truth, float(noise.max())


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def worst(values: np.ndarray) -> str:
    return f"{max(values, key=abs):+z.3f}"


def under_the_trigger(paths: int) -> None:
    row("volatility", "median", "worst", "worst, default numerics", "largest standard error")
    rng = np.random.default_rng(SEED)
    for volatility in VOLATILITIES:
        fine, default, noise = errors(list(random_bonds(volatility, 40, rng)), paths)
        median = f"{np.median(np.abs(fine)):.3f}"
        row(f"{volatility:.0%}", median, worst(fine), worst(default), f"{noise:.3f}")


def near_the_trigger(paths: int) -> None:
    distances = (-0.1, -0.05, 0.0, 0.05, 0.1, 0.2, 0.4)
    row("volatility", *(f"{distance:+.0%}" for distance in distances))
    for volatility in VOLATILITIES:
        bond = Case(0.0, volatility, 3 * YEAR, coupon=0.025, spread=0.03)
        at = [[bond._replace(spot=130 * (1 + d), needed=n) for n in COUNTS] for d in distances]
        row(f"{volatility:.0%}", *(worst(errors(cases, paths)[0]) for cases in at))


def hard_cases(paths: int) -> None:
    """A jump in value during the first weeks of a count."""
    bond = Case(117.0, 0.7, 2 * YEAR, coupon=0.025, spread=0.03)
    due = [bond._replace(maturity_day=2 * YEAR + day) for day in (15, 21, 24, 28, 33, 40, 60)]
    families = {
        "a 2.5% coupon is due in 15 to 60 days": due,
        "an 8% coupon is due in 15 to 60 days": [case._replace(coupon=0.08) for case in due],
        "the call ends in 25 to 45 days": [bond._replace(last_day=d) for d in (25, 30, 45)],
        "the call ends in 60 to 252 days": [bond._replace(last_day=d) for d in (60, 90, 126, 252)],
        "the bond matures in 25 to 90 days": [bond._replace(maturity_day=d) for d in (25, 45, 90)],
        "the call is open for 1 or 30 days, half a year ahead": [
            bond._replace(first_day=130, last_day=d) for d in (130, 159)
        ],
    }
    row("case", "35%", "70%")
    for name, family in families.items():
        varied = [
            [
                case._replace(volatility=volatility, needed=needed, spot=spot)
                for case, needed, spot in product(family, COUNTS, (105.0, 117.0))
            ]
            for volatility in (0.35, 0.7)
        ]
        row(name, *(worst(errors(cases, paths)[0]) for cases in varied))


def other_clauses() -> None:
    """Against the lattice, on 20 consecutive days."""
    bond = Case(117.0, 0.0, 3 * YEAR, window=20, coupon=0.025)
    quarterly = dict.fromkeys(range(40, 3 * YEAR, YEAR // 4), 0.75)
    clauses = {
        "none": (bond, None, None),
        "yield or borrow cost of 1%": (bond._replace(dividend_yield=0.01), None, None),
        "yield or borrow cost of 3%": (bond._replace(dividend_yield=0.03), None, None),
        "cash dividends of 3 a year": (bond, None, quarterly),
        "make-whole": (bond, MAKE_WHOLE, None),
    }
    row("clause", *(f"{volatility:.0%}" for volatility in VOLATILITIES))
    for name, (case, *terms) in clauses.items():
        cells = []
        for volatility in VOLATILITIES:
            cases = [case._replace(volatility=volatility, first_day=day) for day in (0, YEAR)]
            truth = [soft_call_lattice.dirty_price(each, *terms) for each in cases]
            cells.append(worst(np.array([engine_price(c, FINE, *terms) for c in cases]) - truth))
        row(name, *cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--paths", type=int, default=100_000, help="for each Monte Carlo price")
    paths = parser.parse_args().paths
    for table in (under_the_trigger, near_the_trigger, hard_cases):
        table(paths)
        print()
    other_clauses()


if __name__ == "__main__":
    main()
