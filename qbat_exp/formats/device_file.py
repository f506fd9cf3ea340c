"""Read a device's edge list from JSON or CSV."""

import json
import re
from functools import lru_cache
from json.decoder import JSONArray  # type: ignore[attr-defined]
from json.scanner import py_make_scanner  # type: ignore[attr-defined]
from typing import Any

import rustworkx

from qbat_exp.formats.device_csv import NUMBER, Row, csv_rows
from qbat_exp.formats.text_files import MEGABYTE, FilePath, Malformed, decode, line_at, quoted, read_bytes

MAX_BYTES = 4 * MEGABYTE
MAX_SITES = 10_000

_JSON_START = re.compile(r"^[ \t]*[\[{]", re.MULTILINE)


def read_edges(path: FilePath) -> list[tuple[int, int]]:
    """The edges of a connected device whose sites are numbered from 0: each once, sorted, the lower site first."""
    try:
        return list(_edges(read_bytes(path, MAX_BYTES)))
    except Malformed as error:
        raise error.in_file(path) from None


@lru_cache(maxsize=8)
def _edges(data: bytes) -> tuple[tuple[int, int], ...]:
    text = decode(data)
    rows, sites = _json_rows(text) if _JSON_START.search(text) else (csv_rows(text), None)
    lines: dict[tuple[int, int], int] = {}
    for line, ends in rows:
        if len(ends) != 2:
            raise Malformed(f"an edge needs two sites, and this one has {len(ends)}", line)
        low, high = sorted(_site(end, line) for end in ends)
        if low == high:
            raise Malformed(f"the edge joins site {low} to itself", line)
        if sites is not None and high >= sites:
            raise Malformed(f"there is no site {high} on a device of {sites} sites, numbered from 0", line)
        lines.setdefault((low, high), line)
    if not lines:
        raise Malformed("there are no edges. Write one pair of site numbers a line, or JSON such as [[0, 1], [1, 2]]")
    _require_connected(lines, sites or 1 + max(high for _, high in lines))
    return tuple(sorted(lines))


def _whole_number(value: object) -> int | None:
    """Spreadsheets and NumPy write 3 as 3.0, 3,0 or 3.0e+00."""
    text = str(value).strip()
    number = float(text.replace(",", ".")) if NUMBER.fullmatch(text) else -1.0
    return int(number) if number >= 0 and number.is_integer() else None


def _site(value: object, line: int) -> int:
    if (site := _whole_number(value)) is None:
        raise Malformed(f"{quoted(value)} is not a site number, which is a whole number from 0", line)
    if site >= MAX_SITES:
        raise Malformed(f"site {quoted(value)} is past the limit of {MAX_SITES:,} sites", line)
    return site


def _require_connected(lines: dict[tuple[int, int], int], sites: int) -> None:
    graph: rustworkx.PyGraph = rustworkx.PyGraph()
    graph.extend_from_edge_list(list(lines))
    if lone := set(range(sites)).difference(*lines):
        raise Malformed(f"the device is disconnected: site {min(lone)} has no edge. Number sites from 0, without gaps")
    reached = rustworkx.node_connected_component(graph, 0)
    for (low, _), line in lines.items():
        if low not in reached:
            raise Malformed(f"the device is disconnected: no path leads from site 0 to site {low}", line)


def _json_rows(text: str) -> tuple[list[Row], int | None]:
    document, starts = _parse_json(text)
    sites = None
    if isinstance(document, dict):
        fields = {key.lower(): value for key, value in document.items()}
        sites, document = fields.get("sites", fields.get("n_qubits")), fields.get("edges", fields.get("coupling_map"))
    if not isinstance(document, list):
        raise Malformed('the object needs a list of pairs under "edges" or "coupling_map"')
    count = _whole_number(sites)
    if sites is not None and not 2 <= (count or 0) <= MAX_SITES:
        raise Malformed(f"the number of sites is {quoted(sites)}, and must be from 2 to {MAX_SITES:,}")
    rows: list[Row] = []
    offset = starts[id(document)]
    line = line_at(text, offset)
    for edge in document:
        if not isinstance(edge, list):
            raise Malformed(f"edge {len(rows) + 1} is {quoted(edge)}, not a pair such as [0, 1]", line)
        line += text.count("\n", offset, starts[id(edge)])
        offset = starts[id(edge)]
        rows.append((line, edge))
    return rows, count


def _parse_json(text: str) -> tuple[Any, dict[int, int]]:
    """The document, and where each of its lists starts, by `id`. Only the pure-Python scanner can tell that."""
    starts = {}

    def parse_array(position: tuple[str, int], scan: Any) -> tuple[list[Any], int]:
        values, end = JSONArray(position, scan)
        starts[id(values)] = position[1]
        return values, end

    decoder: Any = json.JSONDecoder()
    decoder.parse_array = parse_array
    decoder.scan_once = py_make_scanner(decoder)
    try:
        return decoder.decode(text), starts
    except json.JSONDecodeError as error:
        found = text[error.pos :].partition("\n")[0]
        raise Malformed(f"not valid JSON: {error.msg}, found {quoted(found)}", error.lineno) from error
    except (RecursionError, ValueError) as error:
        raise Malformed("the JSON is nested too deeply, or has too long a number, for an edge list") from error
