"""A process that runs points one at a time: a job a line on standard input, an answer a line on standard output."""

import json
import os
import sys
import time
import traceback
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from qbat_exp.circuits.fingerprint import fingerprint
from qbat_exp.errors import StoreError
from qbat_exp.experiment.identity import file_digests, identity, placement_digest
from qbat_exp.experiment.point import Point
from qbat_exp.experiment.provenance import checkout_commit
from qbat_exp.experiment.runner import Logical, run, run_built
from qbat_exp.processes import end_with_parent
from qbat_exp.sweep.batch import Batch, job_from_json
from qbat_exp.sweep.plan import Job
from qbat_exp.sweep.records import failure_record, gzipped_qpy, hash_tags, result_artifacts, result_record
from qbat_exp.sweep.schema import Settings
from qbat_exp.tracking.record import IDENTITY_TAG, PLACEMENT_TAG, Record


class _Prepared(NamedTuple):
    logical: Logical
    qpy: bytes
    tags: dict[str, str]


def main(batch: Batch, parent: int) -> None:
    end_with_parent(parent)
    answers = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)
    settings, spool, _ = batch.header()
    checkout_commit()  # now, while the checkout is what was imported
    run(Point(m=3))  # imports and just-in-time compiling should count towards no point's time
    print(json.dumps({"ready": True}), file=answers)
    for line in sys.stdin:
        record, artifacts = attempt(job_from_json(line), settings)
        try:
            spool.add(record, artifacts)
            print(json.dumps({"outcome": record.outcome}), file=answers)
        except StoreError as error:
            print(json.dumps({"fatal": str(error)}), file=answers)


def attempt(job: Job, settings: Settings) -> tuple[Record, dict[str, bytes]]:
    started, point = time.time(), job.point
    try:
        files = file_digests(point)
        logical, qpy, tags = _prepare(point.construction, *files.values())
        result = run_built(point, logical, settings.max_seconds, settings.max_gb)
        # The files or the code may have changed since the sweep was planned.
        tags = tags | hash_tags(files) | {IDENTITY_TAG: identity(point, tags["logical.fingerprint"], files)}
        artifacts = result_artifacts(result, settings) | {"logical.qpy.gz": qpy}
        return result_record(job, result, started, tags, settings.force), artifacts
    except BaseException as error:  # a panic in Qiskit's Rust code is no Exception
        record = failure_record(job, started, "error", f"{type(error).__name__}: {error}")
        return record, {"traceback.txt": traceback.format_exc().encode(errors="backslashreplace")}


@lru_cache(maxsize=32)
def _prepare(point: Point, *file_contents: str) -> _Prepared:
    logical = Logical(point)
    circuit = logical.built.circuit
    tags = {"logical.fingerprint": fingerprint(circuit)}
    if placement := placement_digest(logical.built.placement):
        tags[PLACEMENT_TAG] = placement
    if point.m and point.direction == "R":
        tags["logical.mirrored"] = fingerprint(
            circuit, [*reversed(range(point.m)), *range(point.m, circuit.num_qubits)]
        )
    return _Prepared(logical, gzipped_qpy(circuit), tags)


if __name__ == "__main__":
    main(Batch(Path(sys.argv[1])), int(sys.argv[2]))
