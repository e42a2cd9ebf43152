"""The ways in which reading ends without a result, each with its exit status."""


class Fault(Exception):
    """Reading cannot go on. This base class stands for all that has no class of its own."""

    status = 3
    prefix = ""

    def __str__(self) -> str:
        return self.prefix + super().__str__()


class Damaged(Fault):
    status = 1
    prefix = "damaged: "


class Unsupported(Fault):
    prefix = "unsupported: "


class OverLimit(Fault):
    prefix = "over a limit: "


def require(rule_holds: object, otherwise: str) -> None:
    if not rule_holds:
        raise Damaged(otherwise)


def limit(value: int, most: int, what: str) -> int:
    if value > most:
        raise OverLimit(f"{what}: {value}, where {most} is the most")
    return value
