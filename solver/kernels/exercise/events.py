"""What happens at a moment, applied backwards to the pieces: exercise, a coupon, a dividend."""

import math

from solver.kernels.algebra.pieces import (
    Parabola,
    Piece,
    at,
    linear_in_parity,
    moved,
    part,
    read,
    through,
    write,
)
from solver.kernels.compiler.columns import Column
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import WILDEST, Number, tamed
from solver.kernels.exercise.make_whole import make_whole_at
from solver.kernels.exercise.newton import TIE
from solver.kernels.exercise.payoffs import MOSTLY_CASH, kink_of, next_break, pays, pays_at_once
from solver.kernels.layout.terms import JUST_UNDER, Payoff, Terms
from solver.kernels.layout.workspace import PIECE_FIELDS
from solver.kernels.records import UNLIMITED


@kernel
def exercise(
    after: Column[Number],
    before: Column[Number],
    count: int,
    capacity: int,
    terms: Terms,
    payoff: Payoff,
    caps: bool,
) -> tuple[int, float]:
    """Put the payoff in place of the value wherever the right's owner prefers it.

    Returns the new count (0 if there is no room), and the least parity per point of cash paid.
    """
    kink, written, deepest = kink_of(terms, payoff), 0, UNLIMITED
    sign = 1.0 if caps else -1.0
    trigger, smooth_until = math.sqrt(payoff.trigger) * JUST_UNDER, 0.0 * kink
    for index in range(count):
        whole = read(before, index)
        left = whole.left
        while left < whole.right:
            if written + 3 > capacity:
                return 0, deepest
            if smooth_until * JUST_UNDER <= left:
                smooth_until = math.sqrt(
                    next_break(terms, payoff, kink, left * left / JUST_UNDER**4)
                )
            right = smooth_until if smooth_until < whole.right * JUST_UNDER else whole.right
            held, left = part(whole, left, right), right
            if held.left < trigger:
                write(after, written, held)
                written += 1
                continue
            paid = _payoff_piece(terms, payoff, held.left, held.right)
            gain = _difference(held.value, paid.value, sign)
            start, width = 0.0 * left, held.right - held.left
            if max(gain[0], at(gain, width)) + 0.25 * max(-gain[2], 0.0) * width * width < 0.0:
                write(after, written, held)
                written += 1
                continue
            was_used, before_count = False, written
            first, second = _crossings(gain, width)
            for stop in (first, second, width):
                if stop > start:
                    # Far out on the last piece, any gain would be lost in the tie.
                    middle = start + min(0.5 * (stop - start), 1.0)
                    used = at(gain, middle) > TIE * abs(at(paid.value, middle))
                    end = held.right if stop == width else held.left + stop
                    if written > before_count and used == was_used:
                        # A crossing within a tie is noise, and would be wild in a bumped lane.
                        after[(written - 1) * PIECE_FIELDS + 1] = end
                    else:
                        write(after, written, part(paid if used else held, held.left + start, end))
                        written += 1
                    if used and _is_mostly_cash(payoff, paid):
                        root = float(held.left + start)
                        deepest = min(deepest, root * root / float(paid.value[0]))
                    start, was_used = stop, used
    return written, deepest


@inlined
def _is_mostly_cash(payoff: Payoff, paid: Piece) -> bool:
    if not payoff.waits:
        return paid.value[2] == 0.0
    rise = at(paid.value, paid.right - paid.left) - paid.value[0]
    return rise < MOSTLY_CASH * (paid.right * paid.right - paid.left * paid.left)


