"""Measures the figures of docs/performance.md. Run it on a quiet machine."""

import argparse

from benchmarks import plot, speed, vectors


def main() -> None:
    parts = {
        "speed": speed.report_speed,
        "scaling": speed.report_scaling,
        "vectors": vectors.report_vectors,
        "plot": plot.draw,
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    options = parser.parse_args()
    if unknown := [name for name in options.parts if name not in parts]:
        parser.error(f"no part is called {unknown[0]}; choose from {', '.join(parts)}")
    for name in options.parts or parts:
        print(f"\n== {name}", flush=True)
        parts[name]()


main()
