"""The reader: files as people really have them."""

import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

from numeric.errors import DataError
from numeric.tables import AGE, Layout, by_age, read_table

KNOWN = {"age": AGE, "women": "women", "rate": "rate"}
CLEAN = "age,women,rate\n0-4,1200,0.5\n5-9,1100000,0.25\n10-14,900,0.125\n15+,80,1.5\n"
EUROPEAN = "age;women;rate\n0-4;1.200;0,5\n5-9;1.100.000;0,25\n10-14;900;0,125\n15+;80;1,5\n"
EXPECTED = [0, 5, 10, 15], True, [1200, 1100000, 900, 80], [0.5, 0.25, 0.125, 1.5]


@pytest.fixture
def read(tmp_path):
    def read(content, **layout):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, KNOWN, Layout(**layout))

    return read


def contents(table):
    table, ages = by_age(table, table.require("age"))
    women, rates = (table.numbers(table.require(role)).tolist() for role in ("women", "rate"))
    return ages.starts.tolist(), ages.open, women, rates


def ages_of(*labels):
    table, ages = by_age(read_table({"age": labels}, KNOWN), 0)
    return ages.starts.tolist(), ages.open, ages.end, table.notes


SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows": ("Côte d’Ivoire\n" + CLEAN).replace("\n", "\r\n").encode("cp1252"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "    ").replace("5-9", "5 - 9").replace("15+", "15 +"),
    "decimal commas": EUROPEAN,
    "delimiter declared": "sep=;\n" + EUROPEAN,
    "thousands": CLEAN.replace("1200", '"1,200"').replace("1100000", '"11,00,000"'),
    "thin spaces": CLEAN.replace("1200", "1\u202f200").replace("1100000", "1 100 000"),
    "capitals and units": CLEAN.replace("age,women,rate", "AGE GROUP, Women (number) ,RATE"),
    "titles": "Table 3: women, rate, age\nAge,\n\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n,,\n\n"),
    "a row of dashes": CLEAN.replace("rate\n", "rate\n,-,-\n"),
    "footnotes": CLEAN + "\nSource: the census, 1981\n1 Provisional figures\n* estimated\n",
    "a footnote with a comma": CLEAN + "Adapted from the census, 1981\n",
    "a row of units": CLEAN.replace("rate\n", "rate\nyears,number,(per woman)\n"),
    "full-width digits": CLEAN.replace("0.125", "０．１２５"),
    "comments": CLEAN.replace("10-14", "# checked\n10-14"),
    "a total": CLEAN + "All ages,1102180,\n",
    "total fertility": CLEAN + "TFR (15-49),,3.28\nTotal fertility rate,,3.28\nGRR,,1.6\n",
    "a header twice": CLEAN.replace("10-14", "age,women,rate\n10-14"),
    "empty columns": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "any order": "\n".join([CLEAN.split()[0], *CLEAN.split()[:0:-1]]),
    "R's row names": "age women rate\n"
    + "".join(f'"{n}" {line.replace(",", " ")}\n' for n, line in enumerate(CLEAN.split()[1:], 1)),
}


@pytest.mark.parametrize("name", SAME)
def test_every_form_of_a_file_reads_the_same(read, name):
    assert contents(read(SAME[name])) == EXPECTED


def test_frames_and_arrays_read_the_same(read):
    ages, _, women, rates = EXPECTED
    frame = pd.DataFrame({"age": [*ages[:-1], "15+"], "women": women, "rate": rates})
    for source in (frame, frame.set_index("age"), frame.to_records(), frame.to_dict()):
        assert contents(read_table(source, KNOWN)) == EXPECTED
    with pytest.raises(DataError, match="age has 2, rate has 1"):
        read_table({"age": [0, 5], "rate": np.ones(1)}, KNOWN)


def test_a_workbook_with_dates_for_ages(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["About these figures", "none"])
    sheet = book.create_sheet("Data")
    labels = ["0-4", datetime.datetime(2024, 9, 5), datetime.datetime(2014, 10, 1), "15+"]
    for row in (
        ["A title"],
        [],
        ["age", "women", "rate"],
        *zip(labels, *EXPECTED[2:], strict=True),
    ):
        sheet.append(row)
    book.save(path)
    assert contents(read_table(path, KNOWN)) == EXPECTED
    book.copy_worksheet(sheet).title = "Other"
    book.save(path)
    with pytest.raises(DataError, match="tables on Data, Other; choose one with --sheet"):
        read_table(path, KNOWN)
    assert contents(read_table(path, KNOWN, Layout(sheet="other"))) == EXPECTED


