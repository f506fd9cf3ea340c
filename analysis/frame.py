"""Stored runs as a typed DataFrame."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from qbat_exp.factors import FACTORS, Whole
from qbat_exp.tracking.record import FORMAT_TAG, IDENTITY_TAG, IMPORTED_TAG, PROVED_TAG, Record

FIELDS = ("run_id", "experiment", "name", "status", "start_time", "end_time")
PARAMS = (*FACTORS, "orientation")
WHOLE_PARAMS = tuple(key for key, factor in FACTORS.items() if isinstance(factor.parse, Whole))
COUNTS = (
    *("cx", "depth", "depth_2q", "cx_pre", "depth_pre", "qubits", "sites", "stages", "most_controls"),
    *("pairs_cross_stage", "pairs_within_stage", "t_count_pre", "t_count", "t_depth", "terminal_cx", "verify_inputs"),
)
REALS = (
    *("cx_cancelled", "depth_cancelled", "weyl_a", "weyl_b", "weyl_c", "infidelity", "fidelity", "l2_error"),
    *("ancilla_zero_probability", "statevector_bytes", "simulation_seconds", "compile_seconds", "verify_seconds"),
)
TAGS = (
    *("verification", "verification.method", PROVED_TAG, "verification.logical", "verification.detail", "failure"),
    *("qiskit_version", "qbat_exp_version", "python_version", FORMAT_TAG, IDENTITY_TAG),
    *("logical.fingerprint", "logical.mirrored", "circuit.sha256", "topology.sha256"),
)


def flat(record: Record) -> dict[str, Any]:
    """A run as one mapping. Where names clash, as `m` does, a param beats a metric, which beats a tag."""
    return record.tags | record.metrics | record.params | {field: getattr(record, field) for field in FIELDS}


def to_frame(records: Sequence[Record]) -> pd.DataFrame:
    """The usual columns are there even when no run has them, so that a script works on any store."""
    rows = [flat(record) | {IMPORTED_TAG: IMPORTED_TAG in record.tags} for record in records]
    usual = (*FIELDS, *PARAMS, *COUNTS, *REALS, *TAGS, IMPORTED_TAG)
    others = sorted({key for row in rows for key in row} - set(usual))
    metrics = {key for record in records for key in record.metrics}
    frame = pd.DataFrame(rows, columns=[*usual, *others], dtype=object)
    return pd.DataFrame({name: _typed(name, frame[name], name in metrics) for name in frame})


def to_records(frame: pd.DataFrame) -> list[Record]:
    """What decides whether a run counts and is proved: its factors, usual tags and times. Its id is its row number."""

    def present(columns: Sequence[str]) -> list[dict[str, str]]:
        rows = frame[list(columns)].astype("string").fillna("").to_numpy(object).tolist()
        return [{key: value for key, value in zip(columns, row, strict=True) if value} for row in rows]

    ends = frame.end_time.dt.as_unit("ms").astype("int64").tolist()
    rows = zip(frame.status.tolist(), present(tuple(FACTORS)), present(TAGS), frame.imported, ends, strict=True)
    return [
        Record(
            run_id=str(row),
            experiment="",
            name="",
            status=status,
            params=params,
            metrics={},
            tags=tags | {IMPORTED_TAG: "true"} if imported else tags,
            start_time=end,
            end_time=end,
        )
        for row, (status, params, tags, imported, end) in enumerate(rows)
    ]


def _typed(name: str, values: pd.Series, is_metric: bool) -> pd.Series:
    if name == IMPORTED_TAG:
        return values.astype(bool)
    if name in ("start_time", "end_time"):
        return pd.to_datetime(values.astype("int64"), unit="ms", utc=True)
    if name in (*WHOLE_PARAMS, *COUNTS):
        return pd.to_numeric(values, errors="coerce").astype("Int64")
    if name in REALS or (is_metric and name not in (*FIELDS, *PARAMS, *TAGS)):
        return pd.to_numeric(values, errors="coerce").astype("float64")
    # A comparison on Arrow strings with gaps cannot be combined by & with one on an Int64 column.
    return values.astype("string[python]")
