"""Moves each exercise boundary from the vertex where Newton left it to its place in the element.

V has a kink on the boundary, so a boundary snapped to a vertex costs a whole order. Beside the
boundary the discrete solution is free up to a multiple of one response, that to a unit change at
the end vertex. The multiple for U is fixed by smooth pasting (U touches the obstacle), which also
gives the place; that for V by its known value there.
"""

from solver.kernels.algebra.response import add_response, respond
from solver.kernels.compiler.columns import Column
from solver.kernels.compiler.compiling import inlined, kernel
from solver.kernels.compiler.lanes import WILDEST, Number, tamed
from solver.kernels.exercise.newton import is_pinned
from solver.kernels.layout.grid import Grid, Window
from solver.kernels.layout.workspace import CAP, FLOOR, FREE, Pair, Work
from solver.kernels.records import UNLIMITED

Cubic = tuple[Number, Number, Number, Number]

# Places are in element widths from the end vertex, positive towards contact.
_NEAREST, _FURTHEST = -0.5, 0.75

# A step too short to carry news across half an element cannot place the boundary within it. The
# correction fades in as the end vertex's share in its midpoint grows to this.
_FULL_SHARE = 0.1
_FLATTEST = 0.25  # of the gap's curvature in the middle of its element


@kernel
def apply_contact(work: Work, grid: Grid, window: Window, locates: bool) -> None:
    """Bring the midpoints into line with the contact, and record where it begins."""
    contact, edges = work.contact, False
    for element in range(window.first, window.last):
        left, right, node = contact[element], contact[element + 1], 2 * element + 1
        if left == FREE and right == FREE:
            continue
        obstacle = work.cap if left == CAP else work.floor
        if left == FREE or right == FREE:
            edges = True
        elif (
            left == right
            and obstacle.cash[node - 1] == obstacle.cash[node + 1]
            and not (_at_corner(work, element) or _at_corner(work, element + 1))
        ):
            _copy(work.now, node, obstacle, node)
        else:
            _clamp(work, node)
    if not edges:
        return
    for vertex in range(window.first, window.last + 1):
        if _at_corner(work, vertex):
            _hold_at_corner(work, grid, window, vertex)
        elif contact[vertex] != FREE:
            for inward in (-1, 1):
                inner, element = vertex + inward, min(vertex, vertex + inward)
                if window.first <= inner <= window.last and contact[inner] == FREE:
                    work.edge_root[element] = grid.root[2 * vertex]
                    _copy(work.edge, element, work.now, 2 * vertex)
                    if not (locates and _locate(work, grid, window, element, vertex, inward)):
                        _clamp(work, 2 * element + 1)


@inlined
def _at_corner(work: Work, vertex: int) -> bool:
    return work.contact[vertex] == CAP and work.corner_root[vertex] > 0.0


@kernel
def _hold_at_corner(work: Work, grid: Grid, window: Window, vertex: int) -> None:
    """Where a corner touches, its place is known: each free side is made to pass through it."""
    node, root, response = 2 * vertex, work.corner_root[vertex], work.scratch
    own_value, own_cash = work.now.value[node], work.now.cash[node]
    for inward in (-1, 1):
        if work.contact[vertex + inward] != FREE:
            continue
        element = min(vertex, vertex + inward)
        work.edge_root[element] = root
        _copy(work.edge, element, work.corner, vertex)
        far = respond(work, window, vertex, inward)
        place = (root - grid.root[node]) / (grid.root[node] - grid.root[node + 2 * inward])
        place = max(place, _NEAREST)
        weight, shape = _fade(response[node + inward]), _parabola(response, node, inward, place)
        if not (weight > 0.0 and shape > 0.0):
            continue
        lift = work.corner.value[vertex] - _parabola(work.now.value, node, inward, place)
        cash_lift = work.corner.cash[vertex] - _parabola(work.now.cash, node, inward, place)
        lift, cash_lift = lift * weight / shape, cash_lift * weight / shape
        add_response(work, node + inward, far, inward, lift, cash_lift)
        if place > 0.0:
            own_value, own_cash = own_value + lift, own_cash + cash_lift
    work.now.value[node], work.now.cash[node] = own_value, own_cash


@inlined
def _fade(midpoint_share: Number) -> Number:
    return min(midpoint_share / _FULL_SHARE, 1.0 + 0.0 * midpoint_share)


@inlined
def _parabola(values: Column[Number], node: int, inward: int, place: Number) -> Number:
    """The element's own polynomial, `place` widths beyond the vertex at `node`."""
    first = 2.0 * (values[node] - values[node + inward])
    bend = first - 2.0 * (values[node + inward] - values[node + 2 * inward])
    return values[node] + place * (first + (place + 0.5) * bend)


@inlined
def _copy(target: Pair, index: int, source: Pair, node: int) -> None:
    target.value[index], target.cash[index] = source.value[node], source.cash[node]


@inlined
def _clamp(work: Work, node: int) -> None:
    if work.now.value[node] > work.cap.value[node]:
        _copy(work.now, node, work.cap, node)
    if work.now.value[node] < work.floor.value[node]:
        _copy(work.now, node, work.floor, node)


