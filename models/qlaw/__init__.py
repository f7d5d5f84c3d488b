"""Many-revolution low-thrust transfers under a feedback law (Lee 2005; Shirazi 2023)."""

from .model import Qlaw

__all__ = ["Qlaw"]
