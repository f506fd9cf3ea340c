"""The reproducibility bundle: a ZIP file of runs, their artifacts, the environment, and a SHA-256 manifest."""

import json
import lzma
import re
import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from qbat_exp.errors import InputError, StoreError
from qbat_exp.tracking.record import Record
from qbat_exp.tracking.store import Store

from ..columns import KINDS, USUAL_KINDS, columns_of, flat
from ..output import replacing
from .arrival import add_imported
from .environment import environment_json
from .rows import read_runs, runs_csv

BUNDLE_FORMAT = 1
MAX_FILES = 1_000_000
MAX_FILE_BYTES = 256 * 10**6
MAX_TOTAL_BYTES = 20 * 10**9
_MANIFEST, _RUNS, _ENVIRONMENT = "manifest.json", "runs.csv", "environment.json"
_ARTIFACT = re.compile(r"artifacts/([0-9a-f]{32})/([A-Za-z0-9_][A-Za-z0-9_.-]{0,99})")
_UNREADABLE = (BadZipFile, OSError, EOFError, RuntimeError, ValueError, zlib.error, lzma.LZMAError)


def export_bundle(store: Store, records: Sequence[Record], path: Path) -> str:
    digests = {}
    with replacing(path) as draft, ZipFile(draft, "w", ZIP_DEFLATED) as bundle:
        for name, content in _contents(store, records):
            bundle.writestr(name, content, ZIP_STORED if name.endswith(".gz") else ZIP_DEFLATED)
            digests[name] = sha256(content).hexdigest()
        columns = dict(sorted(columns_of(records).items()))
        metrics = [name for name, (kind, _) in columns.items() if kind == "metrics"]
        added = {name: column for name, column in columns.items() if name not in USUAL_KINDS}
        manifest = {"format_version": BUNDLE_FORMAT, "metrics": metrics, "columns": added, "sha256": digests}
        bundle.writestr(_MANIFEST, json.dumps(manifest, indent=1))
        _require_within_limits(bundle.infolist(), path)
    circuits = sum(name.endswith("/compiled.qpy.gz") for name in digests)
    wrote = f"Wrote {path}: {len(records):,} runs, {circuits:,} with circuits, {path.stat().st_size / 1e6:,.1f} MB."
    compiled = (record.run_id for record in records if "cx" in record.metrics and not record.imported)
    if lost := sum(f"artifacts/{run_id}/compiled.qpy.gz" not in digests for run_id in compiled):
        wrote += f" The circuits of {lost:,} were not found. If a server stored them, export through that server."
    return wrote


def import_bundle(store: Store, path: Path) -> str:
    try:
        with ZipFile(path) as bundle:
            manifest = _checked_manifest(bundle, path)
            records = read_runs(bundle.read(_RUNS), f"{path}: {_RUNS}", manifest["metrics"], manifest.get("columns"))
            files: dict[str, dict[str, str]] = defaultdict(dict)
            for found in filter(None, map(_ARTIFACT.fullmatch, manifest["sha256"])):
                files[found[1]][found[2]] = found[0]
            return add_imported(
                store, records, "bundle", lambda run: {name: bundle.read(at) for name, at in files[run.run_id].items()}
            )
    except (InputError, StoreError):
        raise
    except _UNREADABLE as error:
        raise InputError(f"{path} cannot be read as a bundle: {getattr(error, 'strerror', None) or error}") from None


def _contents(store: Store, records: Sequence[Record]) -> Iterator[tuple[str, bytes]]:
    yield _RUNS, runs_csv(flat(records)).encode()
    yield _ENVIRONMENT, environment_json(records).encode()
    for record in records:
        with TemporaryDirectory() as scratch:
            for file in sorted(store.artifacts(record.run_id, Path(scratch)).glob("*")):
                name = f"artifacts/{record.run_id}/{file.name}"
                if file.is_file() and _ARTIFACT.fullmatch(name):
                    yield name, file.read_bytes()


def _require_within_limits(entries: list[ZipInfo], path: Path) -> None:
    sizes = [entry.file_size for entry in entries]  # zipfile yields no more than an entry declares
    if len(sizes) > MAX_FILES or max(sizes, default=0) > MAX_FILE_BYTES or sum(sizes) > MAX_TOTAL_BYTES:
        raise InputError(
            f"{path} is past the limits of a bundle: {MAX_FILES:,} files, {MAX_FILE_BYTES / 1e6:g} MB in one file "
            f"and {MAX_TOTAL_BYTES / 1e9:g} GB in all"
        )


def _checked_manifest(bundle: ZipFile, path: Path) -> dict[str, Any]:
    """The manifest, once every file in the bundle has been held against it."""

    def refusal(reason: str) -> InputError:
        return InputError(f"{path}: {reason}. Nothing was imported")

    _require_within_limits(bundle.infolist(), path)
    names = [name for name in bundle.namelist() if not name.endswith("/")]
    if _MANIFEST not in names:
        raise refusal(f"it has no {_MANIFEST}, so it is no bundle")
    manifest = json.loads(b"".join(_chunks(bundle, _MANIFEST)))
    version = manifest.get("format_version") if isinstance(manifest, dict) else None
    if isinstance(version, int) and version > BUNDLE_FORMAT:
        raise refusal(f"its format is {version}, and this release reads up to {BUNDLE_FORMAT}. Upgrade qbat_exp")
    if version != BUNDLE_FORMAT or not _well_formed(manifest):
        raise refusal(f"{_MANIFEST} is malformed")
    digests = manifest["sha256"]
    if len(set(names)) != len(names):
        raise refusal("it holds two files of one name")
    if absent := sorted({*digests, _RUNS, _ENVIRONMENT} - set(names)):
        raise refusal(f"{absent[0][:200]!r} is missing")
    for name in (name for name in names if name != _MANIFEST):
        if name not in (_RUNS, _ENVIRONMENT) and not _ARTIFACT.fullmatch(name):
            raise refusal(f"{name[:200]!r} is not a name that a bundle may hold")
        if name not in digests:
            raise refusal(f"{name} is not in the manifest")
        digest = sha256()
        for chunk in _chunks(bundle, name):
            digest.update(chunk)
        if digest.hexdigest() != digests[name]:
            raise refusal(f"{name} does not match its SHA-256 in the manifest")
    return manifest


def _well_formed(manifest: dict[str, Any]) -> bool:
    metrics = manifest.get("metrics")
    named = isinstance(metrics, list) and all(isinstance(name, str) for name in metrics)
    columns = manifest.get("columns", {})
    described = isinstance(columns, dict) and all(
        isinstance(pair, list) and len(pair) == 2 and pair[0] in KINDS and isinstance(pair[1], str)
        for pair in columns.values()
    )
    return named and described and isinstance(manifest.get("sha256"), dict)


def _chunks(bundle: ZipFile, name: str) -> Iterator[bytes]:
    with bundle.open(name) as file:
        while chunk := file.read(2**20):
            yield chunk
