"""Write a file whole or not at all, and say what was written."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from qbat_exp.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write to, which takes the place of `path` if all goes well."""
    if os.path.isdir(path):
        raise InputError(f"cannot write {path}: it is a folder")
    draft = path.parent / f".{path.name}.{os.getpid()}.draft"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        draft.replace(path)
    except FileExistsError:
        raise InputError(f"cannot write {path}: {path.parent} is a file") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_bytes(text.encode())


def outcome(stem: Path, suffixes: str, written: bool, lacking: list[str]) -> str:
    """The line that reports a figure or a table."""
    if not written:
        return f"{stem.name}: no data: {'; '.join(lacking)}"
    return f"{stem}{suffixes}" + (f": partial: {'; '.join(lacking)}" if lacking else "")


def require_written(kind: str, unwritten: set[str]) -> None:
    if unwritten:
        raise InputError(f"the store has no runs for {kind} {', '.join(sorted(unwritten))}")
