"""Records as rows of MLflow's SQLite tables. The tests hold them against what MLflow's client writes and reads."""

import math
import sqlite3
import sys
import time
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from qbat_exp.tracking.record import FORMAT_TAG, Record, own_tags

_LARGEST = sys.float_info.max  # MLflow's stand-in for infinity


def select(db: sqlite3.Connection, condition: str, values: Sequence[Any] = ()) -> list[Record]:
    """The ended runs of this package whose `run_uuid` meets the condition, oldest first."""

    def by_run(table: str, column: str = "value") -> dict[str, dict[str, Any]]:
        found: dict[str, dict[str, Any]] = defaultdict(dict)
        for run_id, key, value in db.execute(f"SELECT run_uuid, key, {column} FROM {table} WHERE {condition}", values):
            found[run_id][sys.intern(key)] = value
        return found

    params, tags = by_run("params"), by_run("tags")
    metrics = by_run("latest_metrics", "CASE WHEN is_nan THEN NULL ELSE value END")
    runs = db.execute(
        "SELECT run_uuid, experiments.name, runs.name, status, start_time, end_time "
        "FROM runs JOIN experiments USING (experiment_id) "
        f"WHERE runs.lifecycle_stage = 'active' AND status IN ('FINISHED', 'FAILED') AND {condition} ORDER BY end_time",
        values,
    )
    return [
        Record(
            run_id=run_id,
            experiment=experiment,
            name=name,
            status=status,
            start_time=start,
            end_time=end,
            params=params[run_id],
            metrics={key: math.nan if value is None else value for key, value in metrics[run_id].items()},
            tags=own_tags(tags[run_id]),
        )
        for run_id, experiment, name, status, start, end in runs
        if FORMAT_TAG in tags[run_id]
    ]


def insert(db: sqlite3.Connection, record: Record, artifact_root: str) -> None:
    run_id, ended = record.run_id, record.end_time
    db.execute(
        "INSERT INTO runs (run_uuid, name, status, start_time, end_time, artifact_uri, experiment_id, source_type, "
        "source_name, entry_point_name, user_id, source_version, lifecycle_stage) "
        "VALUES (?, ?, ?, ?, ?, ?, ?, 'UNKNOWN', '', '', 'unknown', '', 'active')",
        (
            *(run_id, record.name, record.status, record.start_time, ended),
            *(f"{artifact_root}/{run_id}/artifacts", _experiment_id(db, record.experiment, artifact_root)),
        ),
    )
    for table, values in (("params", record.params), ("tags", record.tags | {"mlflow.runName": record.name})):
        rows = [(run_id, key, value) for key, value in values.items()]
        db.executemany(f"INSERT INTO {table} (run_uuid, key, value) VALUES (?, ?, ?)", rows)
    metrics = [
        (run_id, key, 0.0 if math.isnan(value) else min(max(value, -_LARGEST), _LARGEST), ended, math.isnan(value))
        for key, value in record.metrics.items()
    ]
    for table in ("metrics", "latest_metrics"):
        db.executemany(
            f"INSERT INTO {table} (run_uuid, key, value, timestamp, step, is_nan) VALUES (?, ?, ?, ?, 0, ?)", metrics
        )


def _experiment_id(db: sqlite3.Connection, name: str, artifact_root: str) -> int | None:
    found = db.execute("SELECT experiment_id, lifecycle_stage FROM experiments WHERE name = ?", (name,)).fetchone()
    if found and found[1] == "active":
        return found[0]
    if found:  # an experiment deleted in the UI keeps its name, and would hide new runs
        db.execute("UPDATE experiments SET name = ? WHERE name = ?", (f"{name} (deleted {found[0]})", name))
    now = round(time.time() * 1000)
    return db.execute(
        "INSERT INTO experiments (name, artifact_location, lifecycle_stage, creation_time, last_update_time) "
        "VALUES (?, ?, 'active', ?, ?)",
        (name, artifact_root, now, now),
    ).lastrowid
