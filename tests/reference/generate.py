"""Draws bonds of every kind, prices them with the reference pricers and stores them.

python -m tests.reference.generate SET [--seed N --output FILE]

Bonds that the file already holds are kept, so delete it to price them all again.
"""

import argparse
import copy
import json
import random
from pathlib import Path

from tests.reference.bumps import bumped
from tests.reference.drawing import Draft
from tests.reference.pricer import reference
from tests.reference.stored import DATA

# How many bonds of each kind. A kind is a list of `Draft`'s methods, applied in that order.
SETS = {
    "counted-calls": {
        "run around": 6, "count around": 14, "count around yields": 12,
        "count around dividends": 4, "count around curves": 4,
        "run counted": 6, "count counted": 8, "count counted yields": 4,
        "run met": 2, "count met soon": 4, "count met notice": 4,
        "count closes": 16, "count closes yields": 6, "count closes soon": 4, "run closes": 2,
        "count around soon": 6, "count around ending": 6, "count closes ending": 4,
        "count around later": 4, "run around later ending": 2,
        "hard notice": 8, "hard notice yields": 4, "hard notice dividends": 4,
        "hard later notice curves": 2, "touch notice": 2,
        "run around notice": 4, "count around notice": 6, "count closes notice": 4,
        "count around notice yields": 4, "run around notice dividends": 4,
        "run around notice ending": 2,
        "run around make_whole": 6, "run later make_whole": 4, "run met make_whole": 4,
        "run counted make_whole notice": 4, "run around make_whole notice yields": 4,
        "run around make_whole notice dividends curves": 2,
        "count around make_whole": 4, "count closes make_whole notice": 4,
        "count later around make_whole notice yields": 4,
        "count around make_whole notice plain_put": 2,
        "run around monthly": 4, "run around weekly": 4, "run around notice weekly": 2,
        "count around monthly": 2, "count around weekly": 2,
    },
    "asian": {
        "reset": 8, "reset floor": 10, "reset floor dividends": 6, "reset calm dividends": 4,
        "reset floor curves yields": 6, "reset floor fx": 4, "reset floor dividends fx": 2,
        "reset floor run later": 8, "reset count later": 4, "reset floor touch plain_put": 2,
        "reset floor run later make_whole": 4, "reset floor run later notice plain_put": 4,
        "revision": 8, "revision floor": 12, "revision floor dividends": 4,
        "revision floor curves yields": 4, "revision calm dividends": 2,
        "put": 10, "put put_counted": 8, "put put_closes": 2, "put_count": 6,
        "put_count put_closes": 4, "put dividends curves": 4, "put reset floor": 4,
        "chinese run": 8, "chinese run floor": 12, "chinese count": 8, "chinese count closes": 2,
        "chinese run floor put_counted": 4, "chinese run floor counted": 2,
        "chinese run floor dividends curves": 4, "chinese run floor yields": 2,
        "chinese run floor make_whole": 2, "revision floor fx": 2, "put yields": 2,
        "threshold": 6, "first_dividends": 4, "threshold curves": 2, "yield_threshold": 4,
        "threshold run later": 2, "threshold reset once floor": 2, "pass_through reset floor": 2,
    },
    "credit-and-conversion": {
        "contingent high_yield": 8, "contingent dividends": 2, "run later contingent high_yield": 2,
        "run later make_whole notice contingent yields": 2,
        "elastic": 4, "elastic busted": 4, "elastic busted plain_put yields": 2,
        "elastic dividends curves": 2, "elastic run around": 2, "elastic reset floor": 2,
        "elastic put": 2, "secured": 2, "unsecured": 2, "secured yields run later": 2,
        "unsecured yields plain_put": 2, "unsecured dividends run later": 2,
    },
    "bumped": {
        "run around": 4, "run counted": 4, "run closes notice": 2, "count closes": 4,
        "count around": 2, "hard notice": 2, "run around make_whole": 2,
        "run counted make_whole notice": 2, "reset": 2, "reset floor": 2, "revision floor": 2,
        "put": 2, "put put_counted": 2, "chinese run": 2, "contingent high_yield": 2,
        "threshold": 2, "elastic busted": 2,
    },
}  # fmt: skip


def drawn(kinds, seed):
    """Each bond has a seed of its own, so that adding a kind changes no other. Models alternate."""
    for index in range(max(kinds.values())):
        for kind in (kind for kind, count in kinds.items() if index < count):
            name = f"{kind.replace(' ', '+')}-{index}"
            draft = Draft(random.Random(f"{seed} {name}"), afv=index % 2 == 0)
            for clause in kind.split():
                getattr(draft, clause)()
            yield {"name": name, "kind": kind, "request": copy.deepcopy(draft.request())}


def write(cases, path):
    lines = ",\n".join(json.dumps(case) for case in sorted(cases, key=lambda case: case["name"]))
    path.write_text(f"[\n{lines}\n]\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=SETS)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--output", type=Path)
    options = parser.parse_args()
    path = options.output or DATA / f"{options.set}.json"
    stored = {case["name"]: case for case in json.loads(path.read_text())} if path.exists() else {}
    cases = list(drawn(SETS[options.set], options.seed))
    done = [stored[c["name"]] for c in cases if c.items() <= stored.get(c["name"], {}).items()]
    finished = {case["name"] for case in done}
    for case in (case for case in cases if case["name"] not in finished):
        found = reference(case["request"]).stored()
        if options.set == "bumped":
            found |= bumped(case["request"])
        done.append(case | found)
        print(case["name"], found, flush=True)
        write(done, path)


if __name__ == "__main__":
    main()
