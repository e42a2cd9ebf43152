"""The frame round a literal code, and the stored and zstd models (literals.md)."""

from dataclasses import dataclass, replace

import numpy as np

from . import categorical, numeric
from .faults import Unsupported, require
from .fields import Fields, unzigzag, unzstd
from .notes import note
from .stacks import Stack

STORED, ZSTD, NUMERIC, HOPS, MIXED = range(5)
BITS_FILTER = 8


@dataclass
class State:
    """What one stack leaves for the next."""

    model: int
    memory: numeric.State | categorical.State | None = None


def decode_literals(code: bytes, stack: Stack, before: State | None = None) -> State:
    """Fills in the stack's literals. `before` is used up."""
    fields = Fields(code)
    model = fields.u8()
    if model > MIXED:
        raise Unsupported(f"literal model {model}")
    memory = before.memory if before and before.model == model and stack.join != "fresh" else None
    note("model", model, "for", stack.kind)
    if stack.covered.any():
        note("model", model, "with covered blocks")
    if before and before.model != model:
        note("change of model")
    else:
        note("model", model, "join", stack.join)

    if model == STORED:
        place(stack, fields.take(stack.literals * stack.size))
        fields.end()
        return State(model)
    if model == ZSTD:
        decode_zstd(fields, stack)
        return State(model)
    if model == NUMERIC:
        require(stack.kind in ("unsigned", "signed", "float"), "the numeric model is not allowed")
        if not isinstance(memory, numeric.State):
            memory, stack = numeric.State(), replace(stack, join="fresh")
        numeric.decode(fields, stack, memory)
    else:
        require(stack.has_numbers, "the categorical models are not allowed")
        if not isinstance(memory, categorical.State):
            memory = categorical.State()
        categorical.decode(fields.rest(), stack, memory, mixed=model == MIXED)
    return State(model, memory)


def place(stack: Stack, literals: bytes) -> None:
    stack.cells[~stack.covered] = np.frombuffer(literals, np.uint8).reshape(-1, stack.size)


def decode_zstd(fields: Fields, stack: Stack) -> None:
    which = fields.u8()
    if which > BITS_FILTER:
        raise Unsupported(f"filter {which}")
    note("filter", which)
    count = stack.literals
    if which == 0:
        place(stack, unzstd(fields.rest(), count * stack.size))
    elif which == BITS_FILTER:
        require(stack.size == 1, "the filter of bits is not allowed")
        value = fields.u8()
        content = np.frombuffer(unzstd(fields.rest(), (count + 7) // 8), np.uint8)
        place(stack, (np.unpackbits(content, count=count, bitorder="little") * value).tobytes())
    else:
        require(stack.has_numbers, "a filter of differences is not allowed")
        layers = np.frombuffer(unzstd(fields.rest(), count * stack.size), np.uint8)
        place(stack, layers.reshape(stack.size, count).T.tobytes())
        add_up_differences(stack, which)


def add_up_differences(stack: Stack, axes: int) -> None:
    """Turns each literal from the number `f` into its cell."""
    c = stack.numbers.tolist()

    def base(p: int, y: int, x: int) -> int:
        up, back = axes & 2 and y > 0, axes & 4 and p > 0
        return int(
            (c[p][y - 1][x] if up else 0)
            + (c[p - 1][y][x] if back else 0)
            - (c[p - 1][y - 1][x] if up and back else 0)
        )

    modulus = 256**stack.size
    for p, y, x in np.argwhere(~stack.covered).tolist():
        left = c[p][y][x - 1] - base(p, y, x - 1) if axes & 1 and x > 0 else 0
        c[p][y][x] = (unzigzag(c[p][y][x]) + left + base(p, y, x)) % modulus
    stack.numbers[...] = c
