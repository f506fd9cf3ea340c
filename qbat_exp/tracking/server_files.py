"""The artifacts of runs that a server keeps under a path of its own disk, as it does when it serves a local store.

MLflow's client would take that path for one on the client's machine.
"""

from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from qbat_exp.errors import StoreError

_LARGEST_POST = 10 * 2**20


def on_servers_disk(tracking_uri: str, artifact_uri: str) -> bool:
    return urlsplit(tracking_uri).scheme in ("http", "https") and urlsplit(artifact_uri).scheme in ("", "file")


def upload(uri: str, run_id: str, folder: Path) -> None:
    sizes = {file.name: file.stat().st_size for file in folder.iterdir()}
    for name, size in sizes.items():
        data = (folder / name).read_bytes()
        if 0 < size <= _LARGEST_POST:
            _ask(uri, "POST", "/ajax-api/2.0/mlflow/upload-artifact", {"run_uuid": run_id, "path": name}, data)
        else:  # the proxy has no limit, and under `qbat_exp ui` its folder is that of the store
            _ask(uri, "PUT", f"/api/2.0/mlflow-artifacts/artifacts/{run_id}/artifacts/{name}", {}, data)
    if lost := sorted(sizes.items() - _sizes(uri, run_id).items()):
        raise StoreError(
            f"{lost[0][0]} ({lost[0][1]:,} bytes) did not reach its run. Serve the store with `python -m qbat_exp ui`"
        )


def download(uri: str, run_id: str, folder: Path) -> Path:
    for name in _sizes(uri, run_id):
        answer = _ask(uri, "GET", "/get-artifact", {"run_uuid": run_id, "path": name})
        (folder / Path(name).name).write_bytes(answer.content)
    return folder


def _sizes(uri: str, run_id: str) -> dict[str, int]:
    files = _ask(uri, "GET", "/api/2.0/mlflow/artifacts/list", {"run_id": run_id}).json().get("files", [])
    return {file["path"]: int(file.get("file_size", 0)) for file in files if not file.get("is_dir")}


def _ask(uri: str, method: str, endpoint: str, query: dict[str, str], data: bytes | None = None) -> Any:
    from mlflow.utils.credentials import get_default_host_creds
    from mlflow.utils.rest_utils import augmented_raise_for_status, http_request

    answer = http_request(get_default_host_creds(uri), endpoint, method, params=query, data=data)
    augmented_raise_for_status(answer)
    return answer
