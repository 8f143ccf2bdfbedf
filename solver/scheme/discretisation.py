"""The user's numerics, completed by rule and checked against the work and stability limits."""

import math
from typing import NamedTuple

import numpy as np

from solver.errors import PricingError
from solver.fem.elements import LUMPED_P1, LUMPED_P2, P1, P2, Element, Floats
from solver.fem.mesh import Mesh, UniformMesh
from solver.kernels.stepping.schedule import plan_steps
from solver.problem.case import Case
from solver.scheme.sizing import deviations_for, fitted_meshes, graded_steps

MAX_ELEMENTS = 20_000
MAX_STEPS = 200_000
MAX_WORK = 50_000_000  # elements × steps
MOST_KEPT_COST = 400_000  # a larger grid or solution is not kept between ticks, to bound memory
_MANY_STEPS = 200
_OVERHEAD = 12  # elements: the margins, and what a step costs however few there are

PAPER_DOMAIN = (-6.0, 2.0)
_UNIFORM_SIZE = 800  # elements, and θ-steps, when they are not given
_LINEAR_FINENESS = 6.0  # linear elements need this many times more

_ELEMENTS = {
    ("p2", "fitted"): LUMPED_P2,
    ("p2", "uniform"): P2,
    ("p1", "fitted"): P1,
    ("p1", "uniform"): P1,
    ("fd", "fitted"): LUMPED_P1,
    ("fd", "uniform"): LUMPED_P1,
}

# The largest eigenvalue of each element's −d²/dx², on a width of 1.
_STIFFEST = {LUMPED_P1: 4.0, P1: 12.0, LUMPED_P2: 24.0, P2: 60.0}


class WorkLimitError(PricingError):
    """The discretisation asked for is larger than one solve may be."""


class Discretisation(NamedTuple):
    element: Element
    far: Mesh
    near: Mesh
    near_until: float
    elements: int
    far_elements: int
    domain: tuple[float, float]  # in log parity
    times: Floats
    deviations: float  # of log parity, that the domain covers either way
    rival_share: float  # what a nearly as good mesh should have of the price
    cost: float  # in steps of one element of an ordinary bond, each of which takes about 45 ns

    @property
    def work(self) -> int:
        return self.elements * len(self.times)


def _cost(case: Case, times: Floats, elements: int, far_elements: int, near_until: float) -> float:
    timeline, steps, used = case.timeline, len(times), float(elements)
    if steps > _MANY_STEPS and not timeline.reads_history:  # the near mesh may have few of them
        used -= np.count_nonzero(times > near_until) / steps * (elements - far_elements)
    used += _OVERHEAD + timeline.corner_work
    return used * (steps * timeline.work_per_step + timeline.other_work)


def discretise(
    case: Case, fineness: float = 1.0, pace: float | None = None, rival: bool = False
) -> Discretisation:
    """`fineness` multiplies the elements, given or chosen, and the steps unless `pace` does."""
    if case.kept is None:
        return _discretise(case, fineness, pace, rival)
    grid: Discretisation | None = case.kept.get(key := (fineness, pace, rival))
    if grid is None:
        grid = _discretise(case, fineness, pace, rival)
        if grid.cost < MOST_KEPT_COST:
            case.kept[key] = grid
    return grid


