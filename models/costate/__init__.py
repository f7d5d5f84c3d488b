"""Minimum-time orbit transfer by shooting on the initial costates (Jordan; Kechichian)."""

from .model import Costate

__all__ = ["Costate"]
