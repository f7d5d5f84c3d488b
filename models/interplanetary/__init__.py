"""Missions with gravity assists, on a chemical engine or a low thrust."""

from .model import Flyby, Lowthrust

__all__ = ["Flyby", "Lowthrust"]