def _discretise(case: Case, fineness: float, pace: float | None, rival: bool) -> Discretisation:
    numerics, spot = case.numerics, math.log(case.parity)
    element = _ELEMENTS.get((numerics.method, numerics.mesh))
    if element is None:
        raise PricingError("numerics", "method must be p2, p1 or fd, and mesh fitted or uniform")
    given = None if numerics.elements is None else round(numerics.elements * fineness)
    if given is not None and given < 4:
        raise PricingError("numerics.elements", "must be at least 4")

    deviations = deviations_for(case, fineness)
    far: Mesh
    near: Mesh
    if numerics.mesh == "fitted":
        if numerics.domain is not None:
            raise PricingError("numerics.domain", 'applies only with mesh "uniform"')
        chosen = fineness if element.degree == 2 else fineness * _LINEAR_FINENESS
        meshes = fitted_meshes(case, chosen, deviations, given, rival)
        far, near, near_until, elements, far_elements, low, high, rival_share = meshes
    else:
        domain, near_until, rival_share = numerics.domain or PAPER_DOMAIN, -1.0, 0.0
        if not domain[0] < case.lowest - spot <= case.highest - spot < domain[1]:
            raise PricingError("numerics.domain", "must reach below and above every spot asked for")
        elements = far_elements = given or round(_UNIFORM_SIZE * fineness)
        far = near = UniformMesh(*domain, elements)
        low, high = domain[0] + spot, domain[1] + spot

    if elements > MAX_ELEMENTS:
        raise _too_large(case, "elements", f"{elements:,} elements; the limit is {MAX_ELEMENTS:,}")
    most = min(MAX_STEPS, int(MAX_WORK / (elements * max(1.0, case.timeline.work_per_step / 4))))
    times = _times(case, pace or fineness, most)
    if len(times) == 0:
        need = f"more than {most:,} steps, the limit with {elements:,} elements"
        raise _too_large(case, "steps", need)
    grid = Discretisation(
        element,
        far,
        near,
        near_until,
        given or elements,
        far_elements,
        (low, high),
        times,
        deviations,
        rival_share,
        _cost(case, times, given or elements, far_elements, near_until),
    )
    if numerics.theta is not None and numerics.theta < 0.5:
        _check_stability(case, grid, numerics.theta)
    return grid


def _times(case: Case, fineness: float, most: int) -> Floats:
    numerics, periods = case.numerics, case.timeline.arrays.periods
    spans = len(periods) // 2
    if numerics.steps is not None and numerics.steps < spans:
        raise PricingError(
            "numerics.steps", f"must be at least {spans}, one between each two events of this bond"
        )
    total = round((numerics.steps or 0) * fineness)
    if numerics.theta is None:
        return graded_steps(case, fineness, total, most)
    if not 0.0 <= numerics.theta <= 1.0:
        raise PricingError("numerics.theta", "must be from 0 to 1")
    return plan_steps(
        periods,
        1.0,
        0.0,
        0.0,
        0.0,
        0.0,
        False,
        total or round(_UNIFORM_SIZE * fineness) + spans,
        most,
    )


def _too_large(case: Case, size: str, need: str) -> WorkLimitError:
    numerics = case.numerics
    for field in (size, "steps", "elements"):
        if getattr(numerics, field) is not None:
            return WorkLimitError(
                f"numerics.{field}", f"this solve would take {need}; ask for fewer"
            )
    return WorkLimitError(
        "market.volatility",
        f"an accurate price would take {need}: the volatility is too low for this drift, maturity "
        "and range of spots, or the bond has too many events",
    )


def _check_stability(case: Case, grid: Discretisation, theta: float) -> None:
    """Von Neumann's conditions, on the narrowest element and the longest step."""
    width = min(float(np.diff(mesh.vertices()).min()) for mesh in (grid.far, grid.near))
    scales = case.scales
    fastest = 0.5 * scales.most_forward_volatility**2 * _STIFFEST[grid.element] / width**2
    drift = max(-scales.falling, scales.rising) + (
        case.timeline.slide if case.numerics.mesh == "fitted" else 0.0
    )
    least_variance = min(row[2] for row in case.forwards.rows) ** 2
    longest = 1.0 / ((1.0 - 2.0 * theta) * max(0.5 * fastest, drift * drift / least_variance))
    if -np.diff(grid.times).min() > longest:
        needed = math.ceil(1.01 * case.bond.maturity / longest) + len(case.timeline.arrays.periods)
        raise PricingError(
            "numerics.theta",
            f"{theta:g} is unstable on this grid; use 0.5 or more, fewer elements, or at least "
            f"{needed:,} steps",
        )
