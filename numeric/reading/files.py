"""A file's bytes, and its text in whatever encoding it has."""

from __future__ import annotations

import codecs
import re
from itertools import islice
from pathlib import Path

from numeric.errors import DataError

MAX_MEGABYTES = 200
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or locked Excel workbook; save it as .xlsx or CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"%PDF": "a PDF; give the table as CSV or .xlsx",
}
# What Windows saves in, for the scripts other than Latin.
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "big5", "gb18030"]


def load(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            # One read up to the limit would set all of that memory aside, however small the file.
            megabytes = iter(lambda: file.read(2**20), b"")
            data = b"".join(islice(megabytes, MAX_MEGABYTES + 1))
    except OSError as error:
        raise DataError(f"cannot read {path}: {error.strerror}; check the name") from None
    check_size(len(data), path)
    for start, what in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise DataError(f"{path} is {what}")
    return data


def check_size(size: int, path: Path) -> None:
    if size > MAX_MEGABYTES * 2**20:
        raise DataError(f"{path} is past the limit of {MAX_MEGABYTES} MB; keep only what you need")


def decode(data: bytes, path: Path, encoding: str | None, notes: list[str]) -> str:
    """The text, by its byte-order mark, as `encoding`, as UTF-8, or in the likeliest code page."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    head = data[:400]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise DataError(f"{encoding!r} is no known encoding; try utf-8 or cp1252") from None
    except UnicodeError:
        if encoding is not None:
            raise DataError(f"{path} is not valid {encoding}; save it again as UTF-8") from None
        _require_one_encoding(data, path)
        encoding = _code_page(data)
        text = data.decode(encoding, errors="replace")
        notes.append(f"{path} is not UTF-8, and was read as {encoding}; --encoding names another")
    if "\0" in text:
        raise DataError(f"{path} is not text; give the table as CSV, TSV or .xlsx")
    return text


def _require_one_encoding(data: bytes, path: Path) -> None:
    """Bytes of a code page hardly ever form UTF-8, so text that mostly does has been damaged."""
    text = data.decode(errors="replace")
    if len(re.findall("[^\0-\x7f]", text)) > 2 * text.count("\ufffd"):
        row = text.count("\n", 0, text.index("\ufffd")) + 1
        raise DataError(f"{path}, row {row}: a character is not UTF-8, as the rest are; retype it")


def _code_page(data: bytes) -> str:
    # Detectors misjudge the few accents of a western table, but do well on whole foreign words.
    head = data[:100_000].rpartition(b"\n")[0] or data[:100_000]
    if b"\0" in data or not re.search(rb"[\x80-\xff]{3}", head):
        return "cp1252"
    # A few names are too little for a detector, but everyday Chinese has a block of its own.
    characters = re.findall(rb"[\x80-\xff].?", head)
    everyday = [c for c in characters if re.fullmatch(rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]", c)]
    if len(everyday) >= 0.9 * len(characters) and _decodes(head, "gb18030"):
        # Korean has the first 25 of those 40 rows, and Chinese soon strays from them.
        is_korean = len(set(everyday)) > 4 and max(characters) < b"\xc9"
        return "cp949" if is_korean else "gb18030"
    from charset_normalizer import from_bytes

    lines = (line for line in head.splitlines() if not line.isascii())
    best = from_bytes(b"\n".join(lines), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _decodes(data: bytes, encoding: str) -> bool:
    return "\ufffd" not in data.decode(encoding, errors="replace")
