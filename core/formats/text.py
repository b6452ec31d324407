"""Bytes to text, however the file was saved."""

import codecs
from typing import NamedTuple

from ..errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
"""For the bytes that are not UTF-8, so that a file pasted together from both reads too."""


class Decoded(NamedTuple):
    text: str
    """Every line ends in a line feed alone."""
    guessed: bool
    """The bytes are in a code page, and nothing says which."""


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * high.count(0) > len(high) and 4 * low.count(0) < len(low):
            return encoding
    return None


def _tidy(text: str) -> str:
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").rstrip("\x1a")


def decode(data: bytes) -> Decoded:
    evident, guessed = _evident_encoding(data), False
    try:
        text = data.decode(evident or "utf-8")
    except UnicodeDecodeError as error:
        if evident:
            line = data[: error.start].decode(evident, "replace").count("\n") + 1
            raise InputError(f"Line {line}: the text is damaged or cut off here.") from None
        text, guessed = data.decode("utf-8", "surrogateescape").translate(_WESTERN), True
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"Line {line}: this is not text. The file is binary or damaged.")
    return Decoded(_tidy(text), guessed)


def opening(data: bytes) -> str:
    """The start of a file, decoded well enough to recognise it."""
    return _tidy(data[: 2**17].decode(_evident_encoding(data) or "utf-8", "replace"))
