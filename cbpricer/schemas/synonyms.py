"""What an unknown field was meant to be. A name that only looks like a field's gets no guess."""

from collections.abc import Sequence

from cbpricer.schemas.wording import nearest, shorten

# A field's path from the object that holds it, and its other names, without underscores.
_OTHER_NAMES = {
    "value": "rate zerorate zero yield vol volatility spread hazard hazardrate level",
    "date": "tenor time term maturity expiry pillar exdate exdividenddate",
    "amount": "value dividend cash",
    "maturity": "maturitydate expiry due",
    "issue_date": "issue issued",
    "face_value": "face nominal denomination principal parvalue",
    "conversion_ratio": "ratio",
    "redemption": "redemptionprice",
    "settlement_days": "settlement settlementlag settledays",
    "business_day_convention": "convention bdc",
    "coupon.rate": "couponrate",
    "coupon.frequency": "frequency couponfrequency",
    "coupon.day_count": "daycount",
    "coupon.first_date": "firstcoupondate",
    "conversion.start": "conversionstart",
    "conversion.end": "conversionend",
    "conversion.contingent": "contingent",
    "calls[0].price": "callprice",
    "calls[0].date": "calldate",
    "calls[0].start": "callstart",
    "calls[0].trigger": "calltrigger",
    "puts[0].price": "putprice",
    "puts[0].date": "putdate",
    "frequency": "freq",
    "day_count": "basis daycounter daycountconvention",
    "start": "startdate from",
    "end": "enddate to until",
    "trigger_days": "days",
    "notice_days": "notice noticeperiod",
    "floor_price": "floor",
    "spread": "margin",
    "valuation_date": "date today asof pricingdate",
    "spot": "spotprice shareprice stockprice",
    "volatility": "vol sigma impliedvol impliedvolatility",
    "rate": "riskfreerate interestrate riskfree",
    "credit_spread": "spread",
    "hazard_rate": "hazard",
    "dividend_yield": "divyield yield dividend",
    "dividends": "dividend",
    "borrow_cost": "borrow borrowrate borrowfee",
    "fx.spot": "fxspot fxrate",
    "correlation": "corr rho",
    "recovery": "recoveryrate",
    "hazard_elasticity": "elasticity",
    "name": "model type",
}
_OTHER_OBJECT = {
    "recovery": "model.recovery",
    "recoveryrate": "model.recovery",
    "stockdrop": "model.stock_drop",
    "hazardelasticity": "model.hazard_elasticity",
    "calibrate": "model.calibrate",
    "valuationdate": "market.valuation_date",
    "resetintensity": "market.reset_intensity",
    "fixedfx": "bond.fixed_fx",
}


def meant_by(sent: str, fields: Sequence[str]) -> str:
    """A hint for the key `sent` in an object that has these `fields`."""
    word = "".join(filter(str.isalnum, shorten(sent).lower()))
    paths = [
        path
        for path, others in _OTHER_NAMES.items()
        if word in others.split() and path.split(".")[0].removesuffix("[0]") in fields
    ]
    if not paths and (misspelt := nearest(sent, fields, likeness=0.85)):
        paths = [misspelt]
    if paths:
        return "did you mean " + " or ".join(f"`{path}`" for path in paths) + "?"
    if word in _OTHER_OBJECT:
        return f"move it to `{_OTHER_OBJECT[word]}`"
    return "expected one of " + ", ".join(fields)
