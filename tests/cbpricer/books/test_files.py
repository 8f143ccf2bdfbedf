import codecs
import dataclasses
import io
from datetime import date, datetime

import pytest
import xlsxwriter
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from cbpricer import Problem
from cbpricer.books.limits import LOCAL
from tests.support.books import read, table_of, text_of, values, with_parts, workbook_of

SHEET = "xl/worksheets/sheet1.xml"
CLEAN = text_of({"id": "a", "spot": 99.5}, {"id": "b"})
REQUESTS = [
    {
        "bond": {"maturity": 5, "conversion_ratio": 1},
        "market": {"spot": spot, "volatility": 0.2, "rate": 0.05, "credit_spread": 0.02},
    }
    for spot in (99.5, 100)
]
HEADER, FIRST, SECOND = CLEAN.splitlines()


def requests(file, **options):
    return [row.request for row in read(file, **options).rows]


@pytest.mark.parametrize(
    "file",
    [
        CLEAN,
        CLEAN.replace("\r\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        "Convertibles, London, as of today\n\n" + CLEAN.replace(",", ";"),
        f"# exported\n{HEADER}\n{FIRST}\n,,,\n\n{HEADER}\n{SECOND}\n# end",
        f"{HEADER}\n{FIRST},\n{SECOND},",
        f"id,{HEADER[:-3]}\nTotal,{FIRST[:-2]}\nb,{SECOND[:-2]}\nTotal,10,2,199.5,0.4,0.1,0.04",
        CLEAN + "Total USD,,,,,,",
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    ],
)
def test_a_text_file_is_read_however_it_was_saved(file):
    assert requests(file) == REQUESTS


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Société Générale", "cp1252"),
        ("Größe", "cp1252"),
        ("Ação € – Müller", "cp1252"),
        ("平安", "gbk"),
        ("东方盛虹转债", "gbk"),
        ("韦尔转债 晶澳 兴森 睿创 珀莱雅 璞泰来", "gbk"),
        ("ソニーグループ株式会社 転換社債", "cp932"),
        ("Конвертируемые облигации компании", "cp1251"),
    ],
)
def test_a_legacy_encoding_keeps_its_names(name, encoding):
    book = read(text_of({"Issuer": name, "Code": "000301"}).encode(encoding))
    assert book.rows[0].cells[-2:] == [name, "000301"]


def test_an_unquoted_separator_fails_its_row_even_if_the_last_cell_is_blank():
    text = text_of({"dividend_yield": ""}, {"spot": "99;5"}, {}).replace(";", ",")
    first, shifted, last = read(text).rows
    assert first.request == last.request
    assert "more cells than the header" in shifted.errors[0]["message"]


def test_a_row_that_was_cut_short_is_warned_of():
    text = text_of(*[{"dividend_yield": 0.01}] * 3).removesuffix(",0.01\r\n")
    assert [len(row.warnings) for row in read(text).rows] == [0, 0, 1]


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (b"", "empty"),
        (HEADER, "no rows"),
        ("a,b\n1,2", "no header"),
        (f'{HEADER}\n"{FIRST}\n{SECOND}', "row 2 cannot be split"),
        ('{"bond": {}}', "JSON"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "save it as xlsx"),
        (workbook_of(Bonds=table_of({}))[:900], "damaged"),
        (with_parts(workbook_of(Bonds=table_of({})), {SHEET: lambda xml: xml[:700]}), "damaged"),
        (text_of({"spot": None}), "market.spot: no column gives it"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_is_no_book_is_refused_with_its_cause(file, cause):
    with pytest.raises(Problem, match=cause):
        read(file)


def test_a_workbook_is_found_behind_notes_and_away_from_the_corner():
    table = [[], [None, "Title"], *([None, *row] for row in table_of({"spot": 99.5}, {}))]
    assert requests(workbook_of(About=[["spot"]], Bonds=table)) == REQUESTS


def test_another_sheet_can_be_chosen_and_the_one_left_is_noted():
    file = workbook_of(Old=table_of({"spot": 99.5}), New=table_of({}))
    assert requests(file, sheet="new") == REQUESTS[1:]
    assert read(file).notes == ['Sheet "New" was not read']


@pytest.mark.parametrize(
    ("header", "cell", "sent"),
    [
        ("volatility", (0.07, "0%"), "7%"),
        ("volatility (%)", (0.385, "0.0%"), "38.5%"),
        ("volatility (%)", (38.5, "0.0"), "38.5%"),
        ("volatility", (38.5, '0.0"%"'), "38.5%"),
        ("volatility", (300, '0" bp"'), "300bp"),
        ("volatility", (0.3, "[$%-409]0.0_%"), 0.3),
    ],
)
def test_a_number_format_gives_a_cell_its_unit(header, cell, sent):
    file = workbook_of(Bonds=table_of({"volatility": None, header: cell}))
    assert values(read(file), "market", "volatility") == [sent]


def test_a_code_keeps_the_zeros_that_its_format_shows():
    file = workbook_of(Bonds=table_of({"Code": (301, "000000")}))
    assert read(file).rows[0].cells[-1] == "000301"


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("#N/A", "#N/A"), ("=1/100", "no stored value"), (date(2026, 5, 1), "is a date")],
)
def test_a_cell_without_a_number_is_never_a_blank(cell, cause):
    book = read(workbook_of(Bonds=table_of({"dividend_yield": cell}, {})))
    assert cause in book.rows[0].errors[0]["message"]
    assert book.rows[1].request == REQUESTS[1]


