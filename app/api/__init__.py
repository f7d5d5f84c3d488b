"""The Python API: the public `Study`, saving and opening it, and scripts. It imports no Qt."""

from .study import Study, explore

__all__ = ["Study", "explore"]
