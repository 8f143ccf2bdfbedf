"""Headers that nearly name a field. Passed through, they would leave a term out of the price."""

import difflib
import functools
from collections.abc import Collection, Iterator

from cbpricer.books.columns.fields import (
    ITEM,
    Field,
    field_at,
    key_of,
    paths_named,
    spellings,
    usual_name,
    words_of,
)

# Last names that in a book could head anything.
VAGUE = frozenset(
    {"amount", "bond", "close", "date", "dates", "days", "interest", "market", "mesh", "method"}
    | {"name", "price", "shares", "style", "target", "value", "domain", "fx", "elements", "steps"}
)
_OTHER_WORDS = {
    "face_value": ("face", "denomination", "par value", "par amount", "nominal value"),
    "spot": ("share price", "stock price", "underlying price", "equity price"),
    "rate": ("risk free", "interest rate", "discount rate"),
    "conversion_ratio": ("ratio", "conversion rate"),
    "conversion_price": ("strike",),
    "credit_spread": ("spread", "cds", "cds spread"),
    "hazard_rate": ("hazard",),
    "borrow_cost": ("borrow", "borrow fee", "repo"),
    "dividends": ("dividend",),
    "call_start": ("call", "callable", "call from", "call protection"),
    "call_trigger": ("soft call", "call threshold"),
    "call_price": ("call level",),
    "put_date": ("put", "puttable", "putable"),
    "market_price": ("mkt price", "mkt px"),
}
_ORDINALS = frozenset({"nd", "rd", "th", "second", "third"})
_FILLERS = _ORDINALS | (
    {"annual", "cash", "current", "first", "st", "implied", "next", "soft", "share", "stock"}
    | {"amount", "date", "level", "price", "rate", "value", "count", "convention"}
)
_INNOCENT = frozenset({"settlementdate", "conversiondate"})
_MAX_WORDS = 6
_DISTINCTIVE = 6  # letters; shorter names are one slip from many a word


def likely_field(header: str, present: Collection[Field | None]) -> str:
    """The name that `header` seems meant for, or "". `Vol` beside `volatility` is not."""
    written = words_of(header)
    words = [word for word in written if not word.isdecimal()]
    if not 0 < len(words) <= _MAX_WORDS or "".join(words) in _INNOCENT:
        return ""
    if words != written or not _ORDINALS.isdisjoint(words):  # a further call or put
        present = [field for field in present if field and ITEM not in field.path]
    bare = words[1:] if words[0] in ("bond", "market") and words[1:] else words
    alike = next(filter(None, (_alike(run, run == bare) for run in _runs(bare))), [])
    if alike and not any(field in present for field in alike):
        return usual_name(alike[0].path)
    return _slip("".join(words), present) or _slip("".join(bare), present)


def _alike(words: list[str], is_whole: bool) -> list[Field]:
    vocabulary = _vocabulary()
    exact = [field for name, field in vocabulary.items() if "".join(name) == "".join(words)]
    fields = exact or [field for name, field in vocabulary.items() if _abbreviates(words, name)]
    return [field for field in fields if is_whole or "object" not in field.types]


def _slip(key: str, present: Collection[Field | None]) -> str:
    names = {"".join(name): field for name, field in _vocabulary().items()}
    for name in [] if key in names else difflib.get_close_matches(key, names, n=5, cutoff=0.7):
        is_excused = names[name] in present and len(name) < _DISTINCTIVE
        if not is_excused and _is_slip(key, name):
            return usual_name(names[name].path)
    return ""


def _is_slip(key: str, name: str) -> bool:
    changes = difflib.SequenceMatcher(None, key, name).get_opcodes()
    edits = sum(max(b - a, d - c) for tag, a, b, c, d in changes if tag != "equal")
    return edits <= (2 if len(name) >= 10 else 1) or (edits == 2 and sorted(key) == sorted(name))


def _runs(words: list[str]) -> Iterator[list[str]]:
    """The words, and then the same without fillers at either end: `next put date`."""
    for dropped in range(len(words)):
        for start in range(dropped + 1):
            end = len(words) - dropped + start
            if _FILLERS.issuperset(words[:start] + words[end:]):
                yield words[start:end]


def _abbreviates(words: list[str], name: tuple[str, ...]) -> bool:
    shortest = 3 if len(name) == 1 else 2
    return len(words) == len(name) and all(
        word == whole or (len(word) >= shortest and _shortens(word, whole))
        for word, whole in zip(words, name, strict=True)
    )


def _shortens(word: str, whole: str) -> bool:
    """`conv`, or a skeleton such as `cpn`."""
    if whole.startswith(word) or (word, whole) == ("px", "price"):
        return True
    letters = iter(whole)
    is_skeleton = word[0] == whole[0] and set(word[1:]).isdisjoint("aeiou")
    return is_skeleton and all(letter in letters for letter in word)


@functools.cache
def _vocabulary() -> dict[tuple[str, ...], Field]:
    others = {other: name for name, others in _OTHER_WORDS.items() for other in others}
    names = others | {name: name for name in spellings() if name not in others}
    return {
        tuple(words_of(spelling)): field
        for spelling, name in names.items()
        for path in paths_named(name)[:1]
        if (field := field_at(path))
        and key_of(spelling) not in VAGUE
        and _is_typed(spelling, field)
    }


def _is_typed(spelling: str, field: Field) -> bool:
    """Nobody types `rate_date`, and `Trade date` is no slip for it."""
    is_pillar = field.path[0] == "market" and ITEM in field.path and field.path[1] != "dividends"
    is_desk_word = spelling in ("floor", "cap")  # the bond's floor, the market cap
    return not (
        is_pillar
        or is_desk_word
        or spelling.startswith("bond_")
        or field.path[0] in ("id", "numerics")
    )
