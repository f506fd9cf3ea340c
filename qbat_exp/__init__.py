"""Measure, verify and lower the cost of cascades of multi-controlled X gates.

Qiskit imports this package when it lists its plugins, so nothing heavy is imported here.
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"
__all__ = ["InputError", "Point", "build", "run", "share_controls"]

if TYPE_CHECKING:
    from qbat_exp.circuits import build
    from qbat_exp.errors import InputError
    from qbat_exp.point import Point
    from qbat_exp.runner import run
    from qbat_exp.sharing import share_controls

_HOMES = {"InputError": "errors", "Point": "point", "build": "circuits", "run": "runner", "share_controls": "sharing"}

# A wheel has analysis/ and conf/ inside the package. A checkout has them beside it.
_PACKAGE = Path(__file__).resolve().parent
if not (_PACKAGE / "conf").is_dir():
    __path__.append(str(_PACKAGE.parent))


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
