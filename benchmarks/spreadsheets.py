"""What reading and writing add to a book's time, and how time and memory grow with its rows."""

import io
import itertools
import random
import time
import tracemalloc
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from functools import partial
from typing import TypeVar

import solver
from benchmarks.timing import print_table, seconds
from cbpricer.books.cells import Cell, percentage
from cbpricer.books.extras import Extras
from cbpricer.books.limits import LOCAL
from cbpricer.books.options import Options
from cbpricer.books.reading import Book, read_file
from cbpricer.books.results import priced
from cbpricer.books.valuation import Valuation, tasks_of, value_task
from cbpricer.books.writers import as_file
from cbpricer.books.writers.delimited import delimited, inert
from cbpricer.books.writers.grid import Grid, new_workbook
from cbpricer.parallel import spread
from cbpricer.parallel.cpus import usable_cpus

Result = TypeVar("Result")

SIZES = (1_000, 10_000)
_TODAY = date(2026, 12, 15)


def random_row(number: int, rng: random.Random, *, quoted: bool) -> dict[str, Cell]:
    """A dated bond with a position. Two in three have a soft call, and one in three a put."""
    issue = _TODAY - timedelta(rng.randint(10, 1000))
    maturity = issue + timedelta(round(365.25 * rng.choice([5, 5, 6, 7])))
    conversion_price = round(rng.uniform(10, 300), 2)
    parity = rng.uniform(60, 125)
    row: dict[str, Cell] = {
        "id": f"CB{number:06}",
        "Desk": rng.choice(["London", "New York", "Hong Kong"]),
        "currency": rng.choice(["USD", "EUR", "JPY"]),
        "quantity": float(rng.randint(-20, 200) * 50),
        "valuation_date": _TODAY,
        "spot": round(conversion_price * parity / 100, 2),
        "volatility": percentage(round(rng.uniform(0.2, 0.6), 3)),
        "rate": percentage(round(rng.uniform(0.01, 0.045), 4)),
        "credit_spread (bp)": float(rng.randint(50, 600)),
        "face_value": 1000.0,
        "issue_date": issue,
        "maturity": maturity,
        "conversion_price": conversion_price,
        "coupon": percentage(rng.randint(1, 32) / 800),
        "frequency": 2.0,
    }
    call = {"call_start": issue + timedelta(1100), "call_price": 100.0}
    soft_call = call | {"call_trigger": percentage(1.3), "call_days": "20 of 30"}
    put = {"put_date": issue + timedelta(1461), "put_price": 100.0}
    for clause, chance in ((soft_call, 2 / 3), (put, 1 / 3)):
        row |= clause if rng.random() < chance else dict.fromkeys(clause)
    return row | {"market_price": round(70 + 0.42 * parity, 2)} if quoted else row


def random_book(size: int, kind: str, *, quoted: bool = True) -> bytes:
    rng = random.Random(size)
    bonds = [random_row(number, rng, quoted=quoted) for number in range(size)]
    rows = [list(bonds[0]), *(list(bond.values()) for bond in bonds)]
    if kind == "csv":
        return delimited((map(inert, row) for row in rows), ",")
    stream = io.BytesIO()
    with new_workbook(stream) as workbook:
        grid = Grid(workbook, "Bonds")
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                grid.put(number, column, cell)
    return stream.getvalue()


def _timed(work: Callable[[], Result]) -> tuple[Result, float]:
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def _read(data: bytes) -> tuple[Book, list[bytes]]:
    book = read_file(data, Options(), LOCAL)
    return book, tasks_of(book)


def _price(tasks: list[bytes], cores: int) -> list[Valuation]:
    return list(spread(partial(value_task, Extras()), tasks, cores))


def _write(book: Book, valuations: list[Valuation], kind: str) -> bytes:
    return as_file(priced(book, Extras(), valuations), kind)


def _megabytes(data: bytes, valuations: list[Valuation], kind: str) -> float:
    tracemalloc.start()
    try:
        _write(_read(data)[0], valuations, kind)
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def _measured(size: int, cores: int, *, quoted: bool) -> Iterator[list[object]]:
    files = {kind: random_book(size, kind, quoted=quoted) for kind in ("csv", "xlsx")}
    valuations, pricing = _timed(partial(_price, _read(files["csv"])[1], cores))
    for kind, data in files.items():
        (book, _), reading = _timed(partial(_read, data))
        writing = seconds(_write, book, valuations, kind)
        total, memory = reading + pricing + writing, _megabytes(data, valuations, kind)
        case = ["Greeks" + ", implied" * quoted, cores, kind, f"{size:,}"]
        stages = [f"{each:.2f}" for each in (reading, pricing, writing)]
        a_row = [f"{1000 * each / size:.2f}" for each in (total, memory)]
        yield [*case, *stages, f"{1 - pricing / total:.1%}", *a_row]


def report_spreadsheets() -> None:
    solver.warm_up()
    print("Share is that of reading and writing in the whole time. Memory is Python's peak.")
    cases = dict.fromkeys([(False, 1), (False, usable_cpus()), (True, usable_cpus())])
    stages = ["Read, s", "Price, s", "Write, s"]
    print_table(
        ["Results", "Cores", "File", "Rows", *stages, "Share", "ms a row", "kB a row"],
        (
            row
            for (quoted, cores), size in itertools.product(cases, SIZES)
            for row in _measured(size, cores, quoted=quoted)
        ),
    )
