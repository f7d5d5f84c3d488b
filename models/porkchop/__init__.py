"""A ballistic transfer between two planets, into an elliptical capture orbit (Shank 2013)."""

from .model import Porkchop

__all__ = ["Porkchop"]
