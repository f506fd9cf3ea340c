"""The circuit files that a folder stands for."""

import os
from pathlib import Path
from typing import NoReturn

from qbat_exp.errors import InputError

_MARKS_OF_A_STORED_RUN = {"compiled.qpy.gz", "coupling_map.json"}


def circuit_files(folder: Path) -> list[str]:
    """Subfolders count, but not hidden ones, nor a store's: `circuit.path=.` would grow with every sweep."""
    from qbat_exp.formats.circuits import SUFFIXES

    found: list[str] = []
    seen: set[str] = set()
    for parent, subfolders, names in os.walk(folder, onerror=_refuse, followlinks=True):
        real = os.path.realpath(parent)
        if real in seen or (seen and _MARKS_OF_A_STORED_RUN.issubset(names)):
            subfolders.clear()
            continue
        seen.add(real)
        subfolders[:] = sorted(name for name in subfolders if name[0] != ".")
        found += [str(Path(parent, name)) for name in names if name.lower().endswith(SUFFIXES) and name[0] != "."]
    if not found:
        raise InputError(f"circuit.path: the folder {folder} has no file that ends in {', '.join(SUFFIXES)}")
    return sorted(found)


def _refuse(error: OSError) -> NoReturn:
    raise InputError(f"circuit.path: cannot read the folder {error.filename}: {error.strerror}") from None
