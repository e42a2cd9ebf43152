"""A bench on which the tool writes one archive, while the cells given to it are noted."""

import io
import subprocess
import tarfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from .cells import Array
from .table import Read, Vector

ARCHIVE = "vector.sru"


def tar_member(name: str, data: bytes = b"", **traits: object) -> tuple[tarfile.TarInfo, bytes]:
    member = tarfile.TarInfo(name)
    for trait, value in {"size": len(data), "mtime": 10**9, **traits}.items():
        setattr(member, trait, value)
    return member, data


class Bench:
    def __init__(self, tool: Path, folder: Path, seed: int) -> None:
        self.tool, self.folder = tool, folder
        self.random = np.random.default_rng(seed)
        self.commits = 0
        self.members: dict[str, Array | bytes | str] = {}
        self.earlier: list[Read] = []

    def commit(self, command: str, *words: object) -> None:
        line = [str(self.tool), command, ARCHIVE, "--quiet", "--threads=1", *map(str, words)]
        subprocess.run(line, cwd=self.folder, stdin=subprocess.DEVNULL, check=True)
        self.commits += 1

    def save(self, name: str, cells: Array) -> str:
        np.save(self.folder / f"{name}.npy", cells)
        return f"{name}.npy"

    def create(self, arrays: dict[str, Array], *options: object) -> None:
        self.commit("create", *(self.save(*each) for each in arrays.items()), *options)
        self.members |= arrays

    def append(self, name: str, cells: Array, *options: object, axis: int = 0) -> None:
        source = self.save(name, cells)
        self.commit("append", source, "--create", "--name", name, "--axis", axis, *options)
        old = self.members.get(name)
        self.members[name] = cells if old is None else np.concatenate([old, cells], axis)

    def append_in_parts(
        self, name: str, cells: Array, parts: int, *options: object, axis: int = 0
    ) -> None:
        for part in np.array_split(cells, parts, axis):
            self.append(name, part, *options, axis=axis)

    def grow(self, name: str, whole: Array, *options: object) -> None:
        self.commit("append", self.save(name, whole), "--grow", "--name", name, *options)
        self.members[name] = whole

    def add(self, members: Iterable[tuple[tarfile.TarInfo, bytes]], *options: object) -> None:
        """Files go in through a tar, so that no owner or time of this machine is stored."""
        with tarfile.open(self.folder / "files.tar", "w") as tar:
            for member, data in members:
                tar.addfile(member, io.BytesIO(data))
                if member.islnk():
                    self.members[member.name] = self.members[member.linkname]
                else:
                    self.members[member.name] = data if member.isreg() else "no content"
        self.commit("add", "--create", "--from", "files.tar", *options)

    def remember(self, *names: str) -> None:
        """Asks that the members also be read as they are at this commit."""
        self.earlier += [Read(n, self.members.get(n, "no content"), self.commits) for n in names]

    def vector(self) -> Vector:
        reads = [Read(*member) for member in self.members.items()]
        return Vector((self.folder / ARCHIVE).read_bytes(), self.earlier + reads)
