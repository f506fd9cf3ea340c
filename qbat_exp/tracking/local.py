"""A store in one SQLite file, with its artifacts beside it.

MLflow makes the tables, and rows go into them directly. A run then appears whole in one transaction and is never left
running, and writing or reading thousands takes a second instead of minutes. The tests read them back through MLflow.
"""

import sqlite3
import sys
import time
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from qbat_exp.errors import StoreError
from qbat_exp.tracking import database
from qbat_exp.tracking.counting import is_repeat
from qbat_exp.tracking.record import FORMAT_TAG, IDENTITY_TAG, IMPORTED_TAG, Record
from qbat_exp.tracking.spool import Spool
from qbat_exp.tracking.store import Store

_TAGGED = "SELECT run_uuid FROM tags WHERE key = "


class LocalStore(Store):
    records_per_write = 500

    def __init__(self, path: Path) -> None:
        self.path = path.expanduser().resolve()
        self.location = str(path)
        self.spool = Spool(self.path.parent / "spool" / self.path.name)

    def records(self) -> list[Record]:
        return self._read("1")

    def computed(self) -> list[Record]:
        return self._read(f"run_uuid NOT IN ({_TAGGED} '{IMPORTED_TAG}')")

    def artifacts(self, run_id: str, scratch: Path | None = None) -> Path:
        return database.artifact_root(self.path) / run_id / "artifacts"

    def prepare(self) -> None:
        if not database.exists(self.path):
            database.create(self.path)

    def write(self, records: Sequence[Record]) -> None:
        self.prepare()
        with database.transaction(self.path, writing=True) as db:
            asked = [record.tags.get(IDENTITY_TAG) for record in records]
            same_points = f"run_uuid IN ({_TAGGED} '{IDENTITY_TAG}' AND value IN ({', '.join('?' * len(asked))}))"
            held = defaultdict(list)
            for run in _select(db, same_points, asked):
                held[run.tags.get(IDENTITY_TAG)].append(run)
            for record, identity in zip(records, asked, strict=True):
                stored = db.execute("SELECT 1 FROM runs WHERE run_uuid = ?", (record.run_id,)).fetchone()
                if not stored and not is_repeat(record, held[identity]):
                    self._move_artifacts(record)
                    self._insert(db, record)
                    held[identity].append(record)

    def _read(self, condition: str) -> list[Record]:
        if not self._open():
            return []
        with database.transaction(self.path) as db:
            return _select(db, condition)

    def _open(self) -> bool:
        if not database.exists(self.path):
            return False
        with database.transaction(self.path) as db:
            for (version,) in db.execute("SELECT DISTINCT value FROM tags WHERE key = ?", (FORMAT_TAG,)).fetchall():
                self._require_known_format(version)
        with suppress(StoreError):  # a read-only copy can still be read
            database.relocate(self.path)
        return True

    def _move_artifacts(self, record: Record) -> None:
        source, target = self.spool.artifacts(record), self.artifacts(record.run_id)
        if source.is_dir() and not target.is_dir():
            target.parent.mkdir(parents=True, exist_ok=True)
            source.rename(target)

    def _insert(self, db: sqlite3.Connection, record: Record) -> None:
        run_id, ended = record.run_id, record.end_time
        db.execute(
            "INSERT INTO runs (run_uuid, name, status, start_time, end_time, artifact_uri, experiment_id, source_type, "
            "source_name, entry_point_name, user_id, source_version, lifecycle_stage) "
            "VALUES (?, ?, ?, ?, ?, ?, ?, 'UNKNOWN', '', '', 'unknown', '', 'active')",
            (
                *(run_id, record.name, record.status, record.start_time, ended),
                *(self.artifacts(run_id).as_uri(), self._experiment_id(db, record.experiment)),
            ),
        )
        for table, values in (("params", record.params), ("tags", record.tags | {"mlflow.runName": record.name})):
            rows = [(run_id, key, value) for key, value in values.items()]
            db.executemany(f"INSERT INTO {table} (run_uuid, key, value) VALUES (?, ?, ?)", rows)
        for table in ("metrics", "latest_metrics"):
            db.executemany(
                f"INSERT INTO {table} (run_uuid, key, value, timestamp, step, is_nan) VALUES (?, ?, ?, ?, 0, 0)",
                [(run_id, key, value, ended) for key, value in record.metrics.items()],
            )

    def _experiment_id(self, db: sqlite3.Connection, name: str) -> int | None:
        found = db.execute("SELECT experiment_id, lifecycle_stage FROM experiments WHERE name = ?", (name,)).fetchone()
        if found and found[1] == "active":
            return found[0]
        if found:  # an experiment deleted in the UI keeps its name, and would hide new runs
            db.execute("UPDATE experiments SET name = ? WHERE name = ?", (f"{name} (deleted {found[0]})", name))
        now = round(time.time() * 1000)
        return db.execute(
            "INSERT INTO experiments (name, artifact_location, lifecycle_stage, creation_time, last_update_time) "
            "VALUES (?, ?, 'active', ?, ?)",
            (name, database.artifact_root(self.path).as_uri(), now, now),
        ).lastrowid


def _select(db: sqlite3.Connection, condition: str, values: Sequence[Any] = ()) -> list[Record]:
    def by_run(table: str) -> dict[str, dict[str, Any]]:
        found: dict[str, dict[str, Any]] = defaultdict(dict)
        for run_id, key, value in db.execute(f"SELECT run_uuid, key, value FROM {table} WHERE {condition}", values):
            found[run_id][sys.intern(key)] = value
        return found

    params, metrics, tags = map(by_run, ("params", "latest_metrics", "tags"))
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
            metrics=metrics[run_id],
            tags={key: value for key, value in tags[run_id].items() if not key.startswith("mlflow.")},
        )
        for run_id, experiment, name, status, start, end in runs
        if FORMAT_TAG in tags[run_id]
    ]
