"""Put runs from elsewhere into a store, marked as imported, and only once."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from uuid import uuid4

from qbat_exp.tracking.local import LocalStore
from qbat_exp.tracking.record import IMPORTED_TAG, Record
from qbat_exp.tracking.store import Store

from ..frame import FIELDS, flat


def add_imported(
    store: Store, records: Iterable[Record], origin: str, artifacts: Callable[[Record], Mapping[str, bytes]]
) -> str:
    """Add the runs that the store does not hold yet, and say how many they were."""
    store.spool.require_writable()
    store.prepare()
    store.drain()  # what an interrupted import left waiting counts as held
    held = {_content(record) for record in store.records()}
    offered = {_content(record): record for record in records}
    new = [record for content, record in offered.items() if content not in held]
    bare = []
    for record in new:
        marked = replace(record, run_id=uuid4().hex, tags=record.tags | {IMPORTED_TAG: origin})
        files = artifacts(record)
        if files or not isinstance(store, LocalStore):
            store.spool.add(marked, files)
        else:  # a spool folder for each of thousands of rows would take longer than storing them
            bare.append(marked)
    for start in range(0, len(bare), store.records_per_write):
        store.write(bare[start : start + store.records_per_write])
    store.drain()
    return f"Imported {len(new):,} runs into {store.location}; {len(offered) - len(new):,} were there already."


def _content(record: Record) -> str:
    """What stays the same when a run travels. A server gives it a new id, and reference rows have no times."""
    values = {key: value for key, value in flat(record).items() if key not in (*FIELDS, IMPORTED_TAG) and value != ""}
    # Adding zero turns -0.0, which neither CSV nor SQLite keeps, into 0.0.
    return json.dumps({key: v + 0.0 if isinstance(v, float) else v for key, v in values.items()}, sort_keys=True)
