"""The parts of the format that the reader has met, by which tests prove what the vectors cover."""

met: set[str] = set()


def note(*words: object) -> None:
    met.add(" ".join(map(str, words)))
