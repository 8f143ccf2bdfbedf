"""Measures the figures of docs/performance.md. Run it on a quiet machine."""

import argparse

from benchmarks import accuracy, continuity, plot, speed, vectors


def main() -> None:
    parts = {
        "speed": speed.report_speed,
        "scaling": speed.report_scaling,
        "vectors": vectors.report_vectors,
        "plot": plot.draw,
        "reference": accuracy.report_reference,
        "random": lambda: accuracy.report_random(options.bonds, options.seed),
        "continuity": lambda: continuity.report_continuity(options.bonds // 5, options.seed),
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--bonds", type=int, default=1000, help="how many random bonds")
    parser.add_argument("--seed", type=int, default=2027)
    options = parser.parse_args()
    if unknown := [name for name in options.parts if name not in parts]:
        parser.error(f"no part is called {unknown[0]}; choose from {', '.join(parts)}")
    for name in options.parts or parts:
        print(f"\n== {name}", flush=True)
        parts[name]()


main()
