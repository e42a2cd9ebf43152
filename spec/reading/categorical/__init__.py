"""The categorical models, hops and mixed (categorical.md)."""

from .planes import State, decode

__all__ = ["State", "decode"]
