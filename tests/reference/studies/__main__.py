"""Prints the errors that the documentation states."""

import argparse
from pathlib import Path

from benchmarks.parts import run_parts
from tests.reference.studies import (
    against_references,
    clause_errors,
    continuity,
    credit,
    grid_error,
)


def main() -> None:
    parts = {
        "prices": lambda: against_references.report_prices(options.file),
        "greeks": against_references.report_greeks,
        "ladders": against_references.report_ladders,
        "pricers": against_references.report_pricers,
        "converged": grid_error.report_reference,
        "grid": lambda: grid_error.report_random(options.bonds, options.seed),
        "book": lambda: grid_error.report_book(options.bonds // 5, options.seed),
        "continuity": lambda: continuity.report_continuity(options.bonds // 10, options.seed),
        "clauses": clause_errors.report_clauses,
        "credit": lambda: credit.report_credit(options.bonds, options.seed),
    }
    parser = argparse.ArgumentParser(prog="python -m tests.reference.studies", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--bonds", type=int, default=1000, help="how many random bonds")
    parser.add_argument("--seed", type=int, default=2027)
    parser.add_argument("--file", type=Path, action="append", default=[], help="other prices")
    options = parser.parse_args()
    run_parts(parser, options, parts)


if __name__ == "__main__":
    main()
