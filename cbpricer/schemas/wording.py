"""How a message quotes what was sent, and suggests what was meant."""

import difflib
import json
from collections.abc import Collection

_MAX_QUOTED = 40


def shorten(text: str) -> str:
    """The user's text, cut to a length that is fit to quote back."""
    return text if len(text) <= _MAX_QUOTED else text[:_MAX_QUOTED] + "…"


def nearest(sent: str, names: Collection[str], likeness: float) -> str | None:
    """The name of which `sent` is a misspelling, if there is one."""
    by_letters = {name.lower().replace("_", ""): name for name in names}
    word = "".join(filter(str.isalnum, shorten(sent).lower()))
    near = [letters for letters in by_letters if sorted(letters) == sorted(word)]
    near += difflib.get_close_matches(word, by_letters, n=1, cutoff=likeness)
    return by_letters[near[0]] if near else None


def describe(value: object) -> str:
    """A JSON value in a few words, for a message."""
    if isinstance(value, str):
        return json.dumps(shorten(value))
    if isinstance(value, bool) or value is None:
        return json.dumps(value)
    if isinstance(value, int | float):
        return "a number"
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    return f"a Python {type(value).__name__}"
