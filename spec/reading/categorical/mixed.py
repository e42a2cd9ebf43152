"""Model 4: a question for each cell near a change, weighed over sixteen contexts."""

from .near import Near, lane, run_end
from .questions import MIXED, QUIET, Questions, mix, seed

# Each context is the masks `own` and `other`, and `values`.
CONTEXTS_IN_ONE_PLANE = [
    (0x00000008, 0x00000008, 3),
    (0xC000001C, 0x0000001C, 0),
    (0xC0001C3C, 0, 0),
    (0xE0083E7E, 0, 0),
    (0xF83E7FFF, 0, 0),
    (0x80000018, 0x00000018, 3),
    (0xC000083C, 0x0000081C, 1),
    (0x801C1C1C, 0, 1),
    (0xFC0000FF, 0, 0),
    (0x00007F08, 0, 1),
    (0x007F0808, 0, 1),
    (0xFF000008, 0, 1),
    (0x80787878, 0, 0),
    (0xF00F0F0F, 0, 0),
    (0x8000F8F8, 0, 0),
    (0, 0xC0081C1C, 2),
]
CONTEXTS_IN_TWO_PLANES = [
    (0x0000080000000008, 0x0000080000000008, 3),
    (0x00001C00C000001C, 0x000008000000001C, 0),
    (0x00000000E0083E7E, 0, 0),
    (0x00081C0880000018, 0, 1),
    (0x001C3E1CC000083E, 0, 0),
    (0x1C3E7F3EE0001C7E, 0, 0),
    (0x0808180880080818, 0, 0),
    (0x00007F00F0000008, 0, 0),
    (0x00083C1CC0001C3C, 0, 0),
    (0x00000000C0001C3C, 0, 1),
    (0x0000FFFF000000FF, 0, 0),
    (0x3E3E080000000008, 0, 0),
    (0x00000000FC3E7F08, 0, 0),
    (0x00000000FC0000FF, 0, 0),
    (0x00787878800078F8, 0, 0),
    (0x000F0F0FF0000F0F, 0, 0),
]
QUIET_MASK = 0x003E3E00E0003E3E


class Mixed:
    """Decodes the spans of one row into `cell`."""

    def __init__(self, questions: Questions, near: Near, cell: list[int]) -> None:
        self.questions = questions
        self.near = near
        self.cell = cell
        self.rows = {} if near.template == 3 else {0: near.above1, 1: near.above2, 2: near.above3}
        self.contexts = CONTEXTS_IN_ONE_PLANE
        if near.template in (1, 2, 4):
            self.rows |= {4: near.behind_up, 5: near.behind}
            self.rows |= {6: near.behind_down1, 7: near.behind_down2}
            self.contexts = CONTEXTS_IN_TWO_PLANES

    def wide(self, x: int, value: int) -> int:
        own = sum((x - 8 + i >= 0 and self.cell[x - 8 + i] != value) << i for i in range(8))
        return (own << 24) + sum(lane(row, x, value) << 8 * i for i, row in self.rows.items())

    def has(self, x: int, kind: int, own: int, other: int, other_window: int) -> bool:
        base, window = seed(MIXED, 5 * kind + self.near.template), self.wide(x, own)
        keys = []
        for i, (own_mask, other_mask, values) in enumerate(self.contexts):
            key = base * (2 * i + 1)
            if values & 1:
                key += mix(256, own)
            if values & 2:
                key += 2 * mix(other, 0)
            keys.append(mix(key, window & own_mask) + (other_window & other_mask))
        return self.questions.weigh(keys, 256)

    def quiet_stretch(self, x: int, end: int, left: int) -> tuple[int, bool]:
        """How many cells keep the left value, and whether a change follows them."""
        near = self.near
        stop = min(end, x + 1024)
        if near.template != 3:
            for row in (near.above1, near.above2, near.behind, near.behind_down1):
                stop = run_end(row, x + 3, stop + 2, left) - 2
        length = stop - x
        base, octave = seed(QUIET, near.template), length.bit_length()
        keys = [base, base + octave, mix(base, left), mix(base, left) + octave]
        keys.append(mix(base + 64, self.wide(x, left)) + (length > 2))
        changed = self.questions.weigh(keys, 8)
        return self.questions.offset(length) if changed else length, changed

    def decode_span(self, first: int, end: int, left: int) -> None:
        toggle = self.questions.toggle
        x = first
        while x < end:
            if self.wide(x, left) & QUIET_MASK == 0:
                same, changed = self.quiet_stretch(x, end, left)
            else:
                rival = 0 if toggle else [*self.near.neighbours(x, left), left][0]
                changed = not self.has(x, 0, left, rival, 0 if toggle else self.wide(x, rival))
                same = 0 if changed else 1
            self.cell[x : x + same] = [left] * same
            x += same
            if changed:
                left = left ^ toggle if toggle else self.value(x, left)
                self.cell[x] = left
                x += 1

    def value(self, x: int, left: int) -> int:
        window = self.wide(x, left)
        near = self.near.neighbours(x, left)
        for i, value in enumerate(near):
            if self.has(x, 1 if i == 0 else 2, value, left, window):
                return value
        known = self.questions.learnt.recent[: 34 if self.questions.valued else 0]
        for value in known:
            if value != left and value not in near and self.has(x, 3, value, left, window):
                return value
        return self.questions.stranger(len(known))
