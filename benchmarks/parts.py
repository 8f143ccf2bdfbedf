"""The command line of a report that is made of named parts."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Mapping


def run_parts(
    parser: ArgumentParser, options: Namespace, parts: Mapping[str, Callable[[], object]]
) -> None:
    """Those that `options.parts` names, or all of them."""
    if unknown := [name for name in options.parts if name not in parts]:
        parser.error(f"no part is called {unknown[0]}; choose from {', '.join(parts)}")
    for name in options.parts or parts:
        print(f"\n== {name}", flush=True)
        parts[name]()
