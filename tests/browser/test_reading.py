"""The page's readers of typed and pasted text, called directly."""

import pytest

from tests.browser.explorer import EXAMPLES

READ = """async ([reader, text]) => {
    const { NOTATIONS } = await import("./form/notations.js");
    const { readMakeWhole } = await import("./text/make-whole.js");
    const { readObject } = await import("./text/json.js");
    const { Unreadable } = await import("./text/numbers.js");
    const [notation, method] = reader.split(".");
    try {
        const whole = { table: readMakeWhole, json: readObject }[reader];
        return whole ? whole(text) : NOTATIONS[notation][method](text);
    } catch (error) {
        if (error instanceof Unreadable) return `refused: ${error.message}`;
        throw error;
    }
}"""

TABLE = {
    "dates": ["2025-02-21", "2026-03-15"],
    "share_prices": [433.43, 1350],
    "shares": [[0.8074, 0.1], [0.75, 0]],
}


@pytest.fixture(scope="module")
def read(window, live_server):
    page = window.new_page()
    page.goto(f"{live_server}/static/icon.svg")
    yield lambda reader, text: page.evaluate(READ, [reader, text])
    page.close()


@pytest.mark.parametrize(
    ("reader", "text", "value"),
    [
        ("rate.readCell", "38%", 0.38),
        ("rate.readCell", "7 %", 0.07),
        ("rate.readCell", "−0.25%", -0.0025),
        ("spread.readCell", "300bp", 0.03),
        ("spread.readCell", "1,250.5 bps", 0.12505),
        ("rate.read", "0,05", 0.05),
        ("money.read", "1.350,5", 1350.5),
        ("money.read", "1'350.00", 1350),
        ("money.read", "1,350.00", 1350),
        ("money.read", "$1,350", 1350),
        ("money.read", "HK$ 12.5", 12.5),
        ("amount.read", "100,000", 100_000),
        ("time.read", "20 May 2032", "2032-05-20"),
        ("time.read", "June 1st, 2029", "2029-06-01"),
        ("time.read", "20290601", "2029-06-01"),
        ("time.read", "2.5", 2.5),
        ("days.readList", "20 of 30", [20, 30]),
        ("days.readList", "15/30", [15, 30]),
        ("money.readList", "$ 900.00, $1,350.00", [900, 1350]),
        ("money.readList", "23,27,31.62", [23, 27, 31.62]),
        ("rate.readList", "0.4%,0.6%, 1%", [0.004, 0.006, 0.01]),
        ("time.readList", "March 1, 2021, 15 Mar 2022", ["2021-03-01", "2022-03-15"]),
        ("closes.readList", "Close\r\n998.5\r\n1,002.00\r\n", [998.5, 1002]),
        ("closes.readList", "23,1\n23,555", [23.1, 23.555]),
        ("closes.readList", "13/01/2026\t5\n12/01/2026\t4", [4, 5]),
        ("closes.readList", "Feb 10, 2026 $1,350.00\nFeb 9, 2026 $1,340.00", [1340, 1350]),
        ("closes.readList", 'Date,Open,Close\n2026-02-10,9,"1,350.00"\n2026-02-09,8,7', [7, 1350]),
        ("json", '{"a": [{"b": 1}, {"b": "//,}"},], /* c */}', {"a": [{"b": 1}, {"b": "//,}"}]}),
    ],
)
def test_what_has_one_meaning_is_read(read, reader, text, value):
    assert read(reader, text) == value


@pytest.mark.parametrize(
    ("reader", "text"),
    [
        ("money.read", "1,350"),
        ("money.read", "38%"),
        ("spread.read", "54000bp"),
        ("time.read", "03/04/2031"),
        ("time.read", "30 Feb 2030"),
        ("time.read", "1 Marble 2030"),
        ("time.read", "5Y"),
    ],
)
def test_anything_else_is_left_for_the_service(read, reader, text):
    assert read(reader, text) == text


@pytest.mark.parametrize(
    "text",
    [
        "Stock Price\nEffective Date\t$\t433.43\t$\t1,350.00\n"
        "February 21, 2025\t0.8074\t0.1000\nMarch 15, 2026(1)\t0.7500\t—",
        "Notes due March 15, 2026: shares per $1,000 principal amount\n$433.43\n$1,350.00\nDate\n"
        "Feb. 21,\n2025 . . . .\n0.8074\n0.1\nMarch 15, 2026......0.75\n0\nNo more than 3.1\nS-45",
        "Price 2/21/2025 3/15/2026\n$433.43 0.8074 0.75\n$1,350.00 0.1 0",
        "Datum;433,43;1.350,00\n21.02.2025;0,8074;0,1\n15.03.2026;0,750;0",
        "Date,433.43,1350\n2025-02-21,0.8074,0.1\n2026-03-15,0.75,0",
        "Date $433.43 $1,350\n21-Feb-25 .8074 .1\nDate $433.43 $1,350\n15-Mar-26 .75 -",
    ],
    ids=["web", "pdf", "turned", "german", "csv", "page-break"],
)
def test_a_make_whole_table_is_read_however_it_was_copied(read, text):
    assert read("table", text) == TABLE


def test_a_wide_table_in_two_blocks_is_joined(read):
    table = EXAMPLES["green-plains-2.25-2027"]["bond"]["make_whole"]
    lines = []
    for block in (slice(0, 6), slice(6, None)):
        lines.append(
            ["Effective Date", *(f"${price:.2f}" for price in table["share_prices"][block])]
        )
        lines += [
            [day, *row[block]] for day, row in zip(table["dates"], table["shares"], strict=True)
        ]
    text = "\n".join(" ".join(map(str, line)) for line in lines)
    assert read("table", text) | {"max_ratio": table["max_ratio"]} == table


@pytest.mark.parametrize(
    ("reader", "text", "reason"),
    [
        ("table", "$23 $27 $30\nMarch 1, 2021 1 2", "has 2 numbers, for 3 share prices"),
        ("table", "$23 $27\n3/1/2021 1 2\n3/1/2022 1 2", "day first or month first"),
        ("table", "March 1, 2021 1 2", "Paste the whole table"),
        ("closes.readList", "1,350\n1,360", "1350 or 1.350"),
        ("closes.readList", "23\n#N/A\n24", '"#N/A" is not a number'),
        ("closes.readList", "2026-02-10\t1\t2\n2026-02-11\t1\t2", "paste one column"),
        ("closes.readList", "2026-02-10\t1\n2026-02-10\t2", "has two closes"),
        ("json", '{"a": {"b": 1,\n"\\u0062": 2}}', "on line 2"),
        ("json", '{"a": 1e999}', "too large"),
        ("json", "[" * 5000, "nested"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_read_is_refused_with_the_reason(read, reader, text, reason):
    answer = read(reader, text)
    assert answer.startswith("refused")
    assert reason in answer
