"""The record of software and hardware that goes with exported runs. It names no host, user or path."""

import json
import os
import platform
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path

import psutil

from qbat_exp import __version__
from qbat_exp.tracking.record import COMMIT_TAG, IMPORTED_TAG, Record

_PACKAGES = (
    "qiskit",
    "qiskit-aer",
    "rustworkx",
    "numpy",
    "scipy",
    "numba",
    "mqt.qcec",
    "hydra-core",
    "mlflow",
    "pandas",
)
_VERSION_TAGS = ("qiskit_version", "qbat_exp_version", "python_version")


def environment_json(records: Sequence[Record]) -> str:
    packages = {"qbat_exp": __version__}
    for name in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            packages[name] = metadata.version(name)
    written_on = {
        "system": f"{platform.system()} {platform.machine()}",
        "cpu": _cpu(),
        "cores": os.cpu_count(),
        "memory_gib": round(psutil.virtual_memory().total / 2**30, 1),
        "python": platform.python_version(),
        "packages": packages,
    }
    versions = {tag: sorted({record.tags.get(tag, "") for record in records}) for tag in _VERSION_TAGS}
    runs = {"count": len(records), "imported": sum(IMPORTED_TAG in record.tags for record in records)}
    return (
        json.dumps({"written_on": written_on, "runs": runs | versions | {"commits": commits(records)}}, indent=2) + "\n"
    )


def commits(records: Sequence[Record]) -> dict[str, int]:
    """How many of the runs each commit made."""
    return dict(Counter(record.tags.get(COMMIT_TAG, "unknown") for record in records).most_common())


def _cpu() -> str:
    with suppress(OSError):
        if model := re.search(r"^model name\s*:\s*(.+)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            return model[1]
    return platform.processor() or "unknown"
