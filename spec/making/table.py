"""The table of what each vector must give, which README.md describes."""

import csv
import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from .cells import Array

STATUS = {
    "done": 0,
    "damaged": 1,
    "unsupported": 3,
    "over a limit": 3,
    "not an archive": 3,
    "no content": 3,
}
NONE = "-"


class Row(NamedTuple):
    vector: str
    member: str
    commit: str
    status: str
    outcome: str
    type: str = NONE
    shape: str = NONE
    sha256: str = NONE


@dataclass
class Read:
    """A member's cells or bytes, or the outcome that takes their place."""

    member: str
    result: Array | bytes | str
    commit: int | None = None

    def row(self, vector: str) -> Row:
        asked = vector, self.member, str(self.commit or NONE)
        if isinstance(self.result, str):
            return Row(*asked, str(STATUS[self.result]), self.result)
        if isinstance(self.result, bytes):
            kind, sides, data = "file", (len(self.result),), self.result
        else:
            kind, sides, data = self.result.dtype.str, self.result.shape, self.result.tobytes()
        shape = f"[{','.join(map(str, sides))}]"
        return Row(*asked, "0", "done", kind, shape, hashlib.sha256(data).hexdigest())


@dataclass
class Vector:
    archive: bytes
    reads: list[Read]
    whole: str = "done"  # the outcome of checking every byte

    def rows(self, name: str) -> list[Row]:
        itself = Read(NONE, self.archive).row(name)
        itself = itself._replace(status=str(STATUS[self.whole]), outcome=self.whole, type="archive")
        return [itself, *(read.row(name) for read in self.reads)]


def load(path: Path) -> list[Row]:
    with path.open(encoding="utf-8", newline="") as file:
        return [Row(**row) for row in csv.DictReader(file, delimiter="\t")]


def save(path: Path, rows: list[Row]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerows([Row._fields, *sorted(rows, key=lambda row: row.vector)])
