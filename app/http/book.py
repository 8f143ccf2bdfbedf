"""POST /book, and the template to start a book from."""

import functools
from typing import Any
from urllib.parse import parse_qsl, quote

from starlette.requests import Request
from starlette.responses import Response

from app.http.call import Call
from app.http.messages import header
from app.runtime.metrics import Metrics
from app.work.book import lost_row, read_upload, value_row, write_result
from cbpricer.books.extras import GROUPS
from cbpricer.books.template import template
from cbpricer.books.writers import FORMATS

FAILED_ROWS = "x-failed-rows"
NOTES = "x-book-notes"
TEMPLATE_PATH = "/book/template"
_NOTES_LENGTH = 1_500

_EXAMPLE = "maturity,conversion_ratio,spot,volatility,rate,credit_spread\n5,1,100,20%,5%,200bp\n"
_template = functools.cache(template)


async def book(metrics: Metrics, call: Call) -> Response:
    pairs = parse_qsl(call.scope["query_string"].decode("latin-1"), True, encoding="latin-1")
    query = [(name, value.encode("latin-1")) for name, value in pairs]
    content_type, accept = (header(call.scope, name) for name in (b"content-type", b"accept"))
    upload = await call.run(read_upload, call.body, content_type, query, _accepted(accept))
    call.intake.hold_answer(len(upload.book) + sum(map(len, upload.tasks)))
    rows = await call.map(
        functools.partial(value_row, upload.extras), upload.tasks, if_lost=lost_row
    )
    result = await call.run(write_result, upload.book, upload.extras, upload.format, rows)
    metrics.batch_items.labels("ok").inc(sum(not row.errors for row in rows))
    metrics.batch_items.labels("error").inc(result.failed)
    headers = {FAILED_ROWS: str(result.failed), NOTES: _in_a_header(result.notes)}
    return _download(result.file, "priced", upload.format, headers)


def book_template(request: Request) -> Response:
    kind = request.query_params.get("format", "xlsx").lower()
    return _download(_template(kind), "book", kind, {})


def _accepted(accept: bytes) -> str:
    """The first of our formats that the client names, if any."""
    kinds = {each.media_type: kind for kind, each in FORMATS.items()}
    named = (part.partition(";")[0].strip() for part in accept.decode("latin-1").lower().split(","))
    return next((kinds[name] for name in named if name in kinds), "")


def _in_a_header(notes: list[str]) -> str:
    """CSV has no other place for them. They quote the file, so they are escaped and cut short."""
    return quote("; ".join(notes)[:_NOTES_LENGTH], safe=" ,;:", errors="replace")[
        :_NOTES_LENGTH
    ].strip()


def _download(data: bytes, name: str, kind: str, headers: dict[str, str]) -> Response:
    disposition = {"content-disposition": f'attachment; filename="{name}.{kind}"'}
    return Response(data, headers=headers | disposition, media_type=FORMATS[kind].media_type)


def described(refusals: dict[str, Any], security: list[Any]) -> dict[str, Any]:
    """Both routes, for the OpenAPI document."""
    file = {"schema": {"type": "string", "format": "binary"}}
    # Client generators know this type, and the service tells a table's kind from its bytes.
    any_table = {"application/octet-stream": file | {"example": _EXAMPLE}}
    tables = {"application/octet-stream": file}
    tables |= {each.media_type: file for kind, each in FORMATS.items() if kind != "json"}
    text, texts = {"type": "string"}, {"type": "array", "items": {"type": "string"}}
    parameters = (
        ("format", text | {"enum": list(FORMATS)}, "Default: by `Accept`, or else the book's own."),
        ("set", texts, "`FIELD=VALUE`, for every row that lacks the field."),
        ("map", text, "A column map's TOML."),
        ("sheet", text, "The sheet that holds the bonds."),
        ("with", texts | {"items": text | {"enum": list(GROUPS)}}, "Further columns."),
        ("scenario", texts, "Shifts such as `spot=-20%,days=30`; each adds columns of profit."),
    )
    form = {"schema": {"type": "object", "properties": {"file": file["schema"], "map": text}}}
    bodies = any_table | {"multipart/form-data": form}
    results = tables | {"application/json": {"schema": {"type": "object"}}}
    kinds = text | {"enum": ["xlsx", "csv", "tsv"], "default": "xlsx"}
    post = {
        "operationId": "book",
        "summary": "A spreadsheet of bonds",
        "description": "CSV, TSV or xlsx, with a row for each bond. One bad row fails no other.",
        "tags": ["pricing"],
        "security": security,
        "parameters": [
            {"name": name, "in": "query", "schema": schema, "description": about}
            for name, schema, about in parameters
        ],
        "requestBody": {"required": True, "content": bodies},
        "responses": {"200": {"description": "The rows, with results.", "content": results}}
        | refusals,
    }
    get = {
        "operationId": "book_template",
        "summary": "A book to start from",
        "tags": ["pricing"],
        "parameters": [{"name": "format", "in": "query", "schema": kinds}],
        "responses": {
            "200": {"description": "The file.", "content": tables},
            "422": refusals["422"],
        },
    }
    return {"/book": {"post": post}, TEMPLATE_PATH: {"get": get}}
