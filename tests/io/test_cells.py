"""Cells are what their file's format says that they are."""

import zipfile
from datetime import date

import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH
from spreadsheets import folder, ods, read, workbook

import teamhire_cp as th

SHEETS = {
    "Staff": "Name,Cost,Skills / ida,10,go",
    "Projects": "Job,Skills,Start / app,go,2027-01-04",
}
WHOLE = th.Instance([th.Expert("ida", 10, ["go"])], [th.Project("app", ["go"], start="2027-01-04")])


def rewritten(path, *changes):
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name).decode() for name in old.namelist()}
    for before, after in changes:
        assert any(before in text for text in parts.values())
        parts = {name: text.replace(before, after) for name, text in parts.items()}
    with zipfile.ZipFile(path, "w") as new:
        for name, text in parts.items():
            new.writestr(name, text)
    return path


def dated(path, flags=""):
    return read(path, f"--use dates {flags}").replace(name=None)


@pytest.mark.parametrize(
    ("cell", "flags"),
    [
        ("Mon 04/01/27", "--dates dmy"),
        ("Mon 1/4/27", ""),
        ("Mo., 04.01.2027", ""),
        ("04/01/2027 (Monday)", ""),
        ("04/01/2027 09:00 CET", "--dates dmy"),
        ("01/04/2027 9:00 AM America/New_York", "--dates mdy"),
        ("Mon Jan 04 2027 09:00:00 GMT+0100 (Central European Time)", ""),
    ],
)
def test_a_weekday_or_a_zone_beside_a_date(tmp_path, cell, flags):
    projects = [["Job", "Skills", "Start"], ["app", "go", cell]]
    assert dated(folder(tmp_path, staff=SHEETS["Staff"], projects=projects), flags) == WHOLE


def test_other_words_beside_a_date_are_refused(tmp_path):
    with pytest.raises(th.InputError, match="is no date"):
        dated(
            folder(
                tmp_path, staff=SHEETS["Staff"], projects="Job,Skills,Start / app,go,and 04/01/2027"
            )
        )


def test_a_strict_workbook(tmp_path):
    path = rewritten(
        workbook(tmp_path, **SHEETS),
        ("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"),
        (
            "schemas.openxmlformats.org/officeDocument/2006/rel",
            "purl.oclc.org/ooxml/officeDocument/rel",
        ),
    )
    assert dated(path) == WHOLE


@pytest.mark.parametrize("number_format", [14, 31, 57, 0])
def test_days_that_count_from_1904(tmp_path, number_format):
    def from_a_mac(book):
        book.epoch, cell = MAC_EPOCH, book["Projects"]["C2"]
        cell.value, cell.number_format = date(2027, 1, 4), "mm-dd-yy"

    path = workbook(tmp_path, from_a_mac, **SHEETS)
    assert dated(rewritten(path, ('numFmtId="14"', f'numFmtId="{number_format}"'))) == WHOLE


def test_a_formula_is_0_only_if_it_was_calculated(tmp_path):
    path = workbook(tmp_path, **SHEETS | {"Staff": "Name,Cost,Skills / ida,=5-5,go"})
    with zipfile.ZipFile(path) as archive:
        empty = "<v />" if b"<v />" in archive.read("xl/worksheets/sheet1.xml") else "<v></v>"
    with pytest.raises(th.InputError, match=r"row 2, column 'Cost'.*without a saved value"):
        dated(rewritten(path, (empty, "<v>0</v>")))
    calculated = rewritten(path, (' fullCalcOnLoad="1"', ""))
    assert dated(calculated) == WHOLE.replace(experts=[th.Expert("ida", 0, ["go"])])


@pytest.mark.parametrize(
    ("kind", "shown"), [("string", "#N/A"), ("string", "Err:502"), ("error", "#NV")]
)
def test_an_error_in_an_ods_cell_is_no_skill(tmp_path, kind, shown):
    cell = (
        f'<table:table-cell office:value-type="{kind}"><text:p>{shown}</text:p></table:table-cell>'
    )
    with pytest.raises(th.InputError, match=f"row 2, column 'Skills'.*{shown}, the error value"):
        read(ods(tmp_path, **SHEETS | {"Staff": [["Name", "Skills"], ["ida", cell]]}))


def test_a_cell_too_long_for_excel_says_that_it_is_cut(tmp_path, caplog):
    work = [th.Project(f"{number:0100}", ["go"]) for number in range(400)]
    instance = th.Instance([th.Expert("ida", 1, ["go"])], work)
    th.write_result(instance, th.solve(instance), tmp_path / "plan.xlsx")
    cell = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Team"]["E2"].value
    names, _, note = cell.partition(" ... ")
    assert set(names.split("; ")) < set(instance.project_by_id)
    assert "cut short" in note
    assert "sheet Team, cell E2 is cut short" in caplog.text
