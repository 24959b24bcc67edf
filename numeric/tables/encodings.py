"""A file as text, in whatever encoding it has."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from numeric.errors import DataError
from numeric.tables.files import File

MAX_LINE = 1_000_000
_SAMPLE = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# What Windows saves in, for the scripts other than Latin.
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "big5", "gb18030"]


@dataclass(frozen=True)
class Text:
    """A file whose encoding is known. It is read afresh each time, and never held whole."""

    file: File
    encoding: str
    line_count: int

    def lines(self) -> Iterator[str]:
        """Yield each line with a plain newline. Raises DataError for a line past the limit."""
        with self.file.stream() as raw, io.TextIOWrapper(raw, self.encoding, "replace") as stream:
            for row, line in enumerate(iter(partial(stream.readline, MAX_LINE + 1), ""), 1):
                if len(line) > MAX_LINE:
                    raise DataError(
                        f"{self.file.name}, row {row} is past the limit of {MAX_LINE:,} "
                        "characters; give a table with a line for each row"
                    )
                yield line


def as_text(file: File, encoding: str | None, notes: list[str]) -> Text:
    """Decode by the byte-order mark, as `encoding`, as UTF-8, or in the likeliest code page.

    A guessed code page is added to `notes`. Raises DataError if the file is not text.
    """
    name, head = file.name, file.head()
    marked = next((own for mark, own in _MARKS if head.startswith(mark)), None)
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding and re.fullmatch(r"utf.?(16|32)", encoding, re.IGNORECASE):
        encoding = f"utf-{encoding[-2:]}-le"  # Python would insist on a mark.
    encoding = marked or encoding
    try:
        return _checked(file, encoding or "utf-8", "strict")
    except LookupError:
        raise DataError(f"{encoding!r} is no known encoding; try utf-8 or cp1252") from None
    except UnicodeError:
        if encoding is not None:
            raise DataError(f"{name} is not valid {encoding}; save it again as UTF-8") from None
    lines = _lines_beyond_ascii(file)
    _require_one_encoding(lines, name)
    encoding = _code_page(b"".join(lines.values()))
    notes.append(f"{name} is not UTF-8, and was read as {encoding}; --encoding names another")
    return _checked(file, encoding, "replace")


def _checked(file: File, encoding: str, errors: str) -> Text:
    """Read the file through once, to count its lines and its unpacked size."""
    count = 0
    with file.stream() as raw, io.TextIOWrapper(raw, encoding, errors) as stream:
        while piece := stream.read(2**20):
            if "\0" in piece:
                raise DataError(f"{file.name} is not text; give the table as CSV, TSV or .xlsx")
            file.check_size(raw.tell())
            count += piece.count("\n")
    return Text(file, encoding, count)


def _lines_beyond_ascii(file: File) -> dict[int, bytes]:
    """The first of the lines that can show an encoding, by row number."""
    lines, size = {}, 0
    for row, line in enumerate(Text(file, "latin-1", 0).lines(), 1):
        if not line.isascii():
            lines[row] = line.encode("latin-1")
            if (size := size + len(line)) > _SAMPLE:
                break
    return lines


def _require_one_encoding(lines: dict[int, bytes], name: str) -> None:
    """Bytes of a code page hardly ever form UTF-8, so text that mostly does has been damaged."""
    texts = {row: line.decode(errors="replace") for row, line in lines.items()}
    whole = "".join(texts.values())
    if sum(not character.isascii() for character in whole) > 2 * whole.count("\ufffd"):
        row = next((row for row, text in texts.items() if "\ufffd" in text), None)
        place = name if row is None else f"{name}, row {row}"
        raise DataError(f"{place}: a character is not UTF-8, as the rest are; retype it")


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
