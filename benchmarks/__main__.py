"""Prints the tables of times in docs/performance.md. Run it on a quiet machine."""

import argparse

from benchmarks import book, one_bond, plot, scaling, scenarios, slowest, start, vectors
from benchmarks.ore.race import report_ore
from benchmarks.parts import run_parts
from benchmarks.spreadsheets import report_spreadsheets


def main() -> None:
    parts = {
        "book": lambda: book.report_book(options.bonds, options.seed),
        "batch": lambda: book.report_batch(options.bonds, options.seed),
        "implied": lambda: book.report_implied(options.bonds, options.seed),
        "bond": one_bond.report_bond,
        "credit": one_bond.report_credit,
        "scenarios": scenarios.report_scenarios,
        "spreadsheets": report_spreadsheets,
        "ore": report_ore,
        "slowest": lambda: slowest.report_slowest(options.seconds, options.seed),
        "scaling": scaling.report_scaling,
        "start": start.report_start,
        "vectors": vectors.report_vectors,
        "plot": plot.draw,
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--bonds", type=int, default=500, help="in a book")
    parser.add_argument("--seconds", type=float, default=60, help="to search for slow requests")
    parser.add_argument("--seed", type=int, default=2027)
    options = parser.parse_args()
    run_parts(parser, options, parts)


if __name__ == "__main__":
    main()
