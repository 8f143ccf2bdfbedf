"""Request bytes into JSON values, whatever the editor or client did to them."""

import json

import jiter

from cbpricer.problems import Problem, invalid

MAX_NESTING = 200  # jiter's own limit


class Repeated:
    """Stands in for the value of a key that was sent twice.

    No field accepts it. So the slip is refused at validation, where its path is known and where,
    in a batch, it fails one item alone. NaN and Infinity are let through for the same reason.
    """

    __slots__ = ()


class Decoded(dict[str, object]):
    """An object that came from JSON text, so that all within it is of JSON's types."""

    __slots__ = ()


def decode(body: bytes) -> object:
    """Parse JSON in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    try:
        return _parse(body)
    except ValueError:
        return _decode_unusual(body)


def _parse(utf8: bytes, *, unique_keys: bool = True) -> object:
    return jiter.from_json(utf8, cache_mode="keys", catch_duplicate_keys=unique_keys)


def _decode_unusual(body: bytes) -> object:
    try:
        text = body.decode(json.detect_encoding(body))
    except UnicodeDecodeError as error:
        message = f"byte {error.start} is not valid {error.encoding}; save the JSON as UTF-8"
        raise _unreadable(message) from None
    if not text.strip():
        raise _unreadable("the body is empty; send a JSON object with `bond` and `market`")

    utf8 = text.encode()
    try:
        return _parse(utf8)
    except ValueError as error:
        if not str(error).startswith("Detected duplicate key"):
            raise _refusal(error, text) from None
    # The standard parser can mark repeats, but has no guard on depth or on broken escapes.
    try:
        _parse(utf8, unique_keys=False)
    except ValueError as error:
        raise _refusal(error, text) from None
    return json.loads(text, object_pairs_hook=_mark_repeats)


def _mark_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    members: dict[str, object] = {}
    for key, value in pairs:
        members[key] = Repeated() if key in members else value
    return members


def _refusal(error: ValueError, text: str) -> Problem:
    if str(error).startswith("recursion limit"):
        return invalid("", f"nested more than {MAX_NESTING} levels deep", "limit_exceeded")
    return _unreadable(f"not valid JSON: {error}{_likely_cause(text[:200].lstrip())}")


def _likely_cause(opening: str) -> str:
    if opening.startswith("@"):
        return "; to send a file with curl, use --data-binary @FILE"
    if opening.startswith("```"):
        return "; remove the Markdown fence around it"
    if opening.startswith("#") or "//" in opening or "/*" in opening:
        return "; JSON has no comments"
    if any(quote in opening for quote in "'‘’“”"):
        return '; JSON takes only straight double quotes (")'
    if opening.startswith("{") and '"' not in opening:
        return "; the shell may have removed the double quotes"
    return ""


def _unreadable(message: str) -> Problem:
    return Problem(400, "unreadable_body", "Unreadable body", [{"field": "", "message": message}])
