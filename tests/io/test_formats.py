import csv
import gzip
import io
import json
import random
import zipfile
from dataclasses import replace

import openpyxl
import pytest
from samples import seeds, with_rules

import teamhire_cp as th
from teamhire_cp.io import files
from teamhire_cp.io.cells import workbooks, xlsx

TEXTS = [
    "007",
    "NA",
    "=1+1",
    "'=x",
    "-",
    "@a",
    "+1",
    "a,b",
    "a;b",
    'a"b',
    "[x]",
    "李",
    "1.234",
    "TRUE",
    "Total",
    "id",
    "<b>",
    "a|b",
    "1e5",
    "#N/A",
]
V1 = {
    "version": 1,
    "name": "agency",
    "experts": [{"id": "ana", "cost": 5200.5, "limit": 2, "skills": ["python", "sql"]}],
    "projects": [{"id": "shop", "skills": ["python", "sql"]}],
}


def awkward(seed):
    r = random.Random(seed)
    if seed % 2:
        instance = with_rules(seed)
        return instance.replace(preferences=[th.Preference("e0", "p0", r.choice([-1, 1.234]))])

    def skills():
        return r.sample(TEXTS, r.randint(0, 3))

    experts = [
        th.Expert(
            n, r.choice([0, 1.234, 1234, 1e-7, 1 / 3, 10**20 + 1]), skills(), r.choice([None, 0, 3])
        )
        for n in r.sample(TEXTS, r.randint(0, 6))
    ]
    return th.Instance(
        experts, [th.Project(name, skills()) for name in r.sample(TEXTS, r.randint(0, 4))]
    )


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ".csv", ".tsv", ""])
def test_instances_round_trip(tmp_path, suffix):
    for seed in seeds(120):
        instance = awkward(seed).replace(name=f"n{seed}")
        paths = th.write(instance, tmp_path / f"n{seed}{suffix}")
        if suffix in (".csv", ".tsv"):
            tables = {path.stem.split("-")[1]: path for path in paths}
            assert th.read_tables(**tables) == instance.replace(name=None)
        else:
            assert th.read(tmp_path / f"n{seed}{suffix}") == instance


def test_data_frames_round_trip():
    for instance in map(awkward, seeds(120)):
        assert th.read_tables(**th.to_frames(instance)) == instance


def test_results_round_trip(tmp_path):
    for instance in map(awkward, seeds(40)):
        result = th.solve(instance)
        for suffix in (".json", ".csv", ".xlsx", ".html"):
            th.write_result(instance, result, tmp_path / f"r{suffix}")
        assert th.read_result(tmp_path / "r.json") == result
        rows = list(csv.DictReader(io.StringIO((tmp_path / "r.csv").read_text("utf-8-sig"))))
        assert {row["status"] for row in rows} == {result.status}
        assert {row["expert"].removeprefix("'") for row in rows} - {""} == set(result.team)
        assert [row[0] for row in openpyxl.load_workbook(tmp_path / "r.xlsx")["Team"].values][
            1:
        ] == list(result.team)
        assert list(th.to_frames(instance, result)["team"]["expert"]) == list(result.team)


def test_plain_instances_are_written_as_version_1(tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(V1 | {"comment": "ignored"}), "utf-16")
    th.write(th.read(tmp_path / "a.json"), tmp_path / "b.json")
    assert json.loads((tmp_path / "b.json").read_text()) == V1


def test_both_or_library_layouts(tmp_path):
    (tmp_path / "a").write_text("3 2\n 5 7\n 1 1\n 2 1 2\n 1 2\n")
    (tmp_path / "b").write_text("3 2\n5 2 1 2\n7 2 3 2\n")
    experts = (th.Expert("c1", 5, ["r1", "r2"]), th.Expert("c2", 7, ["r2", "r3"]))
    assert th.read(tmp_path / "a").experts == th.read(tmp_path / "b").experts == experts


