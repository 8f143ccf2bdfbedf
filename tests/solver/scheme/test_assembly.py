"""The assembled operators, applied to functions whose derivatives are known."""

import numpy as np
import pytest

from solver.fem.elements import LUMPED_P1, LUMPED_P2, P2
from solver.fem.mesh import FittedMesh, Grading, UniformMesh
from solver.kernels.layout.grid import FLOATS_PER_NODE
from solver.scheme.assembly import assemble


def unpack(table):
    nodes = len(table) // FLOATS_PER_NODE
    vertices_first = np.argsort(np.r_[0:nodes:2, 1:nodes:2])
    bands = table[6 * nodes : 21 * nodes].reshape(3, 5, nodes)[:, :, vertices_first]
    return table[2 * nodes : 3 * nodes], bands.transpose(0, 2, 1)


def times(bands, values):
    """On the inner nodes."""
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(values, 2), 5)
    return (bands * windows).sum(axis=1)[1:-1]


def test_the_fitted_mesh_holds_a_bond_and_a_share_exactly():
    parity, (mass, diffusion, drift) = unpack(
        assemble(FittedMesh(Grading(0.2, 0.4), -8, 8), LUMPED_P2)
    )

    assert times(mass, parity) == pytest.approx(parity[1:-1])
    assert times(drift, 3 + parity) == pytest.approx(parity[1:-1])
    assert times(diffusion, 3 + parity) == pytest.approx(0.0, abs=1e-9)


def test_lumped_linear_elements_are_central_differences():
    _, (mass, diffusion, drift) = unpack(assemble(UniformMesh(0.0, 1.0, 10), LUMPED_P1))

    assert mass[10] == pytest.approx([0, 0, 1, 0, 0])
    assert drift[10] == pytest.approx([-5, 0, 0, 0, 5])
    assert diffusion[10] + drift[10] / 2 == pytest.approx([50, 0, -100, 0, 50])


def test_an_assembly_is_shared_and_read_only():
    table = assemble(UniformMesh(-6.0, 2.0, 64), P2)

    assert assemble(UniformMesh(-6.0, 2.0, 64), P2) is table
    with pytest.raises(ValueError, match="read-only"):
        table[0] = 1.0


def test_the_cache_is_bounded():
    first = assemble(UniformMesh(-6.0, 2.0, 3000), P2)
    for elements in range(3001, 3010):
        assemble(UniformMesh(-6.0, 2.0, elements), P2)
    assert assemble(UniformMesh(-6.0, 2.0, 3000), P2) is not first


@pytest.mark.parametrize("below", [0.0, 0.4, 1.3])
def test_a_graded_mesh_widens_smoothly_and_knows_where_its_vertices_lie(below):
    grading = Grading(0.2, 0.1, 0.25, below, 0.15)
    vertices = FittedMesh(grading, -30, 20).vertices()
    widths = np.diff(vertices)

    assert list(map(grading.index_at, vertices)) == pytest.approx(range(-30, 21))
    assert np.abs(np.diff(np.log(widths))).max() < 0.26
    assert widths[-1] / widths[-2] == pytest.approx(np.exp(0.25), rel=0.01)
