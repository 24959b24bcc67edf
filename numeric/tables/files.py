"""A file's bytes, and its text in whatever encoding it has."""

from __future__ import annotations

import codecs
import io
import re
from itertools import islice
from pathlib import Path

from numeric.errors import DataError

MAX_MEGABYTES = 100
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


def load(path: Path, most: int = MAX_MEGABYTES) -> bytes:
    try:
        check_size(path.stat().st_size, path, most)
        with path.open("rb") as file:
            # One read up to the limit would set all of that memory aside, however small the file.
            megabytes = iter(lambda: file.read(2**20), b"")
            data = b"".join(islice(megabytes, most + 1))
    except OSError as error:
        raise DataError(f"cannot read {path}: {error.strerror}; check the name") from None
    check_size(len(data), path, most)  # A pipe has no size until it is read.
    for start, what in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise DataError(f"{path} is {what}")
    return data


def check_size(size: int, path: Path, most: int = MAX_MEGABYTES) -> None:
    if size > most * 2**20:
        raise DataError(f"{path} is past the limit of {most} MB; keep only what you need")


def as_utf8(data: bytes, path: Path, encoding: str | None, notes: list[str]) -> bytes:
    """The text, by its byte-order mark, as `encoding`, as UTF-8, or in the likeliest code page."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:400]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding and re.fullmatch(r"utf.?(16|32)", encoding, re.IGNORECASE):
        encoding = f"utf-{encoding[-2:]}-le"  # Python would insist on a mark.
    encoding = marked or encoding
    try:
        text = _recoded(data, encoding or "utf-8", "strict")
    except LookupError:
        raise DataError(f"{encoding!r} is no known encoding; try utf-8 or cp1252") from None
    except UnicodeError:
        if encoding is not None:
            raise DataError(f"{path} is not valid {encoding}; save it again as UTF-8") from None
        _require_one_encoding(data, path)
        encoding = _code_page(data)
        text = _recoded(data, encoding, "replace")
        notes.append(f"{path} is not UTF-8, and was read as {encoding}; --encoding names another")
    if b"\0" in text:
        raise DataError(f"{path} is not text; give the table as CSV, TSV or .xlsx")
    return text


def _recoded(data: bytes, encoding: str, errors: str) -> bytes:
    """As UTF-8 with plain newlines. One whole string could take four bytes a character."""
    stream, result = io.TextIOWrapper(io.BytesIO(data), encoding, errors), io.BytesIO()
    while piece := stream.read(2**20):
        result.write(piece.encode())
    return result.getvalue()


def _require_one_encoding(data: bytes, path: Path) -> None:
    """Bytes of a code page hardly ever form UTF-8, so text that mostly does has been damaged."""
    text, damage = _recoded(data, "utf-8", "replace"), "\ufffd".encode()
    # Each character outside ASCII has one byte of 0xC0 or more.
    if len(text.translate(None, bytes(range(0xC0)))) > 2 * text.count(damage):
        row = text.count(b"\n", 0, text.index(damage)) + 1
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
