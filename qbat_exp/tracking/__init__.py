"""The MLflow store, and the spool through which results reach it. No other package imports MLflow."""

import os
from pathlib import Path
from urllib.parse import unquote, urlsplit

from qbat_exp.errors import InputError
from qbat_exp.tracking.local import LocalStore
from qbat_exp.tracking.remote import RemoteStore
from qbat_exp.tracking.store import Store

DEFAULT_STORE = Path("runs", "mlflow.db")
_SQLITE = "sqlite:///"


def open_store(uri: str | os.PathLike[str] | None = None) -> Store:
    """The store at a tracking URI or a `.db` file. Unset means MLFLOW_TRACKING_URI, or else runs/mlflow.db.

    Nothing is read or created yet.
    """
    text = os.fspath(uri or os.environ.get("MLFLOW_TRACKING_URI") or DEFAULT_STORE)
    if text.startswith(_SQLITE):
        return LocalStore(Path(unquote(text.removeprefix(_SQLITE))))
    if "://" not in text and text.endswith(".db"):
        return LocalStore(Path(text))
    if urlsplit(text).scheme in ("", "file", "sqlite"):
        raise InputError(
            f"MLFLOW_TRACKING_URI={text} is not valid: it takes sqlite:///path/to/mlflow.db or a server's address"
        )
    return RemoteStore(text, DEFAULT_STORE.parent)
