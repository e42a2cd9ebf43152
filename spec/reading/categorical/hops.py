"""Model 3: one symbol for each change of value along a row."""

from ..notes import note
from .near import Near, lane, run_end
from .questions import HOP, RANK, VALUE, K, Questions, mix, seed

HOP_MASKS = [
    (0x0F000C1C1C, 0x030000000C, 0x0B00000000),
    (0x0B0C1E0C28, 0x0700080018, 0x0B00000000),
    (0x0A180E3E1A, 0x0A00081C0C, 0x0B00000000),
    (0x3F00000000, 0x0F00000000, 0x0B00000000),
    (0x0F00000C1C, 0x0F0000000C, 0x0B00000000),
]
VALUE_MASKS = [
    (0x0100000020, 0x0100000000, 0x0100000000),
    (0x0108080822, 0x0100000000, 0x0100000000),
    (0x0100181810, 0x0100001000, 0x0100000000),
    (0x0100000000, 0x0100000000, 0x0100000000),
    (0x010000001C, 0x0100000008, 0x0100000000),
]


class Hops:
    """Decodes the spans of one row into `cell`."""

    def __init__(self, questions: Questions, near: Near, cell: list[int]) -> None:
        self.questions = questions
        self.near = near
        self.cell = cell
        self.lanes = [
            (near.above1, near.above2, near.above3, near.above3),
            (near.above1, near.behind, near.above2, near.behind_down1),
            (near.above1, near.behind, near.behind_up, near.above2),
            (near.above1,) * 4,
            (near.behind, near.behind_down1, near.behind, near.behind),
        ][near.template]

    def window(self, x: int, value: int) -> int:
        return sum(lane(row, x, value) << 8 * i for i, row in enumerate(self.lanes))

    def salt(self, value: int) -> int:
        return (value if self.questions.valued else value != 0) * K

    def ask_pattern(
        self, seeds: list[int], masks: tuple[int, ...], extra: int, pattern: int
    ) -> int:
        keys = [start + (pattern & mask) for start, mask in zip(seeds, masks, strict=True)]
        return self.questions.ask(keys[0] + extra, *keys[1:])

    def anchor(self, x: int, run: int, end: int, left: int) -> int:
        def reference(row: list[int]) -> int:
            c = x - 1
            while c < x + 2 and row[c] != left:
                c += 1
            return run_end(row, c, end, left)

        if self.near.template == 3:
            return min(end, x + 2 + (x - run) // 32 * 16)
        anchor = reference(self.near.above1)
        if self.near.template == 2 and reference(self.near.behind) + 3 < anchor:
            return reference(self.near.behind)
        return anchor

    def decode_span(self, first: int, end: int, left: int) -> None:
        template, toggle = self.near.template, self.questions.toggle
        seeds = [seed(HOP, 3 * template + i) for i in range(3)]
        x = run = first
        while x < end:
            anchor = self.anchor(x, run, end, left)
            gap = anchor - x
            facts = min(gap, 3) + 4 * (gap >= 8) + 8 * (anchor == end) + 16 * (gap >= 32)
            facts += 32 * (x - run > 1)
            pattern = self.window(anchor, left) + (facts << 32)
            hop = self.ask_pattern(seeds, HOP_MASKS[template], self.salt(left), pattern)
            reached = max(anchor + hop - 3, x)
            if hop == 0 and reached > x:
                reached -= self.questions.offset(reached - x + 1)
            reached = min(reached, end)
            self.cell[x:reached] = [left] * (reached - x)
            x = reached
            if hop < 7 and x < end:
                left = left ^ toggle if toggle else self.value(x, left, hop, anchor)
                self.cell[x] = left
                run = x
                x += 1

    def value(self, x: int, left: int, hop: int, anchor: int) -> int:
        near, questions, recent = self.near, self.questions, self.questions.learnt.recent
        if near.above1[x] != left:
            rival = near.above1[x]
        elif hop == 0 and near.behind[x + 1] != left:
            rival = near.behind[x + 1]
        else:
            rival = near.above1[anchor]
        choice = self.ask_pattern(
            [seed(VALUE, i) for i in range(3)],
            VALUE_MASKS[near.template],
            mix(self.salt(left), self.salt(rival)),
            self.window(x, rival) + ((rival == left) << 32),
        )
        if choice == 0:
            return rival
        listed = recent if questions.valued else near.neighbours(x, left, rival)
        if choice <= min(len(listed), 6):
            return listed[choice - 1]
        if not questions.valued:
            return questions.stranger(0)
        rank = 6
        while rank < min(len(recent), 34):
            note("hops to a value by its rank")
            by_left = mix(seed(RANK, rank), left)
            s = questions.ask(mix(by_left, rival), by_left, seed(RANK, rank))
            if s < 7 and rank + s < len(recent):
                return recent[rank + s]
            rank += 7
        return questions.stranger(rank)
