#!/usr/bin/env python3
"""The paper's Algorithm 1: an array's code is its place in the order of empirical block entropy.

    algorithm1.py rank   N DIMS ALPHABET CELLS    prints the index of the cells, given as digits
    algorithm1.py unrank N DIMS ALPHABET INDEX    prints the cells of an index

The arrays of least entropy come first, so each universally typical set is a prefix of the order,
and an array's index is the same in every set that holds it. The paper leaves ties open. Here they
fall by the table of word counts, then by the words in lexicographic block order, then by the
cells that no whole block covers.

It visits every table of counts, so it is only for small arrays. Archives never use it.
"""

import argparse
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

Counts = tuple[int, ...]


def block_side(cells: int, dims: int, alphabet: int) -> int:
    """The floor of the dims-th root of log(cells), to the base of the alphabet; at least 1."""
    k = 1
    while alphabet ** ((k + 1) ** dims) <= cells:
        k += 1
    return k


def count_tables(blocks: int, words: int) -> Iterator[Counts]:
    """Every way to share `blocks` among `words`."""
    for bars in itertools.combinations(range(blocks + words - 1), words - 1):
        edges = (-1, *bars, blocks + words - 1)
        yield tuple(right - left - 1 for left, right in itertools.pairwise(edges))


def entropy_order(counts: Counts) -> tuple[int, Counts]:
    """Entropy is log(blocks) - log(product of c^c) / blocks, so integers order it exactly."""
    return -math.prod(count**count for count in counts), counts


def arrangements(counts: Sequence[int]) -> int:
    return math.factorial(sum(counts)) // math.prod(map(math.factorial, counts))


def number_of(digits: Iterable[int], base: int) -> int:
    number = 0
    for digit in digits:
        number = number * base + digit
    return number


class TypicalOrder:
    """All cubes of one side, dimension and alphabet. A cube is a sequence of cells in C order."""

    def __init__(self, n: int, dims: int, alphabet: int) -> None:
        if n < 1 or dims < 1 or alphabet < 2:
            raise ValueError("N and DIMS must be at least 1, and ALPHABET at least 2")
        self.alphabet = alphabet
        self.cells = n**dims
        self.k = k = block_side(self.cells, dims, alphabet)
        offsets = [number_of(site, n) for site in itertools.product(range(k), repeat=dims)]
        corners = itertools.product(range(0, n - k + 1, k), repeat=dims)
        self.blocks = [[number_of(corner, n) + at for at in offsets] for corner in corners]
        self.ragged = sorted(set(range(self.cells)).difference(*self.blocks))
        self.fillings: int = alphabet ** len(self.ragged)
        self.words: int = alphabet ** len(offsets)
        self.tables = sorted(count_tables(len(self.blocks), self.words), key=entropy_order)

    def rank(self, cube: Sequence[int]) -> int:
        if len(cube) != self.cells or not all(0 <= cell < self.alphabet for cell in cube):
            raise ValueError(f"give {self.cells} cells, each below {self.alphabet}")
        words = [number_of((cube[at] for at in block), self.alphabet) for block in self.blocks]
        left = [words.count(word) for word in range(self.words)]
        index = sum(map(arrangements, self.tables[: self.tables.index(tuple(left))]))
        for word in words:
            index += arrangements(left) * sum(left[:word]) // sum(left)
            left[word] -= 1
        return index * self.fillings + number_of((cube[at] for at in self.ragged), self.alphabet)

    def unrank(self, index: int) -> list[int]:
        if not 0 <= index < self.alphabet**self.cells:
            raise ValueError(f"the index must lie below {self.alphabet}^{self.cells}")
        index, filling = divmod(index, self.fillings)
        cube = [0] * self.cells
        self._spell(filling, self.ragged, cube)
        for table in self.tables:
            if index < arrangements(table):
                break
            index -= arrangements(table)
        left = list(table)
        for block in self.blocks:
            word = 0
            while index >= (with_word := arrangements(left) * left[word] // sum(left)):
                index -= with_word
                word += 1
            left[word] -= 1
            self._spell(word, block, cube)
        return cube

    def _spell(self, number: int, places: Sequence[int], cube: list[int]) -> None:
        for at in reversed(places):
            number, cube[at] = divmod(number, self.alphabet)


def main() -> None:
    cli = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    cli.add_argument("action", choices=["rank", "unrank"])
    cli.add_argument("n", type=int)
    cli.add_argument("dims", type=int)
    cli.add_argument("alphabet", type=int, choices=range(2, 11), metavar="alphabet")
    cli.add_argument("value")
    args = cli.parse_args()
    try:
        order = TypicalOrder(args.n, args.dims, args.alphabet)
        if args.action == "rank":
            print(order.rank([int(digit) for digit in args.value]))
        else:
            print(*order.unrank(int(args.value)), sep="")
    except ValueError as error:
        cli.error(str(error))


if __name__ == "__main__":
    main()
