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
from solver.kernels.layout.forms import graded_logs, table_of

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

    Rows are divided by their mass, so a lumped M is the identity. H, the mass matrix
    under the weight P^−`elasticity` of a hazard, is diagonal by quadrature at the nodes.
    """
    if mesh.elements <= _SMALL_MESH:
        return _small(mesh, element, elasticity)
    return (_medium if mesh.elements <= _MEDIUM_MESH else _large)(mesh, element, elasticity)


def assemble_once(mesh: Mesh, element: Element, elasticity: float) -> Floats:
    """For a mesh that no other market is likely to share."""
    scatter = (_small_scatter if mesh.elements <= _SMALL_MESH else _scatter)(mesh.elements)
    fitted = isinstance(mesh, FittedMesh)
    logs = (
        graded_logs(*mesh.grading, *mesh[1:]) if isinstance(mesh, FittedMesh) else mesh.vertices()
    )
    table = table_of(logs, fitted, float(elasticity), element.rule, scatter.indices)
    if not len(table):
        raise MeshOverflowError
    table.flags.writeable = False
    return table


def _scatter(elements: int) -> "sparse.csc_array[np.float64]":
    """Sums the entries of element matrices into the global one's bands, as `band_of` has them."""
    element, row, column = np.indices((elements, 3, 3), np.int32).reshape(3, -1)
    nodes, global_row = 2 * elements + 1, element + row // 2 + row % 2 * (elements + 1)
    places, entries = (2 + column - row) * nodes + global_row, np.arange(len(row), dtype=np.int32)
    return sparse.csc_array((np.ones(len(row)), (places, entries)), shape=(5 * nodes, len(row)))


_small_scatter = lru_cache(_SMALL_MESH)(_scatter)
_small = lru_cache(_SMALL_MESHES_KEPT)(assemble_once)
_medium = lru_cache(_MEDIUM_MESHES_KEPT)(assemble_once)
_large = lru_cache(_LARGE_MESHES_KEPT)(assemble_once)