TEXT = json.dumps(V1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT[:70], "line 1, column .*truncated"),
        (TEXT.replace("5200.5", "NaN"), r"experts\[0\] \(id 'ana'\): cost must be finite"),
        (TEXT.replace("5200.5", '"lots"'), "cost must be a number"),
        (TEXT.replace("5200.5", "9" * 5000), "too many digits"),
        (TEXT.replace('"limit"', '"limt"'), "unknown key 'limt' .did you mean 'limit'"),
        (TEXT.replace('"limit"', '"max_projects"'), "did you mean 'limit'"),
        (TEXT.replace('"projects"', '"Project"'), "did you mean 'projects'"),
        (TEXT.replace('"limit": 2', '"cost": 2'), "'cost' appears twice"),
        (TEXT.replace('"version": 1', '"version": 5'), "version 5 is newer"),
        (json.dumps(V1 | {"experts": V1["experts"] * 2}), r"experts\[1\].*duplicate id"),
        (
            json.dumps(V1 | {"rules": [{"rule": "must_hire", "expert": "ana"}]}),
            "did you mean 'must-hire'",
        ),
        (
            json.dumps(V1 | {"rules": [{"rule": "max-team-size", "size": 1, "project": "shop"}]}),
            "but no project",
        ),
        ("[" * 100_000, "nested too deeply"),
        ("999999999999 999999999999\n1 1", "claims"),
        ("3 2\n5 7\n1 1\n2 1", "truncated"),
        ("id,cost\n", "--experts and --projects"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_files_are_refused_with_place_and_cause(tmp_path, text, message):
    (tmp_path / "data").write_text(text)
    with pytest.raises(th.InputError, match=f"data: .*{message}"):
        th.read(tmp_path / "data")


def repacked(content, change):
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return packed.getvalue()


def damaged(content, r):
    place = r.randrange(len(content))
    junk = r.choice(
        [
            b"",
            b'"',
            b",",
            b"\n",
            b"\0",
            b"\xff",
            b"-",
            b"[]",
            b"{}",
            b"null",
            b"1e999",
            b".5",
            r.randbytes(3),
        ]
    )
    return (
        content[:place]
        if r.random() < 0.2
        else content[:place] + junk + content[place + r.choice([0, 1, 1, 9]) :]
    )


@pytest.mark.parametrize(
    "name", ["i.json", "i.xlsx", "i/experts.csv", "i/rules.csv", "r.json", "cover"]
)
def test_damaged_files_give_only_the_products_errors(tmp_path, name):
    instance, r = awkward(1), random.Random(0)
    for target in ("i.json", "i.xlsx", "i"):
        th.write(instance, tmp_path / target)
    th.write_result(instance, th.solve(instance), tmp_path / "r.json")
    (tmp_path / "cover").write_text("3 2\n 5 7\n 1 1\n 2 1 2\n 1 2\n")
    whole, refusals = (tmp_path / name).read_bytes(), []
    for turn in range(150 if name == "i.xlsx" else 500):
        inside = name == "i.xlsx" and turn % 2
        (tmp_path / name).write_bytes(
            repacked(whole, lambda xml: damaged(xml, r)) if inside else damaged(whole, r)
        )
        try:
            (th.read_result if name == "r.json" else th.read)(tmp_path / name.split("/")[0])
        except th.InputError as error:
            refusals.append(str(error))
    assert len(refusals) > 50
    assert all(str(tmp_path) in refusal for refusal in refusals)


def test_size_limits(tmp_path, paper, monkeypatch):
    (path,) = th.write(paper, tmp_path / "a.xlsx")
    whole = path.read_bytes()
    path.write_bytes(
        repacked(whole, lambda xml: xml.replace(b'ref="A1:D9"', b'ref="A1:XFD1048576"'))
    )
    assert th.read(path) == paper
    path.write_bytes(
        repacked(whole, lambda xml: xml.replace(b'<row r="9"', b'<row r="999999999999"'))
    )
    monkeypatch.setattr(xlsx, "MOST_ROWS", 1000)
    with pytest.raises(th.InputError, match="too long"):
        th.read(path)
    monkeypatch.setattr(workbooks, "MOST_UNPACKED_BYTES", 1000)
    with pytest.raises(th.InputError, match="too large unpacked"):
        th.read(path)
    monkeypatch.setattr(files, "MOST_BYTES", 1000)
    with pytest.raises(th.InputError, match="too large"):
        th.read(path)


def test_memory_that_runs_low_is_reported_in_time(tmp_path, paper, monkeypatch):
    th.write(paper, tmp_path / "a")
    monkeypatch.setattr(files, "HEADROOM", 2**62)
    monkeypatch.setattr(files, "CALLS_BETWEEN_LOOKS", 1)
    with pytest.raises(th.InputError, match=r"experts\.csv: there is not enough memory"):
        th.read(tmp_path / "a")


def test_users_text_stays_text(tmp_path):
    ids = ["=1+1", "+1", "-1", "@a", "<script>alert(1)</script>", "\x1b[2J\t=1"]
    experts = [th.Expert(name, 1, [name]) for name in ids]
    instance = th.Instance(experts, [th.Project('"><img src=x>', ids)], name="</title><script>")
    result = th.solve(instance)
    for suffix in (".csv", ".xlsx", ".html"):
        th.write_result(instance, result, tmp_path / f"r{suffix}")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert not any(markup in page for markup in ("<script", "<img", "\x1b", "&amp;lt;"))
    assert "&lt;script&gt;alert(1)" in page
    cells = [
        cell for row in csv.reader(io.StringIO((tmp_path / "r.csv").read_text())) for cell in row
    ]
    assert not any(cell.startswith(tuple("=+-@")) for cell in cells)
    sheets = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert {cell.data_type for sheet in sheets for row in sheet for cell in row} == {"s", "n"}
    with pytest.raises(th.InputError, match="use JSON"):
        th.write(instance, tmp_path / "i.xlsx")


def test_a_failed_write_leaves_the_old_file(tmp_path, paper, monkeypatch):
    def disk_full(target, content):
        with target.open("wb") as file:
            file.write(b"half")
        raise OSError(28, "No space left on device")

    (path,) = th.write(paper, tmp_path / "a.xlsx")
    monkeypatch.setattr(type(path), "write_bytes", disk_full)
    with pytest.raises(th.InputError, match="No space left"):
        th.write(replace(paper, name="new"), path)
    assert list(tmp_path.iterdir()) == [path]
    assert th.read(path) == paper


def test_a_file_packed_with_gzip(paper, tmp_path, monkeypatch):
    th.write(paper, tmp_path / "a.json")
    packed = gzip.compress((tmp_path / "a.json").read_bytes() + b" " * 5000)
    (path := tmp_path / "a.json.gz").write_bytes(packed)
    assert th.read(path) == paper
    monkeypatch.setattr(files, "MOST_BYTES", 4000)
    with pytest.raises(th.InputError, match=r"a\.json\.gz: the file is too large"):
        th.read(path)
    path.write_bytes(packed[:40])
    with pytest.raises(th.InputError, match=r"a\.json\.gz: .*damaged or cut short"):
        th.read(path)
