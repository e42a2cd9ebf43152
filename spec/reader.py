#!/usr/bin/env python3
"""Writes out one member of a sruar archive: an array as .npy, or a file as its bytes.

This is a plain, slow reader, written from the specification beside it.
Exit status: 0 done, 1 the archive is damaged, 2 wrong usage, 3 anything else.
"""

import argparse
import io
import os
import sys
from pathlib import Path
from typing import NoReturn

import numpy as np
from reading.faults import Fault
from reading.members import read_member
from reading.records import Archive


def say(message: object) -> None:
    print("reader.py:", *str(message).splitlines(), file=sys.stderr)


class CommandLine(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        say(f"{message}; see --help")
        sys.exit(2)


def parse(words: list[str] | None) -> argparse.Namespace:
    cli = CommandLine(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    cli.add_argument("archive", type=Path, metavar="ARCHIVE")
    cli.add_argument("name", type=os.fsencode, metavar="NAME")
    cli.add_argument("-o", "--output", required=True, metavar="OUT", help="'-' is standard output")
    cli.add_argument("--commit", type=int, metavar="N", help="as after commit N, counted from 1")
    args = cli.parse_args(words)
    if args.commit is not None and args.commit < 1:
        cli.error("commits are counted from 1")
    return args


def write_whole(path: Path, data: bytes) -> None:
    """The file appears with all its bytes or not at all. A device or a pipe is written in place."""
    if path.exists() and not path.is_file():
        path.write_bytes(data)
        return
    draft = path.with_name(f".reader-{os.getpid()}.part")
    with draft.open("xb") as file:
        try:
            file.write(data)
            file.flush()
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def extract(args: argparse.Namespace) -> None:
    if os.path.exists(args.output) and args.archive.samefile(args.output):
        raise Fault("the output is the archive itself")
    archive = Archive(args.archive.read_bytes())
    member = read_member(archive, args.name, args.commit)
    if not isinstance(member, bytes):
        npy = io.BytesIO()
        np.save(npy, member)
        member = npy.getvalue()
    if args.output == "-":
        with open(sys.stdout.fileno(), "wb", closefd=False) as output:
            output.write(member)
    else:
        write_whole(Path(args.output), member)
    if archive.tail_bytes:
        say(f"warning: the last {archive.tail_bytes} bytes belong to no commit")


def main(words: list[str] | None = None) -> int:
    args = parse(words)
    try:
        extract(args)
    except Fault as fault:
        say(f"{args.archive}: {fault}")
        return fault.status
    except (OSError, MemoryError) as error:
        say(str(error) or "out of memory")
        return Fault.status
    return 0


if __name__ == "__main__":
    sys.exit(main())
