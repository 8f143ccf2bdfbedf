"""`cbpricer book`: a spreadsheet of bonds in, the same with prices and Greeks out."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace, _SubParsersAction
from functools import partial
from pathlib import Path

from tqdm import tqdm

from app.cli.remote import Deployment, Unreachable
from app.cli.request_file import read_bytes
from app.cli.terminal import load_kernels, say
from app.runtime.settings import Settings
from app.work.book import value_row
from cbpricer.books.extras import read_extras
from cbpricer.books.limits import LOCAL
from cbpricer.books.options import read_options
from cbpricer.books.reading import read_file
from cbpricer.books.results import PricedBook, priced
from cbpricer.books.template import template
from cbpricer.books.valuation import tasks_of
from cbpricer.books.writers import FORMATS, format_of, save
from cbpricer.parallel import spread
from cbpricer.problems import Problem, invalid

_SOME_ROWS_FAILED = 1
_NO_RESULT = 2
_MAX_COMPLAINTS = 10


def register(commands: _SubParsersAction[ArgumentParser]) -> None:
    command = commands.add_parser(
        "book",
        help="price a spreadsheet of bonds",
        description="Prices a table with a row for each bond, and adds the results as columns.",
        epilog="Exits with 1 if any row failed, and with 2 if there is no result.",
    )
    source = command.add_mutually_exclusive_group(required=True)
    source.add_argument("file", nargs="?", metavar="FILE", help="CSV, TSV or xlsx; - is stdin")
    source.add_argument("--template", metavar="OUT", help="write a book to start from")
    add, repeated = command.add_argument, partial(command.add_argument, action="append", default=[])
    add("-o", "--output", metavar="OUT", help=".csv, .xlsx or .json (default: CSV on stdout)")
    repeated("--set", metavar="FIELD=VALUE", help="give a field to every row that lacks it")
    add("--map", metavar="FILE", help="a TOML file that names your own headers")
    add("--sheet", metavar="NAME", default="", help="the sheet that holds the bonds")
    repeated("--with", dest="groups", metavar="COLUMNS", help="add yields, endings or both")
    repeated("--scenario", metavar="SHIFTS", help="add the profit under, say, spot=-20%%,days=30")
    add("--server", metavar="URL", help="price on a running service")
    add("--connections", metavar="N", type=int, default=8, help="chunks sent at once (default: 8)")
    command.set_defaults(run=_run)


def _run(options: Namespace, settings: Settings) -> int:
    try:
        if options.template:
            return _write_template(Path(options.template))
        return _report(_price(options, settings))
    except Problem as problem:
        for error in problem.errors:
            say(": ".join(filter(None, (error["field"], error["message"]))))
    except Unreachable as error:
        say(str(error))
    except BrokenPipeError:
        raise
    except OSError as error:
        say(f"cannot open {error.filename}: {error.strerror}")
    return _NO_RESULT


def _write_template(file: Path) -> int:
    data = template(format_of(file.name))
    if file.exists() and file.stat().st_size:
        raise invalid("template", f"{file} is already there; choose another name")
    file.write_bytes(data)
    return 0


def _price(options: Namespace, settings: Settings) -> PricedBook:
    if options.output:
        _check_output(Path(options.output), Path(options.file))
    key = settings.api_keys[0].get_secret_value() if settings.api_keys else ""
    server = options.server and Deployment(options.server, key, options.connections)
    extras = read_extras(options.groups, options.scenario)
    column_map = read_bytes(options.map, LOCAL.size) if options.map else None
    data = read_bytes(options.file, LOCAL.size)
    book = read_file(data, read_options(options.set, column_map, options.sheet), LOCAL)

    tasks = tasks_of(book)
    if server:
        valuations = server.valuations(extras, tasks)
    else:
        load_kernels()
        valuations = spread(partial(value_row, extras), tasks, settings.workers)
    # A log gets a line now and then, and only for a long book.
    pace = 0.1 if sys.stderr.isatty() else 5.0
    bar = tqdm(valuations, total=len(tasks), unit="bond", delay=pace, mininterval=pace)
    result = priced(book, extras, list(bar))
    if options.output:
        save(result, options.output)
    else:
        sys.stdout.buffer.write(FORMATS["csv"].write(result))
        sys.stdout.flush()
    return result


def _check_output(output: Path, source: Path) -> None:
    """Before the work, which may be long."""
    format_of(output.name)
    if not output.parent.is_dir():
        raise invalid("output", f"there is no folder {output.parent}")
    if output.exists() and source.exists() and output.samefile(source):
        raise invalid("output", "is the book itself, whose formulas and other sheets would be lost")


def _report(book: PricedBook) -> int:
    for note in book.notes:
        say(note)
    for total in book.totals:
        amounts = (
            f"{name} {total.results[f'position_{name}']:,.0f}"
            for name in ("value", "delta", "vega")
        )
        say(f"{f'Total {total.currency}'.strip()}: {', '.join(amounts)} ({total})")
    if warned := sum(bool(row.warnings) for row in book.rows):
        say(f"Rows with warnings: {warned:,}")
    failed = [row for row in book.rows if row.faults]
    for row in failed[:_MAX_COMPLAINTS]:
        say(f"row {row.row.number}: {row.error}")
    if failed:
        say(f"{len(failed):,} of {len(book.rows):,} rows failed")
    return _SOME_ROWS_FAILED if failed else 0
