"""The limits on users' tables apply to what is unpacked, and to the rows that are kept."""

import gzip
import zipfile

import pytest

from numeric.errors import DataError
from numeric.tables import files, grids, workbooks
from numeric.transitions import read_population
from tests.numeric.published import AGES, FERTILITY, LIFE, F, M, figures, rows

MANY = "country,year,age,nLx\n" + "".join(
    rows(f"C{n}", str(year), AGES, (F if (n, year) == (40, 2001) else M)["Lx"])
    for n in range(60)
    for year in (2000, 2001)
)


@pytest.mark.parametrize("size", [files.MAX_MEGABYTES * 2**20 + 1, 10**10])
def test_a_file_past_the_limit_is_not_opened(tmp_path, size):
    with (tmp_path / "over.csv").open("wb") as file:
        file.truncate(size)
    with pytest.raises(DataError, match="limit of 2000 MB"):
        read_population(tmp_path / "over.csv")


def test_a_packed_file_is_measured_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_MEGABYTES", 1)
    text = b"age,mx\n" + b"0,1\n" * 2**19
    (tmp_path / "t.gz").write_bytes(gzip.compress(text))
    with zipfile.ZipFile(tmp_path / "t.zip", "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("t.csv", text)
    for name in ("t.gz", "t.zip"):
        with pytest.raises(DataError, match="limit of 1 MB"):
            read_population(tmp_path / name)


def test_the_strings_of_a_workbook_have_a_limit(tmp_path):
    with zipfile.ZipFile(tmp_path / "t.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        file.writestr("xl/sharedStrings.xml", bytes(workbooks.MAX_STRINGS * 2**20 + 1))
    with pytest.raises(DataError, match="limit of 50 MB"):
        read_population(tmp_path / "t.xlsx")


def test_rows_are_chosen_while_they_are_read(tmp_path, monkeypatch):
    monkeypatch.setattr(grids, "MAX_ROWS", 300)
    (tmp_path / "many.csv").write_text(MANY)
    sources = [tmp_path / "many.csv", FERTILITY]
    found = figures(sources, where={"country": "C40"}, year=2001)
    assert found == pytest.approx(figures([LIFE, FERTILITY]))
    with pytest.raises(DataError, match=r"no row has '59'; choose from C59$"):
        read_population(sources, where={"country": "59"})
    with pytest.raises(DataError, match="limit of 300 rows; choose some rows with --where"):
        read_population(sources)
    monkeypatch.setattr(grids, "MAX_SCANNED_ROWS", 1000)
    with pytest.raises(DataError, match="limit of 1,000 rows; split the file"):
        read_population(sources, year=2001)
