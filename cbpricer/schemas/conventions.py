"""The names of day counts, calendars and business-day rules, with their usual spellings."""

from typing import Annotated

from cbpricer.schemas.readers import Choice

DAY_COUNTS = {
    "30/360": (
        "30/360 Bond Basis",
        "Bond Basis",
        "30/360 ISDA",
        "ISDA 30/360",
        "30A/360",
        "Thirty360",
    ),
    "30/360 US": ("30U/360", "30US/360", "US 30/360", "30/360 USA", "30/360 SIA", "SIA 30/360"),
    "30E/360": (
        "Eurobond Basis",
        "30E/360 Eurobond Basis",
        "30/360 ICMA",
        "ICMA 30/360",
        "30/360 ISMA",
        "ISMA 30/360",
        "30/360 European",
        "European 30/360",
        "30/360 Eurobond",
        "30S/360",
    ),
    "ACT/360": ("A/360",),
    "ACT/365F": ("ACT/365", "ACT/365 Fixed", "A/365", "A/365F"),
    "ACT/ACT": (
        "ACT/ACT ICMA",
        "ICMA ACT/ACT",
        "ACT/ACT ISMA",
        "ISMA ACT/ACT",
        "ISMA-99",
        "ACT/ACT Bond",
        "A/A",
    ),
}

CALENDARS = {
    "TARGET": ("TARGET2", "T2", "EUR", "EUTA"),
    "WeekendsOnly": ("Weekends",),
    "UnitedStates": ("US", "USA", "USD", "United States Settlement"),
    "FederalReserve": ("New York", "USNY", "NYC", "United States Federal Reserve"),
    "NYSE": ("XNYS", "Nasdaq", "US NYSE", "United States NYSE"),
    "SIFMA": ("USGS", "US Government Bond", "United States Government Bond"),
    "UnitedKingdom": ("UK", "GB", "GBP", "London", "GBLO"),
    "Australia": ("AU", "AUD", "Sydney", "AUSY"),
    "Brazil": ("BR", "BRL", "BRBD"),
    "Canada": ("CA", "CAD", "Toronto", "CATO"),
    "China": ("CN", "CNY", "Shanghai", "Shenzhen", "SSE", "SZSE"),
    "Denmark": ("DK", "DKK", "Copenhagen", "DKCO"),
    "Finland": ("FI", "Helsinki", "FIHE"),
    "France": ("FR", "Paris", "FRPA"),
    "Germany": ("DE", "Frankfurt", "DEFR"),
    "HongKong": ("HK", "HKD", "HKEX", "HKHK"),
    "India": ("IN", "INR", "Mumbai", "NSE", "INMU"),
    "Israel": ("IL", "ILS", "Tel Aviv", "TASE"),
    "Italy": ("IT", "Milan", "ITMI"),
    "Japan": ("JP", "JPY", "Tokyo", "JPTO"),
    "Mexico": ("MX", "MXN", "MXMC"),
    "NewZealand": ("NZ", "NZD", "Wellington", "NZWE"),
    "Norway": ("NO", "NOK", "Oslo", "NOOS"),
    "Poland": ("PL", "PLN", "Warsaw", "PLWA"),
    "Singapore": ("SG", "SGD", "SGX", "SGSI"),
    "SouthAfrica": ("ZA", "ZAR", "Johannesburg", "ZAJO"),
    "SouthKorea": ("KR", "KRW", "Korea", "Seoul", "KRSE"),
    "Sweden": ("SE", "SEK", "Stockholm", "SEST"),
    "Switzerland": ("CH", "CHF", "Zurich", "CHZU"),
    "Taiwan": ("TW", "TWD", "Taipei", "TWTA"),
}

BUSINESS_DAY_CONVENTIONS = {
    "unadjusted": ("none",),
    "following": ("F",),
    "modified_following": ("MF", "Mod Following"),
    "preceding": ("P",),
    "modified_preceding": ("MP", "Mod Preceding"),
}

# The default, spelt out. It reads as the empty name.
_NO_CALENDAR = {"": ("none", "NullCalendar")}

DayCount = Annotated[str, Choice(*DAY_COUNTS, aliases=DAY_COUNTS, guess=False)]
CalendarName = Annotated[str, Choice(*CALENDARS, aliases={**CALENDARS, **_NO_CALENDAR})]
BusinessDayConvention = Annotated[
    str, Choice(*BUSINESS_DAY_CONVENTIONS, aliases=BUSINESS_DAY_CONVENTIONS)
]
