"""Serve the MLflow UI for the local store, on loopback only."""

import os
import socket
import sys
from typing import NoReturn
from urllib.parse import quote

from qbat_exp.errors import InputError
from qbat_exp.tracking import database, open_store
from qbat_exp.tracking.client import OFFLINE
from qbat_exp.tracking.local import LocalStore

_HOST = "127.0.0.1"


def serve(port: int) -> NoReturn:
    store = open_store()
    if not isinstance(store, LocalStore):
        raise InputError(f"MLFLOW_TRACKING_URI names {store.location}. Open that server's UI, or unset the variable")
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((_HOST, port))
        except (OSError, OverflowError) as error:
            raise InputError(f"--port {port} cannot be used ({error}). Choose a free one from 1024 to 65535") from None
    store.prepare()
    store.drain()
    print(f"{len(store.records()):,} runs in {store.location}. The UI is starting at http://{_HOST}:{port}")
    print('To see the runs, choose "Model training" at the top left, and an experiment.', flush=True)
    options = {
        "--backend-store-uri": f"sqlite:///{quote(str(store.path))}",
        "--artifacts-destination": database.artifact_root(store.path).as_uri(),
        "--host": _HOST,
        "--port": str(port),
        "--workers": "1",
    }
    command = [sys.executable, "-m", "mlflow", "server", *(word for option in options.items() for word in option)]
    # MLflow's job runner takes half a minute and gigabytes to start, and nothing here uses it.
    os.execve(sys.executable, command, {**os.environ, **OFFLINE, "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"})
