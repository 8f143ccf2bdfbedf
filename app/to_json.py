"""Documents into JSON bytes."""

import json

import orjson


def encode(document: object) -> bytes:
    """Compact UTF-8 JSON."""
    try:
        return orjson.dumps(document)
    except TypeError:
        # An echoed id or field name may hold what orjson refuses: half a surrogate pair, or an
        # integer past 64 bits.
        return json.dumps(document, separators=(",", ":"), allow_nan=False, default=str).encode()
