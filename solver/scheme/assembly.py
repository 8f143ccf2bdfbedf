"""The matrices of M u′ = (σ² D + μ C) u, assembled once for each mesh and element.

With P for parity, D is the weak form of ½P² ∂²/∂P² and C of P ∂/∂P. Neither changes when the mesh
slides along ln P, and neither holds a market input, so one assembly serves every tick of the spot.
The sparse matrix that sums the elements into bands is kept for each size of mesh.
"""

from functools import lru_cache

import numpy as np
from scipy import sparse

from solver.fem.elements import Element, Floats
from solver.fem.mesh import FittedMesh, Mesh
from solver.kernels.layout.forms import FARTHEST, fill_forms, fill_table
from solver.kernels.layout.grid import FLOATS_PER_NODE

# At 336 bytes an element, the three caches hold at most 44, 22 and 27 MB.
_SMALL_MESH = 256
_SMALL_MESHES_KEPT = 512
_LARGE_MESHES_KEPT = 4
_MEDIUM_MESH = 2048
_MEDIUM_MESHES_KEPT = 32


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
    if not max(-logs[0], logs[-1]) < FARTHEST:
        raise MeshOverflowError
    vertices, elements = np.exp(0.5 * logs) if fitted else logs, mesh.elements
    forms, table = np.zeros((9 * elements, 3)), np.empty(FLOATS_PER_NODE * (2 * elements + 1))
    rule = element.points, element.weights, element.values, element.slopes
    fill_forms(forms, vertices, fitted, *rule)
    scatter = (_small_scatter if elements <= _SMALL_MESH else _scatter)(elements)
    fill_table(table, np.asarray(scatter @ forms), vertices, fitted, float(elasticity))
    table.flags.writeable = False
    return table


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