@inlined
def _payoff_piece(terms: Terms, payoff: Payoff, left: Number, right: Number) -> Piece:
    """The payoff over a range in which it is smooth."""
    middle, zero = 0.5 * (left + right), 0.0 * left
    if payoff.waits or payoff.row >= 0:
        value, cash = pays(terms, payoff, middle * middle)
    else:
        value, cash = pays_at_once(payoff, payoff.slope * (middle * middle))
    flat = cash, zero, zero
    if payoff.waits:
        # A quarter of the way in, since the make-whole may jump at either end.
        inner = 0.25 * (right - left)
        low = pays(terms, payoff, (middle - inner) * (middle - inner))[0]
        high = pays(terms, payoff, (middle + inner) * (middle + inner))[0]
        return Piece(
            left, right, moved(through(low, value, high, inner, 2.0 * inner), -inner), flat
        )
    if value == payoff.level:
        return Piece(left, right, (value, zero, zero), flat)
    extra, tilt, kept = zero, 0.0, payoff.kept
    if payoff.row >= 0:
        extra, tilt = make_whole_at(terms, payoff, middle * middle)
    if tilt == 0.0:
        return Piece(left, right, linear_in_parity(kept, payoff.slope * (1.0 + extra), left), flat)
    low = payoff.slope * left * left * (1.0 + extra + tilt * (left * left - middle * middle))
    high = payoff.slope * right * right * (1.0 + extra + tilt * (right * right - middle * middle))
    curve = through(kept + low, value, kept + high, middle - left, right - left)
    return Piece(left, right, curve, flat)


@inlined
def _difference(one: Parabola, other: Parabola, sign: float) -> Parabola:
    return sign * (one[0] - other[0]), sign * (one[1] - other[1]), sign * (one[2] - other[2])


@inlined
def _crossings(parabola: Parabola, width: Number) -> tuple[Number, Number]:
    """Its roots strictly between 0 and `width`, in order; one that is missing is 0."""
    constant, slope, bend = parabola
    discriminant, zero = slope * slope - 4.0 * bend * constant, 0.0 * width
    if not discriminant > 0.0:
        return zero, zero
    root = math.sqrt(discriminant)
    half = -0.5 * (slope + root if slope >= 0.0 else slope - root)
    reach = WILDEST * float(width)
    first, second = tamed(constant / half, reach), tamed(half / bend, reach)
    if not 1e-12 * width < first < width * JUST_UNDER:
        first = zero
    if not 1e-12 * width < second < width * JUST_UNDER:
        second = zero
    return min(first, second), max(first, second)


@kernel
def add_coupon(pieces: Column[Number], count: int, amount: float) -> None:
    for index in range(count):
        pieces[index * PIECE_FIELDS + 2] += amount
        pieces[index * PIECE_FIELDS + 5] += amount


@kernel
def drop_dividend(
    after: Column[Number], before: Column[Number], count: int, dividend: float, threshold: float
) -> int:
    """The value at parity P is the later value at max(P − dividend, 0), plus what is passed on."""
    bottom = read(before, 0)
    zero, threshold = 0.0 * bottom.left, min(threshold, dividend)
    value, cash, passed = bottom.value[0], bottom.cash[0], dividend - threshold
    left, right = zero + math.sqrt(threshold), zero + math.sqrt(dividend)
    write(after, 0, Piece(zero, left, (value, zero, zero), (cash, zero, zero)))
    rising_value = linear_in_parity(value - threshold, zero + 1.0, left)
    rising_cash = linear_in_parity(cash - threshold, zero + 1.0, left)
    write(after, 1, Piece(left, right, rising_value, rising_cash))
    written = 2
    for index in range(count):
        piece = read(before, index)
        left, right = right, math.sqrt(piece.right * piece.right + dividend)
        if right * JUST_UNDER <= left:
            right = left
            continue
        half = 0.5 * (right - left)
        inner = math.sqrt(max((left + half) * (left + half) - dividend, zero)) - piece.left
        outer = piece.right - piece.left
        values = _resampled(piece.value, passed, inner, outer, half)
        write(
            after,
            written,
            Piece(left, right, values, _resampled(piece.cash, passed, inner, outer, half)),
        )
        written += 1
    return written


@inlined
def _resampled(old: Parabola, paid: float, inner: Number, outer: Number, half: Number) -> Parabola:
    new = through(old[0], at(old, inner), at(old, outer), half, 2.0 * half)
    return new[0] + paid, new[1], new[2]
