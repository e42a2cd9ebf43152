"""A stack's orientation, the cells that carry over, and the walk through its rows."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..faults import require
from ..notes import note
from ..stacks import Plane, Stack
from .hops import Hops
from .mixed import Mixed
from .near import Near
from .questions import TEMPLATE, Learnt, Questions, seed


@dataclass
class State:
    learnt: Learnt = field(default_factory=Learnt)
    transposed: bool = False
    width: int = 0
    last_plane: Plane = field(default_factory=list)
    edge_rows: list[Plane] = field(default_factory=list)  # by plane, the nearest last


def spans(covered: list[bool]) -> Iterator[tuple[int, int]]:
    end = 0
    for is_covered, cells in itertools.groupby(covered):
        first, end = end, end + len(list(cells))
        if not is_covered:
            yield first, end


def decode(code: bytes, stack: Stack, state: State, mixed: bool) -> None:
    """Fills in the stack's literals, and brings `state` up to date."""
    numbers, covered, join = stack.numbers, stack.covered, stack.join
    _, height, width = covered.shape
    transposed = height > width and (width < 16 or join == "columns")
    if transposed:
        numbers, covered = numbers.swapaxes(1, 2), covered.swapaxes(1, 2)
        height, width = width, height
        join = {"rows": "columns", "columns": "rows"}.get(join, join)

    planes: list[Plane] = numbers.tolist()
    previous: Plane = []
    edge_rows: list[Plane] = [[] for _ in planes]
    name = "mixed" if mixed else "hops"
    if (state.transposed, state.width) == (transposed, width):
        if join == "planes" and len(state.last_plane) == height:
            note(name, "with a carried plane")
            previous = state.last_plane
        if join == "rows" and len(state.edge_rows) == len(planes):
            note(name, "with edge", "columns" if transposed else "rows")
            edge_rows = state.edge_rows

    learnt = state.learnt
    questions = Questions(code, learnt, modulus=256**stack.size)
    require(questions.toggle < questions.modulus, "the toggle is too large for a cell")
    note(name, "toggle" if questions.toggle else "valued" if questions.valued else "many values")
    for plane, earlier, plane_covered in zip(planes, edge_rows, covered.tolist(), strict=True):
        learnt.template = questions.ask(seed(TEMPLATE, learnt.template))
        require(learnt.template in ((0, 1, 2, 3) if previous else (0, 3)), "a template is wrong")
        for y, cell in enumerate(plane):
            near = Near.of(y, width, earlier, previous, learnt.template)
            model = Mixed(questions, near, cell) if mixed else Hops(questions, near, cell)
            for first, end in spans(plane_covered[y]):
                note(name, "template", near.template)
                left = cell[first - 1] if first else near.above1[0]
                model.decode_span(first, end, left and (questions.toggle or left))
            earlier.append(cell)
        previous = plane
    numbers[...] = planes

    state.transposed, state.width = transposed, width
    state.last_plane = previous if join in ("fresh", "planes") else []
    state.edge_rows = [rows[-3:] for rows in edge_rows] if join in ("fresh", "rows") else []
