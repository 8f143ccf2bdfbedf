"""Where this tree differs from the release on purpose, and why."""

# Exchanges that now get a 200, each with the plain request whose answer it must give: as changes
# to the recorded one.
NOW_ANSWERED = {
    "trailing slash": ({}, "The redirect was to an absolute http:// address, which lost TLS."),
}

# Fields of an exchange's answer that are no longer compared.
CORRECTED_FIELDS = {}

# Warnings that the release gave, and that are no longer needed.
RETIRED_WARNINGS = {}
