"""A store behind an MLflow server, or in a database other than SQLite, reached through MLflow's client."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import Any

from qbat_exp.errors import StoreError
from qbat_exp.tracking import server_files
from qbat_exp.tracking.client import mlflow_client
from qbat_exp.tracking.counting import is_repeat
from qbat_exp.tracking.record import FORMAT_TAG, IDENTITY_TAG, RESULT_TAG, Record, own_tags
from qbat_exp.tracking.spool import Spool
from qbat_exp.tracking.store import Refused, Store


class Unreachable(StoreError):
    pass


class RemoteStore(Store):
    records_per_write = 8

    def __init__(self, uri: str, home: Path) -> None:
        self._uri = uri
        self.location = re.sub(r"//[^/]*@", "//", uri).rstrip("/")
        self.spool = Spool(home.resolve() / "spool" / f"server-{sha256(self.location.encode()).hexdigest()[:12]}")
        self._last_known = self.spool.folder / "known.jsonl"

    @cached_property
    def _client(self) -> Any:
        return mlflow_client(self._uri)

    def records(self) -> list[Record]:
        with self._talking():
            names = self._experiment_names()
            ended = _ended(self._search(names, f"tags.{FORMAT_TAG} != ''"), names)
        for version in {record.tags[FORMAT_TAG] for record in ended}:
            self._require_known_format(version)
        return sorted(ended, key=lambda record: record.end_time)

    def computed(self) -> list[Record]:
        """While a server that was reached before is down, its last answer stands in."""
        try:
            records = [record for record in self.records() if not record.imported]
        except Unreachable:
            if not self._last_known.is_file():
                raise
            return list(self._recall())
        self._remember(records, "w")
        return records

    def artifacts(self, run_id: str, scratch: Path) -> Path:
        (scratch / run_id).mkdir(parents=True, exist_ok=True)
        with self._talking():
            if server_files.on_servers_disk(self._uri, self._client.get_run(run_id).info.artifact_uri):
                return server_files.download(self._uri, run_id, scratch / run_id)
            return Path(self._client.download_artifacts(run_id, "", str(scratch / run_id)))

    def prepare(self) -> None:
        """The server owns its database."""

    def write(self, records: Sequence[Record]) -> None:
        with self._talking():
            names = self._experiment_names()
            for record in records:
                try:
                    self._send(record, names)
                except Exception as error:
                    self._experiment_names()  # if the server still answers, the trouble is with this record
                    raise Refused(self._reason(error)) from None
                self._remember([record], "a")

    def set_tags(self, tags: Mapping[str, Mapping[str, str]]) -> None:
        with self._talking():
            client = self._client
            from mlflow.entities import RunTag

            for run_id, values in tags.items():
                client.log_batch(run_id, tags=[RunTag(*tag) for tag in values.items()])

    def _send(self, record: Record, names: dict[str, str]) -> None:
        from mlflow.entities import Metric, Param

        same_point = list(self._search(names, f"tags.{IDENTITY_TAG} = '{_hex(record.tags[IDENTITY_TAG])}'"))
        begun = next((run for run in same_point if run.data.tags.get(RESULT_TAG) == record.run_id), None)
        if begun is None:
            if is_repeat(record, _ended(same_point, names)):
                return
            tags = record.tags | {RESULT_TAG: record.run_id}
            begun = self._client.create_run(self._experiment_id(record, names), record.start_time, tags, record.name)
        if begun.info.status != "RUNNING":
            return
        run_id = begun.info.run_id
        metrics = [Metric(key, value, record.end_time, 0) for key, value in record.metrics.items()]
        self._client.log_batch(run_id, metrics, [Param(*item) for item in record.params.items()])
        if server_files.on_servers_disk(self._uri, begun.info.artifact_uri):
            server_files.upload(self._uri, run_id, self.spool.artifacts(record))
        else:
            self._client.log_artifacts(run_id, str(self.spool.artifacts(record)))
        self._client.set_terminated(run_id, record.status, record.end_time)

    def _experiment_id(self, record: Record, names: dict[str, str]) -> str:
        if record.experiment not in names.values():
            found = self._client.get_experiment_by_name(record.experiment)
            if found and found.lifecycle_stage == "active":  # another client has just made it
                return found.experiment_id
            if found:  # a deleted experiment keeps its name, and only an active one can be renamed
                self._client.restore_experiment(found.experiment_id)
                try:
                    self._client.rename_experiment(found.experiment_id, f"{found.name} (deleted {found.experiment_id})")
                finally:
                    self._client.delete_experiment(found.experiment_id)
            names[self._client.create_experiment(record.experiment)] = record.experiment
        return next(key for key, name in names.items() if name == record.experiment)

    def _experiment_names(self) -> dict[str, str]:
        experiments = _pages(lambda token: self._client.search_experiments(page_token=token))
        return {experiment.experiment_id: experiment.name for experiment in experiments}

    def _search(self, names: dict[str, str], condition: str) -> Iterator[Any]:
        return _pages(lambda token: self._client.search_runs(list(names), condition, page_token=token))

    def _remember(self, records: Sequence[Record], mode: str) -> None:
        lines = [json.dumps(asdict(record)) + "\n" for record in records if not record.imported]
        with suppress(OSError), open(self._last_known, mode) as file:
            file.writelines(lines)

    def _recall(self) -> Iterator[Record]:
        for line in self._last_known.read_text().splitlines():
            with suppress(ValueError):  # torn by a kill
                yield Record(**json.loads(line))

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except Refused:
            raise
        except Exception as error:  # MLflow passes on the errors of whichever HTTP or database library it used
            raise Unreachable(f"cannot use the MLflow store at {self.location}: {self._reason(error)}") from None

    def _reason(self, error: BaseException) -> str:
        while (deeper := error.__cause__ or error.__context__) is not None:
            error = deeper
        return str(error).replace(self._uri, self.location).partition("\n")[0][:300]


def _pages(fetch: Callable[[str | None], Any]) -> Iterator[Any]:
    page = fetch(None)
    yield from page
    while page.token:
        page = fetch(page.token)
        yield from page


def _hex(text: str) -> str:
    """An identity may come from an imported file, and goes into a query."""
    return re.sub(r"[^0-9a-f]", "", text)


def _ended(runs: Iterable[Any], names: dict[str, str]) -> list[Record]:
    return [_record(run, names) for run in runs if run.info.status in ("FINISHED", "FAILED")]


def _record(run: Any, names: dict[str, str]) -> Record:
    return Record(
        run_id=run.info.run_id,
        experiment=names[run.info.experiment_id],
        name=run.info.run_name,
        status=run.info.status,
        start_time=run.info.start_time,
        end_time=run.info.end_time,
        params=run.data.params,
        metrics=run.data.metrics,
        tags=own_tags(run.data.tags),
    )
