"""Finds a root in as few evaluations as it can, for functions that cost a solve each.

SciPy's would evaluate the ends again and stop on the argument, and takes long to import.
"""

from collections.abc import Callable

Point = tuple[float, float]  # an argument, and the function's value there

_MOST_EVALUATIONS = 60


def crossing(
    function: Callable[[float], float], one: Point, other: Point, enough: float, width: float
) -> Point:
    """Between points of opposite sign, until |value| is `enough` or they are `width` apart.

    Inverse quadratic interpolation where Chandrupatla's test allows it, else bisection.
    """
    (new, at_new), (far, at_far) = one, other
    share = at_new / (at_new - at_far) if at_new != at_far else 0.0
    for _ in range(_MOST_EVALUATIONS):
        if min(abs(at_new), abs(at_far)) <= enough or abs(far - new) <= width:
            break
        margin = 0.25 * width / abs(far - new)
        trial = new + min(max(share, margin), 1.0 - margin) * (far - new)
        value = function(trial)
        if (value < 0.0) == (at_new < 0.0):
            old, at_old = new, at_new
        else:
            (old, at_old), (far, at_far) = (far, at_far), (new, at_new)
        new, at_new = trial, value
        place, level = (new - far) / (old - far), (at_new - at_far) / (at_old - at_far)
        share = 0.5
        if level * level < place and (1.0 - level) ** 2 < 1.0 - place:
            share = at_new / (at_far - at_new) * at_old / (at_far - at_old) + (old - new) / (
                far - new
            ) * at_new / (at_old - at_new) * at_far / (at_old - at_far)
    return (new, at_new) if abs(at_new) <= abs(at_far) else (far, at_far)
