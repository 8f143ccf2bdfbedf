"""What default pays under AFV."""

from typing import NamedTuple

from solver.kernels.compiler.compiling import inlined
from solver.kernels.layout.terms import Terms


class Hinge(NamedTuple):
    """`base` + `linear` × parity + max(`slope` × parity − `strike`, 0)."""

    base: float
    linear: float
    slope: float
    strike: float


@inlined
def on_default(terms: Terms, has_shares: bool, converts: bool) -> Hinge:
    contract, recovery = terms.contract, terms.setup.recovery
    recovered = 100.0 * recovery
    if contract.shares_pledged and has_shares:
        return Hinge(recovered, 1.0 - recovery, recovery, recovered)
    left = 1.0 - terms.setup.stock_drop if converts and not contract.shares_at_risk else 0.0
    return Hinge(recovered, 0.0, left, recovered)
