"""The rows of an edge list in CSV, as people and spreadsheets write it."""

import csv
import re
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import Any

from qbat_exp.formats.text_files import Malformed, quoted

NUMBER = re.compile(r"[-+]?[0-9]+([.,][0-9]+)?(e[-+]?[0-9]+)?", re.IGNORECASE)
Row = tuple[int, list[Any]]  # a line number, and cells as written

_DELIMITERS = ";\t|, "
_SAMPLED_LINES = 2_000
# But not a spreadsheet's #N/A or #REF!, which is a lost edge.
_QUOTED_OR_COMMENT = re.compile(r'("[^"\n]*")|#(?!N/A|[A-Z/0]+[!?]).*')
_LIKE_AN_EDGE = re.compile(r'[\s"]*[0-9]+(\.0+)?"?[;|,\s]+"?[0-9]+(\.0+)?([;|,\s"]|$)')
_TOTAL = re.compile(r"((grand |sub)?totals?|sum):?", re.IGNORECASE)  # a spreadsheet's sums would pass for an edge
_COLUMN_NAMES = (("source", "target"), ("control", "target"), ("from", "to"), ("a", "b"), ("u", "v"))


def csv_rows(text: str) -> Iterator[Row]:
    """The two ends of each edge. Rows without an edge are titles or the header, but only above the first edge."""
    lines = _QUOTED_OR_COMMENT.sub(lambda match: match[1] or "", text).split("\n")
    delimiter = max(_DELIMITERS, key=lambda mark: _fit(lines, mark))
    rows = list(_rows(lines, delimiter))
    first = next((index for index, (_, cells) in enumerate(rows) if _starts_the_edges(cells)), len(rows))
    # A title split at its spaces may hold "from" and "to" by chance.
    widest = max((len(cells) for _, cells in rows[first:]), default=0) if delimiter == " " else len(text)
    header: list[str] = []
    for index, (line, cells) in enumerate(rows[:first]):
        if _LIKE_AN_EDGE.match(lines[line - 1]):
            raise Malformed(f"this edge is not split by {quoted(delimiter)}, as the others are", line)
        header = [cell.lower() for cell in cells]
        if len(header) <= widest and (columns := _named_columns(header)):
            return (_named_ends(row, columns, len(header)) for row in rows[index + 1 :])
    edges = rows[first:]
    skipped = _columns_before_the_sites(header, [cells for _, cells in edges])
    return (_leading_ends(line, cells[skipped:]) for line, cells in edges)


def _fit(lines: list[str], delimiter: str) -> tuple[int, int]:
    """One delimiter serves the whole file: that which gives most rows two numbers, and then has them first."""
    sample = islice(filter(str.strip, lines), _SAMPLED_LINES)
    numeric = [[bool(NUMBER.fullmatch(cell.strip(' \t"'))) for cell in _split(line, delimiter)] for line in sample]
    paired = [row for row in numeric if sum(row) >= 2]
    return len(paired), sum(all(row[:2]) for row in paired)


def _split(line: str, delimiter: str) -> list[str]:
    try:
        return next(_reader([line], delimiter), [])
    except csv.Error:
        return []


def _reader(lines: list[str], delimiter: str) -> Any:
    spaced = (" ".join(line.split()) if delimiter == " " else line for line in lines)
    return csv.reader((line + "\n" for line in spaced), delimiter=delimiter, skipinitialspace=True)


def _rows(lines: list[str], delimiter: str) -> Iterator[Row]:
    reader, line = _reader(lines, delimiter), 1
    try:
        for cells in reader:
            swallowed = (_split(inside, delimiter) for cell in cells for inside in cell.split("\n")[1:])
            if any(_has_pair([cell.strip() for cell in inside]) for inside in swallowed):
                raise Malformed("a quote is not closed on its line, and would hide the edges below", line)
            if any(cells := [cell.strip() for cell in cells]) and not _TOTAL.fullmatch(cells[0]):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise Malformed(f"not valid CSV: {error}", line) from error


def _has_pair(cells: list[str]) -> bool:
    return any(NUMBER.fullmatch(one) and NUMBER.fullmatch(other) for one, other in pairwise(cells))


def _starts_the_edges(cells: list[str]) -> bool:
    """A damaged first edge must not pass for a header, but a title such as "Device with 27 sites" must."""
    numeric = [bool(NUMBER.fullmatch(cell)) for cell in cells if cell]
    return numeric[0] or (len(numeric) == 2 and numeric[1]) or _has_pair(cells)


def _named_columns(header: list[str]) -> list[int] | None:
    names = next((names for names in _COLUMN_NAMES if set(names) <= set(header)), None)
    return None if names is None else [header.index(name) for name in names]


def _named_ends(row: Row, columns: list[int], named: int) -> Row:
    line, cells = row
    if any(cell.isdecimal() for cell in cells[named:]):
        raise Malformed("the row has more columns than the header names. Name every column", line)
    return line, [cells[column] for column in columns if column < len(cells)]


def _columns_before_the_sites(header: list[str], rows: list[list[str]]) -> int:
    """Columns of labels, empty ones, and the unnamed row numbers of a data frame."""
    width = min(map(len, rows), default=0)
    numbered = (column for column in range(width) if any(NUMBER.fullmatch(cells[column]) for cells in rows))
    skipped = min(next(numbered, 0), max(width - 2, 0))
    return skipped + (len(header) >= width > skipped + 2 and not header[skipped] and all(header[skipped + 1 :][:2]))


def _leading_ends(line: int, cells: list[str]) -> Row:
    if any(cell.isdecimal() for cell in cells[2:]):
        raise Malformed("more than two columns hold whole numbers. Name the two sites' columns source and target", line)
    return line, cells[:2]
