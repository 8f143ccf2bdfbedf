"""Where this tree differs from the release on purpose, and why."""

_ONE_MEANING = "Notation that has only one meaning is read."

# Exchanges that now get a 200, each with the plain request whose answer it must give: as changes
# to the recorded one.
NOW_ANSWERED = {
    "trailing slash": ({}, "The redirect was to an absolute http:// address, which lost TLS."),
    'refusal market.volatility "20%"': ({"market.volatility": 0.2}, _ONE_MEANING),
    'refusal market.rate "0,05"': ({"market.rate": 0.05}, _ONE_MEANING),
    'refusal model "afv"': ({"model": {"name": "afv"}}, _ONE_MEANING),
    'refusal market.rate.1.date "3Y"': ({"market.rate.1.date": "2029-02-10"}, _ONE_MEANING),
}

# Fields of an exchange's answer that are no longer compared.
CORRECTED_FIELDS = {
    "reference benchmark-no-spread": (
        ["cash_part"],
        "With no spread the cash part does not move the price, so no refinement looks at it. "
        "It converges to 24.066; the release gave 0.06 less, and this tree gives 0.05 more.",
    ),
}

# Warnings that the release gave, and that are no longer needed.
RETIRED_WARNINGS = {
    "make_whole_day_count": "The days are counted, so the issuer can wait for a cheaper day.",
}
