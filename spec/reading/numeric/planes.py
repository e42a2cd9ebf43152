"""A stack's streams and folding, and the walk through its planes and their diagonals."""

import numpy as np

from ..bits import Bits
from ..faults import Unsupported, require
from ..fields import Fields
from ..notes import note
from ..stacks import Plane, Stack
from .flags import Flags
from .mapping import GRID, SCALED, Mapping
from .mixing import Mixing
from .prediction import Cell, Neighbourhood, bound, read_predictor
from .sheets import MAX_ERROR, Sheet
from .state import State, reference_distances
from .tokens import Tokens

OPEN, COVERED, KEPT = range(3)  # what a cell of the frame is


def folded(stack: Stack) -> Stack | None:
    _, height, width = stack.covered.shape
    n = stack.covered.size
    if n < 65536 or (width >= 8 and height >= 4):
        return None
    if width < 8:
        note("numeric folding of narrow planes")
        u = width * height if width * height <= 1024 else width
        width = u if u >= 8 else 1024 // u * u
    elif width > n // 4:
        note("numeric folding of long rows")
        width = 1024
    else:
        note("numeric folding of low planes")
    return Stack.blank(stack.kind, (1, -(-n // width), width), stack.size, 1, stack.join)


def decode(code: Fields, stack: Stack, state: State) -> None:
    """Fills in the stack's literals, and brings `state` up to date."""
    if plane := folded(stack):
        Decoder(code, plane, state).run()
        stack.numbers[...] = np.resize(plane.numbers, stack.covered.shape)
        state.kept = {}
    else:
        Decoder(code, stack, state).run()


class Decoder:
    """Reads the header when it is made, and all else in `run`."""

    def __init__(self, code: Fields, stack: Stack, state: State) -> None:
        self.stack, self.state, self.rans = stack, state, code
        self.plain, self.tails = Bits(code.sized()), Bits(code.sized())
        self.flags = Flags(code.sized())
        method = self.plain.bits(3)
        if method > 1:
            raise Unsupported(f"numeric method {method}")
        self.method: Tokens | Mixing
        if method == 0:
            self.method = Tokens(code, self.plain, 1 + self.plain.bits(4), state.tables)
        else:
            self.method = Mixing(self.flags, state.mixer)
        planes = len(stack.cells)
        self.mapping = Mapping(self.plain, stack.kind, 8 * stack.size, planes, state.palette)
        state.palette = self.mapping.keys
        replaced = self.plain.bits(8)
        for slot in range(8):
            if replaced >> slot & 1:
                state.predictors[slot] = read_predictor(self.plain)
        note("numeric method", method, "join", stack.join)
        note("numeric method", method, "with holes" if self.mapping.has_holes else "without holes")

    def run(self) -> None:
        stack, state = self.stack, self.state
        sides = planes, height, width = stack.covered.shape
        frame = state.frame(stack.numbers, stack.join)
        own = np.s_[-planes:, -height:, -width:]
        known = np.full(frame.shape, KEPT)
        known[own] = stack.covered

        sheets: list[Sheet] = []
        for index, z in enumerate(range(planes - len(frame), planes)):
            cells, plane_known = frame[index].tolist(), known[index].tolist()
            sheets.append(self.decode_plane(cells, plane_known, z, sheets))
            self.restore(sheets[-1], cells, plane_known, z)
            frame[index] = cells
        stack.numbers[...] = frame[own]
        if self.mapping.has_holes and self.mapping.form in (GRID, SCALED):
            self.patch()
            frame[own] = stack.numbers

        if isinstance(self.method, Tokens):
            self.method.end_chunk()
        for stream in self.plain, self.tails, self.flags, self.rans:
            stream.end()
        state.keep(frame, sides, stack.join, stack.period)
        state.forget(height * width)

    def decode_plane(self, cells: Plane, known: Plane, z: int, before: list[Sheet]) -> Sheet:
        """`z` counts from the stack's first plane, so it is negative for kept planes."""
        corner = before[-1].values[before[-1].place(0, 0)] if before and z >= 0 else 0
        sheet = Sheet(len(cells[0]), len(cells), corner)
        for y, x in np.argwhere(known).tolist():
            value = self.mapping.value_of(cells[y][x], max(z, 0))
            sheet.put_known(x, y, value, kept=known[y][x] == KEPT)

        period = self.stack.period
        references = [before[-back] for back in reference_distances(period) if back <= len(before)]
        slot = 4 + z % period if 2 <= period <= min(4, len(before)) else len(references)
        top = self.mapping.top >> self.mapping.steps[max(z, 0)][0]
        neighbourhood = Neighbourhood(sheet, references, self.state.predictors[slot], top)
        self.method.start_plane(neighbourhood)
        if z >= 0:
            note("numeric slot", slot)
            note("numeric period", period if period <= 4 else "above 4")
        for d in sheet.diagonals():
            if places := sheet.diagonal(d, known):
                self.decode_diagonal(neighbourhood, [neighbourhood.predict(*at) for at in places])
            sheet.extend_diagonal(d)
        sheet.extend_last_row()
        return sheet

    def decode_diagonal(self, neighbourhood: Neighbourhood, cells: list[Cell]) -> None:
        sheet, counters = neighbourhood.sheet, self.state.counters
        if self.mapping.has_holes:
            surprises = self.flags.counted(counters[512])
            for cell in cells:
                pattern = neighbourhood.hole_pattern(cell.at)
                if surprises or pattern not in (0, 511):
                    cell.hole = self.flags.counted(counters[pattern])
                else:
                    cell.hole = pattern == 511
        self.method.decode_diagonal(cells)
        for cell in cells:
            if cell.hole:
                near = cell.at - sheet.down + 1, cell.at - sheet.down, cell.at - 1
                source = next((at for at in near if not sheet.holes[at]), near[0])
                t = min(cell.scale >> 6, MAX_ERROR)
                sheet.put(cell.at, sheet.values[source], t - (t >> 3), True)
            else:
                miss = 16 * bound(cell.value - cell.guess, 2**17) - cell.fraction
                sheet.put(cell.at, cell.value, min(abs(miss) >> 1, MAX_ERROR), False)

    def restore(self, sheet: Sheet, cells: Plane, known: Plane, z: int) -> None:
        for y, x in np.argwhere(np.equal(known, OPEN)).tolist():
            at = sheet.place(x, y)
            if sheet.holes[at]:
                cells[y][x] = self.mapping.fill
            else:
                cells[y][x] = self.mapping.cell_of(sheet.values[at], z, self.tails)

    def patch(self) -> None:
        covered = self.stack.covered.ravel()
        end = cell = 0
        while gap := self.tails.number():
            note("numeric patch")
            end += gap
            if self.tails.bits(1):
                cell = self.tails.bits(self.mapping.bits)
            require(end <= len(covered) and not covered[end - 1], "a patch is for no literal")
            self.stack.numbers.flat[end - 1] = cell
