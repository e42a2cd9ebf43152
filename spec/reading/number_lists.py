"""Lists of flagged numbers (pieces.md, "Number lists")."""

from .bits import Bits
from .faults import require
from .fields import Fields
from .literals import decode_literals
from .stacks import Stack


def read_number_list(fields: Fields, count: int) -> list[tuple[bool, int]]:
    classes = Stack.blank("unsigned", (1, 1, count), size=1)
    if count:
        decode_literals(fields.sized(), classes)
    plain_bits = Bits(fields.sized())
    numbers = []
    for byte in classes.cells.tobytes():
        s = byte % 128
        plain = 0 if s < 8 else s // 4 - 1
        require(plain <= 29, "a number's class is out of range")
        numbers.append((byte >= 128, (s - 4 * plain << plain) + plain_bits.bits(plain)))
    require(plain_bits.padding() == 0, "padding bits are set")
    plain_bits.end()
    return numbers
