"""ORE's XML for a dated AFV request in a flat market: a coupon, a call window and put dates."""

from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

Request = dict[str, Any]

TAIL_CHANCE = 1e-4
_NO_HOLIDAYS = "NullCalendar"
_TENORS = ("1Y", "50Y")
_QUOTES = {
    "rate": "ZERO/RATE/USD/RATES/A365/{}",
    "hazard_rate": "HAZARD_RATE/RATE/ISSUER/SR/USD/{}",
    "dividend_yield": "EQUITY_DIVIDEND/RATE/SHARE/USD/{}",
    "volatility": "EQUITY_OPTION/RATE_LNVOL/SHARE/USD/{}/ATMF",
}
_SPOT, _RECOVERY = "EQUITY/PRICE/SHARE/USD", "RECOVERY_RATE/RATE/ISSUER/SR/USD"


def _xml(name: str, content: dict[str, Any]) -> str:
    """In a key, "a/b" nests and "@a" is an attribute; "." holds the text, and a list repeats."""

    def fill(element: Element, value: Any) -> Element:
        for key, inner in value.items() if isinstance(value, dict) else [(".", value)]:
            if key == ".":
                element.text = str(inner)
            elif key.startswith("@"):
                element.set(key[1:], inner)
            else:
                *outer, last = key.split("/")
                parent = element
                for step in outer:
                    parent = SubElement(parent, step)
                for item in inner if isinstance(inner, list) else [inner]:
                    fill(SubElement(parent, last), item)
        return element

    return tostring(fill(Element(name), content), encoding="unicode")


def quotes(request: Request) -> list[str]:
    market = request["market"]
    values = {name.format(t): market[field] for field, name in _QUOTES.items() for t in _TENORS}
    values |= {_SPOT: market["spot"], _RECOVERY: request["model"]["recovery"]}
    return [f"{market['valuation_date']} {name} {value}" for name, value in values.items()]


def conventions() -> str:
    zero = {"Id": "ZERO", "TenorBased": "true", "DayCounter": "A365", "TenorCalendar": _NO_HOLIDAYS}
    swap = {
        "Id": "CDS", "SettlementDays": 0, "Calendar": _NO_HOLIDAYS, "Frequency": "Quarterly",
        "PaymentConvention": "U", "Rule": "Forward", "DayCounter": "A365",
        "SettlesAccrual": "true", "PaysAtDefaultTime": "true",
    }  # fmt: skip
    return _xml("Conventions", {"Zero": zero | {"Compounding": "Continuous"}, "CDS": swap})


def curves() -> str:
    def curve(name: str, **fields: Any) -> dict[str, Any]:
        return {"CurveId": name, "CurveDescription": "", "Currency": "USD", **fields}

    def quoted(field: str) -> dict[str, Any]:
        return {"Quotes/Quote": [_QUOTES[field].format(tenor) for tenor in _TENORS]}

    segment = {"Direct": {"Type": "Zero", **quoted("rate"), "Conventions": "ZERO"}}
    return _xml("CurveConfiguration", {
        "YieldCurves/YieldCurve": curve("RATES", DiscountCurve="", Segments=segment),
        "DefaultCurves/DefaultCurve": curve(
            "ISSUER", Type="HazardRate", DiscountCurve="", DayCounter="A365",
            RecoveryRate=_RECOVERY, Conventions="CDS", **quoted("hazard_rate"),
        ),
        "EquityCurves/EquityCurve": curve(
            "SHARE", Calendar=_NO_HOLIDAYS, ForecastingCurve="RATES", Type="DividendYield",
            SpotQuote=_SPOT, DayCounter="A365", **quoted("dividend_yield"),
        ),
        "EquityVolatilities/EquityVolatility": curve(
            "SHARE", Dimension="ATM", Expiries=",".join(_TENORS), DayCounter="A365"
        ),
    })  # fmt: skip


def todays_market() -> str:
    def listed(entry: str, curve: str, key: str = "name", name: str = "") -> dict[str, Any]:
        return {"@id": "default", entry: {f"@{key}": name or curve.split("/")[-1], ".": curve}}

    return _xml("TodaysMarket", {
        "Configuration": {"@id": "default"},
        "YieldCurves": listed("YieldCurve", "Yield/USD/RATES"),
        "DiscountingCurves": listed("DiscountingCurve", "Yield/USD/RATES", "currency", "USD"),
        "DefaultCurves": listed("DefaultCurve", "Default/USD/ISSUER"),
        "EquityCurves": listed("EquityCurve", "Equity/USD/SHARE"),
        "EquityVolatilities": listed("EquityVolatility", "EquityVolatility/USD/SHARE"),
    })  # fmt: skip