@kernel
def _locate(work: Work, grid: Grid, window: Window, element: int, vertex: int, inward: int) -> bool:
    """Correct the free vertices on the `inward` side of one in contact, if there is room to."""
    for depth in range(1, 4):
        inner = vertex + depth * inward
        if not window.first < inner < window.last or work.contact[inner] != FREE:
            return False
    side, furthest = work.contact[vertex], _FURTHEST
    if vertex == window.barrier or vertex in (window.first, window.last):
        # The value has a kink here, unless contact has begun just before it.
        side, furthest = _side_crossed(work, 2 * vertex, inward), 0.0
        if side == FREE:
            return False
    obstacle = work.cap if side == CAP else work.floor
    if abs(obstacle.value[2 * vertex + 5 * inward]) > 1e-9 * UNLIMITED:
        return False

    end = vertex
    far = respond(work, window, end, inward)
    place, lift = _touch(work, grid, obstacle, side, end, inward, furthest)
    if place <= _NEAREST:
        end = vertex + inward
        far = respond(work, window, end, inward)
        place, lift = _touch(work, grid, obstacle, side, end, inward, _FURTHEST)
    if not abs(lift) < UNLIMITED:
        return False

    node, response = 2 * end, work.scratch
    weight = _fade(response[node + inward])
    if not weight > 0.0:
        return False
    settled = obstacle.cash[2 * vertex + inward]
    shape = _cubic(grid, response, node, inward)
    cash_lift = (settled - _at(_cubic(grid, work.now.cash, node, inward), place)) / _at(
        shape, place
    )
    add_response(work, node, far, inward, weight * lift, weight * cash_lift)

    width = grid.root[node] - grid.root[node + 2 * inward]
    work.edge_root[element] = grid.root[node] + place * width
    work.edge.value[element] = _at(_cubic(grid, obstacle.value, node, inward), place)
    work.edge.cash[element] = settled
    if furthest > 0.0 or end != vertex:
        beyond, extension = node - inward, _cubic(grid, work.now.cash, node, inward)
        if work.contact[end - inward] == side or end != vertex:
            distance = (grid.root[beyond] - grid.root[node]) / width
            _copy(work.now, beyond, obstacle, beyond)
            if distance < place:
                work.now.cash[beyond] += weight * (_at(extension, distance) - settled)
    if place <= 0.0:
        _copy(work.now, node, obstacle, node)
    return True


@inlined
def _side_crossed(work: Work, node: int, inward: int) -> int:
    """The obstacle, if any, that the element's parabola crosses just before this vertex."""
    value = work.now.value
    for side, bound in ((FLOOR, work.floor.value), (CAP, work.cap.value)):
        if work.contact[node // 2] == side or is_pinned(work, node):
            middle = value[node + inward] - bound[node + inward]
            inner = value[node + 2 * inward] - bound[node + 2 * inward]
            if abs(inner) < 1e-9 * UNLIMITED and side * (4.0 * middle - inner) > 0.0:
                return side
    return FREE


@kernel
def _touch(
    work: Work, grid: Grid, obstacle: Pair, side: int, end: int, inward: int, furthest: float
) -> tuple[Number, Number]:
    """Where U + lift × response touches the obstacle, and that lift (unlimited if it cannot)."""
    value = _cubic(grid, work.now.value, 2 * end, inward)
    gap = _plus(value, _cubic(grid, obstacle.value, 2 * end, inward), -1.0)
    response = _cubic(grid, work.scratch, 2 * end, inward)
    place = lift = 0.0 * gap[0]
    for _ in range(5):
        _, slope, bend, twist = _plus(gap, response, lift)
        # A gap that flattens out would throw the place about, and the price would take steps.
        within, here = (
            -side * (2.0 * bend - 3.0 * twist),
            -side * (2.0 * bend + 6.0 * twist * place),
        )
        curvature = max(here, _FLATTEST * within)
        if not curvature > 0.0:
            return place, lift + UNLIMITED
        place += side * (slope + place * (2.0 * bend + 3.0 * twist * place)) / curvature
        place = tamed(min(max(place, _NEAREST), furthest), WILDEST)
        lift = -_at(gap, place) / _at(response, place)
    return place, lift


@inlined
def _cubic(grid: Grid, values: Column[Number], node: int, inward: int) -> Cubic:
    """The coefficients, in powers of the place, of the cubic through four nodes going inward."""
    root = grid.root
    last = (root[node + 3 * inward] - root[node]) / (root[node] - root[node + 2 * inward])
    first = 2.0 * (values[node] - values[node + inward])
    second = 2.0 * (values[node + inward] - values[node + 2 * inward])
    third = (values[node + 2 * inward] - values[node + 3 * inward]) * (1.0 / (-1.0 - last))
    bend = first - second
    twist = (bend - (second - third) * (1.0 / (-0.5 - last))) * (-1.0 / last)
    return values[node], first + 0.5 * (bend + twist), bend + 1.5 * twist, twist


@inlined
def _plus(one: Cubic, other: Cubic, weight: Number) -> Cubic:
    return (
        one[0] + weight * other[0],
        one[1] + weight * other[1],
        one[2] + weight * other[2],
        one[3] + weight * other[3],
    )


@inlined
def _at(cubic: Cubic, place: Number) -> Number:
    return cubic[0] + place * (cubic[1] + place * (cubic[2] + place * cubic[3]))
