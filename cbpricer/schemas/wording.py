"""How a message quotes what was sent, and suggests what was meant."""

import difflib
import json
from collections.abc import Collection

_MAX_QUOTED = 40


def shorten(text: str) -> str:
    """The user's text, cut to a length that is fit to quote back."""
    return text if len(text) <= _MAX_QUOTED else text[:_MAX_QUOTED] + "…"


def suggest(sent: str, names: Collection[str]) -> str:
    """The nearest of `names` as a question, or else all of them."""
    by_lower_case = {name.lower(): name for name in names}
    word = shorten(sent).strip().lower()
    near = difflib.get_close_matches(word, by_lower_case, n=1, cutoff=0.75) or [
        name for name in by_lower_case if len(word) > 2 and (word in name or name in word)
    ]
    if near:
        return "did you mean " + " or ".join(f"`{by_lower_case[name]}`" for name in near) + "?"
    return "expected one of " + ", ".join(names)


def describe(value: object) -> str:
    """A JSON value in a few words, for a message."""
    if isinstance(value, str):
        return json.dumps(shorten(value))
    if isinstance(value, bool) or value is None:
        return json.dumps(value)
    if isinstance(value, int | float):
        return "a number"
    return "a list" if isinstance(value, list) else "an object"
