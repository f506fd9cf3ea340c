"""What makes two runs the same run, so that one may stand for the other."""

import json
from collections.abc import Sequence
from hashlib import file_digest, sha256
from pathlib import Path

import qiskit

from qbat_exp.devices.backends import calibration_digest
from qbat_exp.errors import InputError
from qbat_exp.experiment.point import Point

# Raise this when a change under compiler/ or routing/ alters any compiled circuit. Constructions need no such
# number: the fingerprint of their gates is their revision.
PROTOCOL_REVISION = 1
FILE_KEYS = ("circuit.path", "topology.path")


def identity(point: Point, fingerprint: str, files: dict[str, str]) -> str:
    """A hash of the effective factors, the logical circuit, the input files and the Qiskit version.

    A file counts by its name and content, so its folder may move. A recorded device counts by its error rates too.
    """
    factors = point.factors | {key: [Path(point.factors[key]).name, digest] for key, digest in files.items()}
    if point.topology_name is not None:
        factors["topology.name"] = [point.topology_name, calibration_digest(point.topology_name)]
    described = json.dumps([factors, fingerprint, qiskit.__version__, PROTOCOL_REVISION], sort_keys=True)
    return sha256(described.encode()).hexdigest()[:32]


def placement_digest(sites: Sequence[int] | None) -> str:
    """Of the sites that a construction chose for itself, if any. A run stands for a point only if this is equal too."""
    return "" if sites is None else sha256(" ".join(map(str, sites)).encode()).hexdigest()[:32]


def file_digests(point: Point) -> dict[str, str]:
    paths = zip(FILE_KEYS, (point.circuit_path, point.topology_path), strict=True)
    return {key: _digest(key, path) for key, path in paths if path is not None}


def _digest(key: str, path: str) -> str:
    try:
        with open(path, "rb") as file:
            return file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{key}: cannot read {path}: {error.strerror}") from None
