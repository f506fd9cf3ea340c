"""Figures, tables and verdicts from the store. Nothing here compiles a circuit. Only `load_runs` is public."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["load_runs"]


def load_runs(uri: str | os.PathLike[str] | None = None) -> pd.DataFrame:
    """Every run of the store, oldest first, a row each, with the stored names as columns.

    Failed, repeated and imported runs are all there. `uri` is a tracking URI or a `.db` file; unset means
    MLFLOW_TRACKING_URI, or else runs/mlflow.db.
    """
    from qbat_exp.tracking import open_store

    from .frame import to_frame

    return to_frame(open_store(uri).records())