def test_a_code_page_is_named_and_can_be_chosen(read):
    content = "name,rate\nŁódź,1\n".encode("cp1250")
    assert "read as cp1252" in read(content).notes[0]
    assert read(content, encoding="cp1250").texts(0) == ["Łódź"]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", ["北京"]),
        ("gbk", ["北京", "上海", "广东省", "黑龙江"]),
        ("big5", ["臺北市", "高雄市", "新竹縣"]),
        ("cp932", ["東京都", "大阪府", "北海道"]),
        ("cp949", ["서울", "경기도"]),
        ("cp1251", ["Москва", "Тверь", "Омск"]),
        ("cp1253", ["Αθήνα", "Πάτρα", "Κρήτη"]),
    ],
)
def test_a_few_names_show_the_code_page_of_their_script(read, encoding, names):
    content = "name,rate\n" + "".join(f"{name},1\n" for name in names)
    assert read(content.encode(encoding)).texts(0) == names


@pytest.mark.parametrize("content", ['age,women\n0,"1,200"\n', "age;women\n0;1.200\n"])
def test_a_mark_that_could_be_either_is_never_guessed(read, content):
    with pytest.raises(DataError, match=r"row 2, column women: .* 1.2 or 1200.*--decimal"):
        read(content).numbers(1)
    assert {read(content, decimal=mark).numbers(1)[0] for mark in ".,"} == {1.2, 1200}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("900", "9OO"), "row 4, column women: '9OO' is not a number"),
        (CLEAN.replace("900", "-900"), "row 4, column women: -900 is negative"),
        (CLEAN.replace("900", "."), "row 4, column women: the value is missing"),
        (CLEAN.replace("900", "1e999"), "row 4, column women: '1e999' is not a number"),
        (CLEAN.replace("0.25", "0,25"), "row 3: there are 4 cells under 3 names"),
        (CLEAN.replace("0.25", '"0,25"'), "row 3, column rate: 0,25 does not use the decimal"),
        (CLEAN.replace(",", " ").replace(" 900", ""), "row 4: there are 2 cells under 3 names"),
        (CLEAN.replace("5-9", "0-4"), "row 3: age 0-4 comes twice"),
        (CLEAN.replace("5-9", "5-7"), "row 4: the age group 5-7 is followed by 10-14"),
        (CLEAN.replace("5-9", "five"), "row 3, column age: 'five' is not an age"),
        (CLEAN.replace("women", "femmes"), "no column is women.*--column women=NAME"),
        (CLEAN.replace("women", "rate"), "no column is women"),
        ("age,women,rate\n", "a header but no rows"),
        ("", "holds no table"),
        (f"Réunion, Curaçao\n{CLEAN}".encode() + b"\xe9", "row 7: a character is not UTF-8"),
        (CLEAN.replace("80,1.5", ".,."), "row 5, column women: the value is missing"),
        (b"PK\x03\x04 and no more", "not a sound .xlsx"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
        (b"\x89PNG\r\n\x1a\n\0", "is not text"),
    ],
)
def test_a_fault_is_named_with_its_place(read, content, message):
    with pytest.raises(DataError, match=message):
        contents(read(content))


def test_a_flag_maps_an_unknown_name(read):
    table = read(
        CLEAN.replace("age,women", "Alter,Frauen"), columns={"age": "alter", "women": "Frauen"}
    )
    assert contents(table) == EXPECTED


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ((0, 5, 10), ([0, 5, 10], False, None)),
        ((0, 1, 5), ([0, 1, 5], False, None)),
        (("0", "1 - 4", "5–79", "80 +"), ([0, 1, 5, 80], True, None)),
        (("109", "110+"), ([109, 110], True, None)),
        (("12-", "13", "14"), ([12, 13, 14], False, None)),
        (("<1", "1 to 4 years", "5 and over"), ([0, 1, 5], True, None)),
        (("Y_LT5", "Y5-9", "Y_GE10"), ([0, 5, 10], True, None)),
        (("Under 15", "15-64", "65+"), ([0, 15, 65], True, None)),
        (("<20", "20-24", "25-29"), ([15, 20, 25], False, 30)),
        (("15-19", "20-24"), ([15, 20], False, 25)),
        (("15-20", "20-25"), ([15, 20], False, 25)),
        (("[15,20)", "[20,25)"), ([15, 20], False, 25)),
    ],
)
def test_widths_come_from_the_ages(labels, expected):
    assert ages_of(*labels)[:3] == expected


@pytest.mark.parametrize(
    "spoilt", [("05-Sep", "Oct-14"), ("9-May", "14-Oct"), ("5/9/2024", "10/1/2014"), (45540, 41913)]
)
def test_ages_that_became_dates_are_repaired_with_a_notice(spoilt):
    starts, _, end, (notice,) = ages_of("0-4", *spoilt, "15-19")
    assert (starts, end) == ([0, 5, 10, 15], 20)
    assert "as 5-9" in notice
    assert "as 10-14" in notice


def test_a_row_that_seems_to_be_missing_is_noted():
    assert "at 10 is twice as wide" in ages_of(0, 5, 10, 20, 25)[3][0]
    assert not ages_of(0, 1, 5, 10, 20, 30)[3]


def test_dates_that_fit_no_sequence_are_refused():
    with pytest.raises(DataError, match="has made the date 05-Aug"):
        ages_of("0-4", "05-Aug", "Oct-14", "15-19")
