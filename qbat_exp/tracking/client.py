"""MLflow's client, imported with nothing that phones home. Run as a module, it creates an empty store."""

import gc
import logging
import os
import sys
from typing import Any

OFFLINE = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_MODEL_CATALOG_URI": ""}
# Results wait on disk and are sent again, so a server that is down should be noticed at once.
_IMPATIENT = {
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "30",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}


def mlflow_client(uri: str) -> Any:
    os.environ.update(OFFLINE | {name: os.environ.get(name, value) for name, value in _IMPATIENT.items()})
    from mlflow import MlflowClient

    logging.getLogger("mlflow").setLevel(logging.ERROR)
    return MlflowClient(uri)


if __name__ == "__main__":
    gc.disable()  # collecting, here and at the exit, would be a quarter of this process's time
    mlflow_client(sys.argv[1]).search_experiments()
    gc.freeze()
