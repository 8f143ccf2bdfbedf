"""Terms that make no sense together."""

from cbpricer.problems import invalid
from cbpricer.schemas.bond import Bond

_NO_PRINCIPAL = "has no effect: a {} repays no principal"


def check_terms(terms: Bond) -> None:
    if terms.coupon is None:
        _refuse_if(
            terms.redemption_includes_coupon, "redemption_includes_coupon", "needs a `coupon`"
        )
    elif terms.coupon.floating is not None:
        _refuse_if(
            terms.coupon.rate is not None,
            "coupon.rate",
            "cannot go with `floating`; the rate fixed for this period is `floating.current_rate`",
        )
        unknown = "cannot go with `floating`, whose coupons are not known in advance"
        _refuse_if(terms.coupon.equal_payments, "coupon.equal_payments", unknown)
        _refuse_if(terms.redemption_includes_coupon, "redemption_includes_coupon", unknown)
    if terms.maturity == "perpetual":
        _check_perpetual(terms)
    if terms.mandatory is not None:
        _check_no_principal(terms, "mandatory")
        _refuse_if(terms.resets, "resets", "cannot go with `mandatory`, whose strikes are fixed")
        _refuse_if(
            terms.conversion and terms.conversion.contingent,
            "conversion.contingent",
            "cannot go with `mandatory`, which converts at any share price",
        )


def _check_perpetual(terms: Bond) -> None:
    _check_no_principal(terms, "perpetual")
    _refuse_if(terms.mandatory, "mandatory", "needs a `maturity`, on which the bond converts")
    if coupon := terms.coupon:
        _refuse_if(
            coupon.last_date is not None, "coupon.last_date", "a perpetual has no last period"
        )
        _refuse_if(
            coupon.first_date is None and terms.issue_date is None,
            "coupon.first_date",
            "is required by a perpetual, to place its coupon dates",
        )
    _refuse_if(
        terms.conversion and terms.conversion.interest == "final_coupon",
        "conversion.interest",
        "a perpetual has no final coupon",
    )


def _check_no_principal(terms: Bond, kind: str) -> None:
    message = _NO_PRINCIPAL.format(kind)
    _refuse_if(terms.redemption != 100, "redemption", message)
    _refuse_if(terms.redemption_includes_coupon, "redemption_includes_coupon", message)


def _refuse_if(conflict: object, field: str, message: str) -> None:
    if conflict:
        raise invalid(f"bond.{field}", message)
