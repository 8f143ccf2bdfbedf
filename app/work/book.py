"""A book in its stages: read it, value each row in some worker, write the table."""

import pickle
from typing import NamedTuple

import orjson

from app import problems
from app.work import batch
from cbpricer.books.extras import Extras, read_extras
from cbpricer.books.files import is_workbook
from cbpricer.books.limits import OVER_HTTP
from cbpricer.books.options import read_options
from cbpricer.books.reading import read_file
from cbpricer.books.results import priced
from cbpricer.books.valuation import Request, Valuation, tasks_of, value_tasks
from cbpricer.books.values.reader import json_weight
from cbpricer.books.writers import FORMATS, as_file
from cbpricer.measures import Report
from cbpricer.problems import invalid
from cbpricer.schemas.wording import shorten

Parameters = list[tuple[str, bytes]]

_REPEATED = ("set", "with", "scenario")
_SINGLE = ("format", "map", "sheet")
_MAX_PARTS = 200


class Upload(NamedTuple):
    book: bytes  # pickled, as the process that hands out the work has no use for it
    tasks: list[bytes]
    extras: Extras
    format: str


class Download(NamedTuple):
    file: bytes
    failed: int
    notes: list[str]


def read_upload(body: bytes, content_type: bytes, query: Parameters, accepted: str) -> Upload:
    """The body is the file, or a form that has it as `file` beside any of the parameters."""
    if content_type.lower().startswith(b"multipart/form-data"):
        parts = _form(body, content_type)
        files = [value for name, value in parts if name not in _REPEATED + _SINGLE]
        if len(files) != 1:
            others = ", ".join(_SINGLE + _REPEATED)
            raise invalid("file", f"the form must have the book once, and otherwise only {others}")
        body, query = files[0], query + [part for part in parts if part[0] in _REPEATED + _SINGLE]
    _check_names(query)

    def texts(wanted: str) -> list[str]:
        return [value.decode(errors="replace") for name, value in query if name == wanted]

    kind = "".join(texts("format")).lower() or accepted or ("xlsx" if is_workbook(body) else "csv")
    if kind not in FORMATS:
        raise invalid("format", f"must be one of {', '.join(FORMATS)}")
    OVER_HTTP.check_cells(sum(json_weight(text.partition("=")[2]) for text in texts("set")))
    extras = read_extras(texts("with"), texts("scenario"))
    options = read_options(texts("set"), dict(query).get("map"), "".join(texts("sheet")))
    book = read_file(body, options, OVER_HTTP)
    return Upload(pickle.dumps(book), tasks_of(book), extras, kind)


def value_row(extras: Extras, task: bytes) -> Valuation:
    return value_tasks(_ask, extras, [task])[0]


def lost_row(_: bytes) -> Valuation:
    return Valuation(errors=problems.fault().errors)


def write_result(book: bytes, extras: Extras, kind: str, rows: list[Valuation]) -> Download:
    result = priced(pickle.loads(book), extras, rows)
    return Download(
        as_file(result, kind), sum(bool(row.faults) for row in result.rows), result.notes
    )


def _ask(measure: str, requests: list[Request]) -> list[Report]:
    """As POST /batch answers, with its limits, so that a server gives the same table."""
    return [orjson.loads(batch.answer_item(measure, pickle.dumps(each)).json) for each in requests]


def _check_names(query: Parameters) -> None:
    names = [name for name, _ in query]
    for name in dict.fromkeys(names):
        if name not in _REPEATED + _SINGLE:
            known = ", ".join(_SINGLE + _REPEATED)
            remedy = f"expected one of {known}; a field is given as set=FIELD=VALUE"
            raise invalid(shorten(name), f"unknown parameter; {remedy}")
        if name in _SINGLE and names.count(name) > 1:
            raise invalid(name, "is given more than once; keep one")


def _form(body: bytes, content_type: bytes) -> Parameters:
    from python_multipart.multipart import Field, File, create_form_parser

    parts: Parameters = []

    def keep(name: bytes | None, value: bytes | None) -> None:
        parts.append(((name or b"").decode(errors="replace"), value or b""))
        if len(parts) > _MAX_PARTS:
            raise ValueError("too many parts")

    def on_field(field: Field) -> None:
        keep(field.field_name, field.value)

    def on_file(file: File) -> None:
        file.file_object.seek(0)
        keep(file.field_name, file.file_object.read())

    try:
        in_memory = {"MAX_MEMORY_FILE_SIZE": len(body)}
        parser = create_form_parser({"Content-Type": content_type}, on_field, on_file, in_memory)
        parser.write(body)
        parser.finalize()
    except ValueError:
        raise problems.unreadable(
            "the form cannot be read; send the file alone as the body"
        ) from None
    return parts
