"""The unit that a header gives its column: `Volatility (%)`, `spread_bp`, `Maturity (d/m/y)`."""

import re
import unicodedata

from cbpricer.books.columns.fields import Field

CURRENCY = (
    r"(?:US|HK|NT|[ACSR])?\$|[€£¥₩₹元円]|AED|AUD|BRL|CAD|CHF|CNH|CNY|CZK|DKK|EUR|GBP|HKD|IDR|ILS"
    r"|INR|JPY|KRW|MXN|MYR|NOK|NZD|PHP|PLN|RMB|SAR|SEK|SGD|THB|TRY|TWD|USD|ZAR"
)
SCALES = ("%", "bp")
DATE_ORDERS = ("dmy", "mdy", "ymd")

_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*[^\d()\[\]][^()\[\]]*)[)\]][\s*:]*")
_TRAILING = re.compile(r"(.+?)(?:[\s_,]+in)?(?:[\s_,]*(%)|[\s_,]+(pct|percent|bps?))[\s*:]*", re.I)
_LEADING = re.compile(r"%\s*(.+)")
_MAX_HEADER = 200
_UNITS = {
    "%": r"(%|pct|percent(age)?)( ?(of )?(par|face)| p\.?a\.?)?",
    "bp": r"bps?|basis points",
    "dmy": r"d+\W?m+\W?y+|tt\.mm\.j+|day.first",
    "mdy": r"m+\W?d+\W?y+|month.first",
    "ymd": r"y+\W?m+\W?d+|year.first|iso",
    "years": r"y|yrs?|years?",
    "days": r"(calendar |business |trading )?days",
    "points": r"pts?|points",
    "amount": rf"({CURRENCY.lower()}|currency|ccy|local|shares|bonds|units)( ?(per|/) ?\w+)?",
    "": r"-?|decimals?|x|multiple|per year|p\.?a\.?|annual|json|date|text|optional|required",
}


def split_unit(header: str) -> tuple[str, str]:
    """A header's name, and whatever stands where a unit would."""
    text = " ".join(unicodedata.normalize("NFKC", header[:_MAX_HEADER]).split())
    if match := _BRACKETED.fullmatch(text) or _TRAILING.fullmatch(text):
        return match[1], match[match.lastindex or 2].strip()
    if match := _LEADING.fullmatch(text):
        return match[1], "%"
    return text, ""


def known_unit(written: str) -> str | None:
    if written == "GBp":  # pence, beside a face value in pounds
        return None
    text = written.strip(" ()[]").lower().removeprefix("in ")
    return next((unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, text)), None)


def unit_for(field: Field, written: str) -> str:
    """The unit as `values` knows it. One that would be ignored is refused instead."""
    unit = known_unit(written)
    is_time = "date" in field.types
    is_scaled = "number" in field.types and not (field.is_amount or is_time)
    suits = {
        "": True,
        "%": is_scaled,
        "bp": is_scaled,
        "points": is_scaled and field.maximum > 100,
        "amount": field.is_amount,
        "years": is_time,
        "days": field.names[-1].endswith("days"),
    } | dict.fromkeys(DATE_ORDERS, is_time)
    if unit is None or not suits[unit]:
        remedy = (
            "use (%) or (bp), or none" if is_scaled else "convert the column, and drop the unit"
        )
        raise ValueError(f"cannot be read in the unit ({written}); {remedy}")
    return unit
