"""Tradespace: see designs in linked views, brush, state preferences and steer samplers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .app.api import explore
    from .app.api.study import Study
    from .engine.errors import TradespaceError
    from .models.external.function import model

__version__ = "0.1.0"

__all__ = ["Study", "TradespaceError", "explore", "model"]

# Imported on first use, so that `tradespace --help` loads neither NumPy nor numba.
_HOMES = {
    "Study": ".app.api",
    "explore": ".app.api",
    "TradespaceError": ".engine.errors",
    "model": ".models.external.function",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tradespace' has no attribute '{name}'")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