def test_a_formula_gives_its_stored_value_whatever_it_points_at():
    file = workbook_of(Bonds=table_of({"spot": '=WEBSERVICE("file:///quote")'}))
    stored = {SHEET: lambda xml: xml.replace(b"<v />", b"<v/>").replace(b"<v/>", b"<v>99.5</v>")}
    assert requests(with_parts(file, stored)) == REQUESTS[:1]


def test_dates_are_the_same_in_a_1904_workbook():
    table = table_of({"maturity": datetime(2030, 3, 1, 15)}, {"maturity": 46081})
    file = workbook_of(lambda workbook: setattr(workbook, "epoch", CALENDAR_MAC_1904), Bonds=table)
    assert values(read(file), "bond", "maturity") == ["2030-03-01"] * 2


def test_a_cell_merged_down_belongs_to_each_of_its_rows():
    table = table_of({"dividend_yield": 0.01}, {}, {})
    file = workbook_of(lambda workbook: workbook["Bonds"].merge_cells("G2:G3"), Bonds=table)
    assert values(read(file), "market", "dividend_yield") == [0.01, 0.01, None]


def test_entities_are_refused_unread():
    entity = b'<!DOCTYPE x [<!ENTITY e SYSTEM "quote.txt">]>'
    file = with_parts(workbook_of(Bonds=table_of({})), {SHEET: lambda xml: entity + xml})
    with pytest.raises(Problem, match="entities"):
        read(file)


def with_shared_strings(rows):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return stream.getvalue()


ROWS = table_of(*[{"Remark": "x" * 3000}] * 20)


@pytest.mark.parametrize(
    "file", [workbook_of(Bonds=ROWS), text_of(*[{}] * 200)], ids=["xlsx", "csv"]
)
@pytest.mark.parametrize("limit", [{"size": 1000}, {"bonds": 19}, {"cells": 100}])
def test_each_limit_holds(file, limit):
    with pytest.raises(Problem, match="over the limit"):
        read(file, limits=dataclasses.replace(LOCAL, **limit))


@pytest.mark.parametrize(
    ("file", "limit"),
    [
        (workbook_of(lambda book: book["Bonds"].cell(10**6, 16_000, 1), Bonds=ROWS[:2]), "cells"),
        (with_parts(workbook_of(Bonds=ROWS[:2]), {SHEET: lambda x: x + b" " * 50_000}), "unpacked"),
        (with_shared_strings(ROWS), "unpacked"),  # one string, copied into every row
    ],
    ids=["corner", "padding", "strings"],
)
def test_a_small_file_that_would_grow_large_is_refused(file, limit):
    with pytest.raises(Problem, match=limit):
        read(file, limits=dataclasses.replace(LOCAL, unpacked=50_000))


def test_a_list_given_to_many_rows_counts_for_each():
    with pytest.raises(Problem, match="cells"):
        read(
            text_of(*[{}] * 20), f"closes={[9] * 200}", limits=dataclasses.replace(LOCAL, cells=999)
        )


def test_a_long_file_is_refused_and_never_cut_short():
    text = "\n".join([HEADER, FIRST, *["Total,,,,,,"] * 2_000, SECOND])
    with pytest.raises(Problem, match="rows"):
        read(text, limits=dataclasses.replace(LOCAL, bonds=10))
