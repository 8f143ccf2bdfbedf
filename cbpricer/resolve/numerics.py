"""Validated overrides of the discretisation into the solver's."""

import dataclasses

from cbpricer.problems import invalid
from cbpricer.schemas import market as schema
from solver.terms import Numerics

_DEFAULT_NUMERICS = Numerics()


def resolve_numerics(numerics: schema.Numerics | None) -> Numerics:
    if numerics is None:
        return _DEFAULT_NUMERICS
    domain = None
    if numerics.domain is not None:
        low, high = domain = numerics.domain[0], numerics.domain[1]
        if numerics.mesh != "uniform":
            message = 'applies only with `mesh` "uniform"; the fitted mesh chooses its own'
            raise invalid("numerics.domain", message)
        if not low < 0 < high:
            message = "is in ln(S / spot), so it must run from below 0 to above 0, as [-6, 2] does"
            raise invalid("numerics.domain", message)
    if numerics.rannacher_steps and numerics.theta is None:
        message = "applies only to the θ-scheme; give `theta` too, or remove it"
        raise invalid("numerics.rannacher_steps", message)
    return dataclasses.replace(Numerics(**dict(numerics)), domain=domain)
