"""The numeric model (numeric.md)."""

from .planes import decode
from .state import State

__all__ = ["State", "decode"]
