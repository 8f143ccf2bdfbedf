"""How the free nodes beside a vertex follow a change at it, within one implicit stage."""

from solver.kernels.compiler.compiling import inlined
from solver.kernels.compiler.lanes import Number
from solver.kernels.layout.grid import Window
from solver.kernels.layout.workspace import FREE, Work


@inlined
def respond(work: Work, window: Window, end: int, inward: int) -> int:
    """Put in `scratch` the response to a unit change at `end`. Returns the last node it reaches."""
    system, response = work.system, work.scratch
    far = end + inward
    while window.first < far < window.last and work.contact[far] == FREE:
        far += inward
    # First each vertex's ratio to its neighbour nearer the end. Below, the sweep has left it.
    ratio = 0.0 * system.gain[end]
    response[2 * far] = ratio
    for vertex in range(far - inward, end, -inward):
        if inward < 0:
            ratio = -system.gain[vertex]
        else:
            ratio = -system.lower[vertex] / (system.diagonal[vertex] + system.upper[vertex] * ratio)
        response[2 * vertex] = ratio
    response[2 * end] = 1.0
    for vertex in range(end + inward, far + inward, inward):
        response[2 * vertex] *= response[2 * (vertex - inward)]
        element = min(vertex, vertex - inward)
        response[2 * element + 1] = (
            system.left_share[element] * response[2 * element]
            + system.right_share[element] * response[2 * element + 2]
        )
        if abs(response[2 * vertex]) < 1e-9 and abs(vertex - end) > 1:
            return 2 * vertex
    return 2 * far


@inlined
def add_response(
    work: Work, first: int, last: int, inward: int, lift: Number, cash_lift: Number
) -> None:
    for node in range(first, last + inward, inward):
        work.now.value[node] += lift * work.scratch[node]
        work.now.cash[node] += cash_lift * work.scratch[node]
