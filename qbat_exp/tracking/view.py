"""The experiment tags that make MLflow's UI open on a comparison: a kind, a description and a saved view.

The view is what the UI's "Save as new view" writes. MLflow does not document it, so a browser test follows the link.
"""

import json
from collections.abc import Mapping
from typing import Any

VIEW = "qbat_exp"
_VIEW_TAG = f"mlflow.sharedViewState.{VIEW}"
_KIND_TAG = "mlflow.experimentKind"
_DESCRIPTION_TAG = "mlflow.note.content"
_CREATED = 1_790_000_000_000  # fixed, so that a view that is up to date is not written again
# Widths in pixels. The results come first, since a run's name repeats its factors. The UI skips what no run has.
_COLUMNS = {
    "metrics.`m`": 60,
    "metrics.`cx`": 75,
    "metrics.`depth`": 75,
    "metrics.`success`": 90,
    "tags.`verification`": 100,
    "tags.`verification.proved`": 150,
    "params.`circuit`": 90,
    "params.`synthesis`": 95,
    "params.`uncompute`": 100,
    "params.`topology`": 95,
    "params.`topology.name`": 120,
    "params.`direction`": 90,
    "params.`order`": 70,
    "params.`layout`": 95,
    "params.`opt_level`": 90,
    "params.`seed`": 70,
    "params.`circuit.path`": 260,
}
_RUN_NAME = "attributes.`Run Name`"
_STARTED = "runDateAndNestInfo"  # it can be neither hidden nor moved, so it is cut down to its status icon


def link(address: str, experiment_id: str) -> str:
    return f"{address}/#/experiments/{experiment_id}/runs?workflowType=machine_learning&viewStateShareKey={VIEW}"


def tags_to_set(held: Mapping[str, str], description: str, has_m: bool) -> dict[str, str]:
    """What the user has chosen or written in the UI stays. Circuits from files have no m."""
    wanted = {}
    if _DESCRIPTION_TAG not in held:
        wanted[_DESCRIPTION_TAG] = description
    if "inferred" in held.get(_KIND_TAG, "inferred"):
        wanted[_KIND_TAG] = "custom_model_development"
    view = {"name": "CX and depth", "createdAt": _CREATED, "updatedAt": _CREATED, "state": json.dumps(_state(has_m))}
    if _VIEW_TAG not in held or f'"updatedAt": {_CREATED}' in held[_VIEW_TAG]:
        wanted[_VIEW_TAG] = json.dumps(view)
    return {key: value for key, value in wanted.items() if held.get(key) != value}


def _state(has_m: bool) -> dict[str, Any]:
    size = "m" if has_m else "qubits"
    columns = {key.replace("`m`", f"`{size}`"): width for key, width in _COLUMNS.items()}
    section = {"uuid": "comparison", "name": "Comparison", "display": True, "isReordered": True}
    charts = [
        {
            "uuid": f"{metric}-against-{size}",
            "type": "SCATTER",
            "xaxis": {"key": size, "type": "METRIC"},
            "yaxis": {"key": metric, "type": "METRIC"},
            "metricSectionId": section["uuid"],
            "runsCountToCompare": 10_000,
            "isGenerated": False,
            "deleted": False,
        }
        for metric in ("cx", "depth")
    ]
    return {
        "orderByKey": "metrics.`m`" if has_m else "tags.`mlflow.runName`",
        "orderByAsc": True,
        "selectedColumns": list(columns),
        "columnOrder": [_RUN_NAME, _STARTED, *columns],
        "columnWidths": {_RUN_NAME: 300, _STARTED: 44, **columns},
        "runsHiddenMode": "SHOW_ALL",  # or a chart has the first ten runs only
        "compareRunCharts": charts,
        "compareRunSections": [section | {"columns": 1, "cardHeight": 460}],
        "isAccordionReordered": True,
    }
