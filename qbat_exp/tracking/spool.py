"""Results on their way to the store: a folder each, which appears whole or not at all."""

import json
import os
import shutil
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from tempfile import TemporaryFile

from qbat_exp.errors import StoreError
from qbat_exp.tracking.record import Record

_ABANDONED_AFTER_SECONDS = 3600


@dataclass(frozen=True)
class Spool:
    folder: Path

    def require_writable(self) -> None:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with TemporaryFile(dir=self.folder, buffering=0) as probe:
                probe.write(b"\n")
        except OSError as error:
            raise self._cannot_write(error) from None

    def add(self, record: Record, artifacts: Mapping[str, bytes]) -> None:
        draft = self.folder / f"{record.run_id}.draft"
        files = {f"artifacts/{name}": content for name, content in artifacts.items()}
        try:
            (draft / "artifacts").mkdir(parents=True)
            for name, content in (files | {"record.json": json.dumps(asdict(record)).encode()}).items():
                (draft / name).write_bytes(content)
            draft.rename(self._entry(record))
        except OSError as error:
            shutil.rmtree(draft, ignore_errors=True)
            raise self._cannot_write(error) from None

    def waiting(self) -> Iterator[Record]:
        for entry in sorted(self.folder.glob("*.result")):
            try:
                yield Record(**json.loads((entry / "record.json").read_bytes()))
            except (FileNotFoundError, ValueError):
                # Half removed, or torn by a power cut. Its point is stored already, or will be compiled again.
                shutil.rmtree(entry, ignore_errors=True)

    def artifacts(self, record: Record) -> Path:
        return self._entry(record) / "artifacts"

    def remove(self, record: Record) -> None:
        # The record goes first, so that a kill cannot leave it without its artifacts.
        (self._entry(record) / "record.json").unlink(missing_ok=True)
        shutil.rmtree(self._entry(record), ignore_errors=True)

    def remove_abandoned_drafts(self) -> None:
        for draft in self.folder.glob("*.draft"):
            with suppress(FileNotFoundError):
                if time.time() - os.path.getmtime(draft) > _ABANDONED_AFTER_SECONDS:
                    shutil.rmtree(draft, ignore_errors=True)

    def _entry(self, record: Record) -> Path:
        return self.folder / f"{record.run_id}.result"

    def _cannot_write(self, error: OSError) -> StoreError:
        return StoreError(f"cannot write results to {self.folder}: {error.strerror}")