def engines(points: int, steps_a_year: int, width: float) -> str:
    """`width` scales the mesh's domain."""

    def product(kind: str, model: str, engine: str, *settings: dict[str, Any]) -> dict[str, Any]:
        of_model, of_engine = ([{"@name": k, ".": v} for k, v in each.items()] for each in settings)
        return {
            "@type": kind, "Model": model, "ModelParameters/Parameter": of_model,
            "Engine": engine, "EngineParameters/Parameter": of_engine,
        }  # fmt: skip

    straight = {"TimestepPeriod": "6M"}
    model = {"p": 0, "eta": 1, "AdjustEquityVolatility": "false"}
    mesh = {
        "MesherIsStatic": "true", "Pricing.StateGridPoints": points,
        "Pricing.TimeStepsPerYear": steps_a_year, "Pricing.MesherEpsilon": TAIL_CHANCE,
        "Pricing.MesherScaling": width, "Pricing.ConversionRatioDiscretisationGrid": "1,2",
        "Bootstrap.CalibrationGrid": "1Y,5Y,10Y", "Bootstrap.StateGridPoints": 100,
        "Bootstrap.TimeStepsPerYear": 12, "Bootstrap.MesherEpsilon": 1e-5,
        "Bootstrap.MesherScaling": 1.5, "Bootstrap.Mode": "Simultaneously",
    }  # fmt: skip
    return _xml("PricingEngines", {"Product": [
        product("ConvertibleBond", "DefaultableEquityJumpDiffusion", "FD", model, mesh),
        product("Bond", "DiscountedCashflows", "DiscountingRiskyBondEngine", {}, straight),
    ]})  # fmt: skip


def portfolio(bond: Request) -> str:
    issued, due, coupon = bond["issue_date"], bond["maturity"], bond["coupon"]
    schedule = {
        "StartDate": issued, "EndDate": due, "Tenor": f"{12 // coupon['frequency']}M",
        "Calendar": _NO_HOLIDAYS, "Convention": "U", "Rule": "Backward",
    }  # fmt: skip
    leg = {
        "LegType": "Fixed", "Payer": "false", "Currency": "USD", "Notionals/Notional": 100,
        "DayCounter": "A365", "PaymentConvention": "U", "ScheduleData/Rules": schedule,
        "FixedLegData/Rates/Rate": coupon["rate"],
    }  # fmt: skip
    terms: dict[str, Any] = {
        "BondData": {
            "IssuerId": "ISSUER", "CreditCurveId": "ISSUER", "SecurityId": "BOND",
            "ReferenceCurveId": "RATES", "SettlementDays": 0, "Calendar": _NO_HOLIDAYS,
            "IssueDate": issued, "LegData": leg, "BondNotional": 1,
        },
        "ConversionData": _exercise("American", [issued, due]) | {
            "ConversionRatios/ConversionRatio": bond["conversion_ratio"],
            "Underlying": {"Type": "Equity", "Name": "SHARE"},
        },
    }  # fmt: skip
    for call in bond.get("calls", []):
        terms["CallData"] = _exercise("American", [call["start"], due]) | _paying(call["price"])
        if trigger := call.get("trigger"):
            terms["CallData"] |= {"Soft/Soft": "true", "TriggerRatios/TriggerRatio": trigger}
    if puts := bond.get("puts"):
        dates = [put["date"] for put in puts]
        terms["PutData"] = _exercise("Bermudan", dates) | _paying(puts[0]["price"])
    trade = {"@id": "BOND", "TradeType": "ConvertibleBond", "Envelope/CounterParty": "NONE"}
    return _xml("Portfolio", {"Trade": trade | {"ConvertibleBondData": terms}})


def _exercise(style: str, dates: list[str]) -> dict[str, Any]:
    listed = {"Calendar": _NO_HOLIDAYS, "Convention": "U", "Dates/Date": dates}
    return {"Styles/Style": style, "ScheduleData/Dates": listed}


def _paying(price: float) -> dict[str, Any]:
    clean = {"PriceTypes/PriceType": "Clean", "IncludeAccruals/IncludeAccrual": "true"}
    return {"Prices/Price": price / 100, **clean}
