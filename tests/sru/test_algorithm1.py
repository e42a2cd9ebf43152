"""Algorithm 1's ranks against the full enumeration of small cubes."""

import importlib.util
import itertools
import math
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

SPEC = importlib.util.spec_from_file_location(
    "algorithm1", Path(__file__).resolve().parents[2] / "spec" / "algorithm1.py"
)
algorithm1 = importlib.util.module_from_spec(SPEC)
SPEC.loader.exec_module(algorithm1)


def block_entropy(cube, k):
    corners = itertools.product(range(0, len(cube) - k + 1, k), repeat=cube.ndim)
    counts = Counter(cube[tuple(slice(c, c + k) for c in at)].tobytes() for at in corners)
    return -sum(c / counts.total() * math.log2(c / counts.total()) for c in counts.values())


@pytest.mark.parametrize(
    ("n", "dims", "alphabet", "k"),
    [
        (1, 1, 2, 1),
        (7, 1, 2, 2),
        (11, 1, 2, 3),
        (6, 1, 3, 1),
        (3, 2, 2, 1),
        (2, 2, 4, 1),
        (2, 3, 2, 1),
    ],
)
def test_every_cube_has_its_own_rank_in_order_of_entropy(n, dims, alphabet, k):
    order = algorithm1.TypicalOrder(n, dims, alphabet)
    assert order.k == k
    cubes = sorted(itertools.product(range(alphabet), repeat=n**dims), key=order.rank)
    for index, cube in enumerate(cubes):
        assert order.rank(cube) == index
        assert tuple(order.unrank(index)) == cube
    entropies = [block_entropy(np.reshape(cube, (n,) * dims), k) for cube in cubes]
    assert all(a <= b + 1e-12 for a, b in itertools.pairwise(entropies))


def test_square_blocks_with_a_ragged_edge():
    order = algorithm1.TypicalOrder(5, 2, 2)
    assert order.k == 2
    indexes = sorted(np.random.default_rng(1).integers(2**25, size=100).tolist())
    cubes = [order.unrank(index) for index in indexes]
    assert [order.rank(cube) for cube in cubes] == indexes
    entropies = [block_entropy(np.reshape(cube, (5, 5)), 2) for cube in cubes]
    assert all(a <= b + 1e-12 for a, b in itertools.pairwise(entropies))


def test_what_is_no_cube_or_index_is_refused():
    order = algorithm1.TypicalOrder(2, 2, 2)
    for cube in ([0, 1, 0], [0, 1, 0, 2]):
        with pytest.raises(ValueError, match="cells"):
            order.rank(cube)
    with pytest.raises(ValueError, match="index"):
        order.unrank(16)
