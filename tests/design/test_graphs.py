import numpy as np
import pytest

from gr_scma.design import factor_graph
from gr_scma.design.graphs import girth


@pytest.mark.parametrize("resources", [4, 5, 6, 8])
def test_full_graphs_use_every_pair_of_resources_once(resources):
    graph = factor_graph(f"{resources}x{resources * (resources - 1) // 2}").astype(int)
    assert (graph @ graph.T == 1 + (resources - 2) * np.eye(resources)).all()


@pytest.mark.parametrize(("shape", "cycle"), [("peg-4x6", 6), ("6x9", 8), ("8x12", 8), ("6x6", 12)])
def test_peg_is_regular_and_avoids_short_cycles(shape, cycle):
    graph = factor_graph(shape)
    assert (np.ptp(graph.sum(1)), set(graph.sum(0)), girth(graph)) == (0, {2}, cycle)


def test_girth():
    assert [girth(factor_graph(text)) for text in ("1 1; 1 1", "[1,1,0; 0,1,1]")] == [4, None]


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        ("big", "write RESOURCESxUSERS"),
        ("1 0; 1 0", "needs a 1"),
        ("4x6x5", "at most 4"),
        ("8x2", "needs a 1"),
    ],
)
def test_bad_graphs_are_explained(graph, message):
    with pytest.raises(ValueError, match=message):
        factor_graph(graph)
