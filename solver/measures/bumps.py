"""Plain solves of a case whose market table is shifted, shared between two cores."""

from contextlib import ExitStack
from functools import partial

from solver.beside import Beside
from solver.fem.elements import Floats
from solver.problem.case import Case
from solver.scheme.discretisation import Discretisation
from solver.scheme.solve import solve


class Bumps(ExitStack):
    """Used in a `with`, at whose end the solves that were not needed are dropped."""

    def __init__(self, case: Case) -> None:
        super().__init__()
        self.case = case
        self._begun: dict[tuple[int, int, float], Beside[float]] = {}

    def begin(self, grid: Discretisation, shift: Floats, bump: float) -> Beside[float]:
        """For a value that will be wanted after the caller's next solve."""
        if (key := (id(grid), id(shift), bump)) not in self._begun:
            self._begun[key] = self.enter_context(Beside(partial(self._solve, grid, shift, bump)))
        return self._begun[key]

    def value(self, grid: Discretisation, shift: Floats, bump: float) -> float:
        return self.begin(grid, shift, bump).result()

    def slope(self, grid: Discretisation, shift: Floats, bump: float) -> float:
        up = self.begin(grid, shift, bump)
        down = self.value(grid, shift, -bump)
        return (up.result() - down) / (2.0 * bump)

    def _solve(self, grid: Discretisation, shift: Floats, bump: float) -> float:
        return solve(self.case, grid, self.case.at_spot(), shift=bump * shift).value
