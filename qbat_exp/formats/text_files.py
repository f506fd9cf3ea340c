"""Read a user's file however it was saved, and report what is wrong with it in one form."""

import codecs
import re
from os import PathLike
from pathlib import Path

from qbat_exp.errors import InputError

FilePath = str | PathLike[str]
MEGABYTE = 10**6

# The little-endian mark of UTF-32 starts with that of UTF-16, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_INVISIBLE = {"\r\n": "\n", "\r": "\n", "\ufeff": "", "\u200b": "", "\x1a": "", "\xa0": " ", "\u202f": " "}
_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)  # left from a copy out of Markdown


class Malformed(Exception):
    """What a parser raises. Its caller knows the file, and calls `in_file`."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line

    def in_file(self, path: FilePath) -> InputError:
        return InputError(f"{path}, line {self.line}: {self}" if self.line else f"{path}: {self}")


def read_bytes(path: FilePath, limit: int) -> bytes:
    file = Path(path)
    try:
        if file.is_dir():
            raise Malformed("this is a folder, and a file is needed")
        with file.open("rb") as stream:
            return within_limit(stream.read(limit + 1), limit)
    except (OSError, ValueError) as error:
        raise Malformed(f"cannot be read: {getattr(error, 'strerror', None) or error}") from error


def within_limit(data: bytes, limit: int) -> bytes:
    if len(data) > limit:
        raise Malformed(f"the content is larger than the limit of {limit // MEGABYTE} MB")
    return data


def decode(data: bytes) -> str:
    r"""The text, with \n for every line end.

    >>> decode("t1 a\r\n".encode("utf-16"))
    't1 a\n'
    """
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None) or _unmarked(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise Malformed(f"not valid {encoding.upper()} text: {error.reason}") from error
        # Every keyword and number is ASCII, so the choice of code page only touches comments and labels.
        text = data.removeprefix(codecs.BOM_UTF8).decode("latin-1")
    for found, plain in _INVISIBLE.items():
        text = text.replace(found, plain)
    if "```" in text:
        text = _FENCE.sub("", text)
    if "\0" in text:
        raise Malformed("this is binary data, not text", line_at(text, text.index("\0")))
    if not text.strip():
        raise Malformed("the file is empty")
    return text


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def quoted(value: object) -> str:
    """A piece of a file, short enough for a message."""
    text = str(value)
    return repr(text if len(text) <= 40 else text[:37] + "...")


def _unmarked(data: bytes) -> str:
    """In UTF-16, every second byte of ASCII text is zero."""
    head = data[:200]
    if 4 * head[1::2].count(0) > len(head):
        return "utf-16-le"
    return "utf-16-be" if 4 * head[::2].count(0) > len(head) else "utf-8"
