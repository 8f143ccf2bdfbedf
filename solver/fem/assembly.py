"""The matrices of M u′ = (σ² D + μ C) u, assembled once for each mesh and element.

With P for parity, D is the weak form of ½P² ∂²/∂P² and C of P ∂/∂P. Neither changes when the mesh
slides along ln P, and neither holds a market input, so one assembly serves every request.
"""

from functools import lru_cache

import numpy as np
from scipy import sparse

from solver.fem.elements import Element, Floats
from solver.fem.mesh import FittedMesh, Mesh

# At 336 bytes an element, the three caches hold at most 44, 22 and 27 MB.
_SMALL_MESH = 256
_SMALL_MESHES_KEPT = 512
_LARGE_MESHES_KEPT = 4
_MEDIUM_MESH = 2048
_MEDIUM_MESHES_KEPT = 32

_FARTHEST = 400.0  # in log parity; the kernels' loops need finite geometry to end


class MeshOverflowError(ValueError):
    """The mesh reaches share prices that a float cannot hold."""


def assemble(mesh: Mesh, element: Element, elasticity: float = 0.0) -> Floats:
    """The nodes' geometry and the bands of M, D and C, read-only, as `grid.open_grid` reads them.

    Rows are divided by their mass, so a lumped M is the identity. Last comes H, the mass matrix
    under the weight P^−`elasticity` of a hazard, which is diagonal by quadrature at the nodes.
    """
    if mesh.elements <= _SMALL_MESH:
        return _small(mesh, element, elasticity)
    return (_medium if mesh.elements <= _MEDIUM_MESH else _large)(mesh, element, elasticity)


def _assemble(mesh: Mesh, element: Element, elasticity: float) -> Floats:
    fitted = isinstance(mesh, FittedMesh)
    logs = mesh.vertices()
    if not np.abs(logs).max() < _FARTHEST:
        raise MeshOverflowError
    vertices = np.exp(0.5 * logs) if fitted else logs
    widths = np.diff(vertices)[:, None]
    points = vertices[:-1, None] + widths * element.points
    weights = widths * element.weights
    value, slope = element.values, element.slopes

    if fitted:
        # In y = √P and against the weight 1/y², the stiffness has a constant coefficient.
        mass = _form(weights / points**2, value, value)
        drift = _form(weights / (2.0 * points * widths), value, slope)
        diffusion = -_form(weights / widths**2, slope, slope) / 8.0 - drift / 4.0
    else:
        mass = _form(weights, value, value)
        drift = _form(weights / widths, value, slope)
        diffusion = -_form(weights / widths**2, slope, slope) / 2.0 - drift / 2.0

    nodes = np.interp(np.arange(2 * mesh.elements + 1) / 2, np.arange(len(vertices)), vertices)
    scatter = (_small_scatter if mesh.elements <= _SMALL_MESH else _scatter)(mesh.elements)
    summed = scatter @ np.stack([mass.ravel(), diffusion.ravel(), drift.ravel()], axis=1)
    matrices = summed.T.reshape(3, -1, 5)
    row_mass = matrices[0].sum(axis=1, keepdims=True)
    matrices /= np.where(row_mass > 0.0, row_mass, 1.0)
    if element.degree == 1:
        matrices[0, 1::2] = 0.0, -0.5, 1.0, -0.5, 0.0  # a midpoint is its vertices' mean
    root = nodes if fitted else np.exp(0.5 * nodes)
    geometry = nodes, root, root**2, root**-2, 2.0 * np.log(root)
    hazard = np.exp(np.minimum(-elasticity * geometry[-1], _FARTHEST))
    table = np.concatenate([*geometry, matrices.ravel(), hazard])
    table.flags.writeable = False
    return table


def _form(weights: Floats, test: Floats, trial: Floats) -> Floats:
    """∫ test × trial on each element, by quadrature: a row of nine entries for each."""
    local: Floats = weights @ (test[:, None] * trial).reshape(9, -1).T
    return local


def _scatter(elements: int) -> "sparse.csr_array[np.float64]":
    """Sums the entries of element matrices into the five bands of each row of the global one."""
    element, row, column = np.indices((elements, 3, 3)).reshape(3, -1)
    places = 5 * (2 * element + row) + 2 + column - row
    shape = 5 * (2 * elements + 1), len(places)
    return sparse.csr_array((np.ones(len(places)), (places, np.arange(len(places)))), shape=shape)


_small_scatter = lru_cache(_SMALL_MESH // 4)(_scatter)
_small = lru_cache(_SMALL_MESHES_KEPT)(_assemble)
_medium = lru_cache(_MEDIUM_MESHES_KEPT)(_assemble)
_large = lru_cache(_LARGE_MESHES_KEPT)(_assemble)
