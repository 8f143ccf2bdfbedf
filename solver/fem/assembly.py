"""The matrices of M u′ = (σ² D + μ C) u, assembled once for each mesh and element.

With P for parity, D is the weak form of ½P² ∂²/∂P² and C of P ∂/∂P. Neither changes when the mesh
slides along ln P, and neither holds a market input, so one assembly serves every request.
"""

from functools import lru_cache

import numpy as np
from scipy import sparse

from solver.fem.elements import Element, Floats
from solver.fem.mesh import FittedMesh, Mesh

# At 320 bytes an element, the three caches hold at most 42, 21 and 26 MB.
_SMALL_MESH = 256
_SMALL_MESHES_KEPT = 512
_LARGE_MESHES_KEPT = 4
_MEDIUM_MESH = 2048
_MEDIUM_MESHES_KEPT = 32

_FARTHEST = 400.0  # in log parity; the kernels' loops need finite geometry to end


class MeshOverflowError(ValueError):
    """The mesh reaches share prices that a float cannot hold."""


def assemble(mesh: Mesh, element: Element) -> Floats:
    """The nodes' geometry and the bands of M, D and C, read-only, as `grid.open_grid` reads them.

    Rows are divided by their mass, so a lumped M is the identity.
    """
    if mesh.elements <= _SMALL_MESH:
        return _small(mesh, element)
    return (_medium if mesh.elements <= _MEDIUM_MESH else _large)(mesh, element)


def _assemble(mesh: Mesh, element: Element) -> Floats:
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
    matrices = np.array([_bands(mass), _bands(diffusion), _bands(drift)])
    row_mass = matrices[0].sum(axis=1, keepdims=True)
    matrices /= np.where(row_mass > 0.0, row_mass, 1.0)
    if element.degree == 1:
        matrices[0, 1::2] = 0.0, -0.5, 1.0, -0.5, 0.0  # a midpoint is its vertices' mean
    root = nodes if fitted else np.exp(0.5 * nodes)
    geometry = nodes, root, root**2, root**-2, 2.0 * np.log(root)
    table = np.concatenate([*geometry, matrices.ravel()])
    table.flags.writeable = False
    return table


def _form(weights: Floats, test: Floats, trial: Floats) -> Floats:
    """∫ test × trial on each element, by quadrature."""
    local: Floats = np.einsum("eq,iq,jq->eij", weights, test, trial)
    return local


def _bands(local: Floats) -> Floats:
    """Sum the element matrices into the global one, and lay its diagonals out by row."""
    size = 2 * len(local) + 1
    nodes = 2 * np.arange(len(local))[:, None] + np.arange(3)
    rows, columns = np.repeat(nodes, 3, axis=1).ravel(), np.tile(nodes, 3).ravel()
    matrix = sparse.csr_array((local.ravel(), (rows, columns)), shape=(size, size))
    bands = np.zeros((size, 5))
    for band, offset in enumerate(range(-2, 3)):
        bands[max(-offset, 0) : size - max(offset, 0), band] = matrix.diagonal(offset)
    return bands


_small = lru_cache(_SMALL_MESHES_KEPT)(_assemble)
_medium = lru_cache(_MEDIUM_MESHES_KEPT)(_assemble)
_large = lru_cache(_LARGE_MESHES_KEPT)(_assemble)
