"""One MLflow run as plain data. docs/store.md describes the format."""

from dataclasses import dataclass, field
from typing import NamedTuple
from uuid import uuid4

FORMAT_VERSION = 1
FORMAT_TAG = "format_version"
IDENTITY_TAG = "identity"
IMPORTED_TAG = "imported"


class Outcome(NamedTuple):
    """What a sweep's summary shows of a run."""

    verification: str
    cx: float | None
    depth: float | None
    detail: str


@dataclass(frozen=True, kw_only=True)
class Record:
    experiment: str
    name: str
    status: str
    """`FINISHED` or `FAILED`."""
    params: dict[str, str]
    metrics: dict[str, float]
    tags: dict[str, str]
    start_time: int
    """Milliseconds since the epoch, as MLflow counts."""
    end_time: int
    run_id: str = field(default_factory=lambda: uuid4().hex)
    forced: bool = False
    """Store it even if its point has a finished run."""

    @property
    def settles(self) -> str | None:
        """The identity of the point that this run spares from being compiled again, if any."""
        return self.tags.get(IDENTITY_TAG) if self.status == "FINISHED" and IMPORTED_TAG not in self.tags else None

    @property
    def outcome(self) -> Outcome:
        detail = self.tags.get("verification.detail", "")
        return Outcome(self.tags.get("verification", ""), self.metrics.get("cx"), self.metrics.get("depth"), detail)
