"""What is written is whole or absent, and reading it can be interrupted."""

import gc
import os
import pathlib
import subprocess
import zipfile

import pytest
from samples import COMMAND

import teamhire_cp as th


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", ["tables", "data.csv"])
@pytest.mark.parametrize("error", [OSError(28, "No space left on device"), KeyboardInterrupt()])
@pytest.mark.parametrize(("method", "steps"), [("write_bytes", 3), ("replace", 5)])
def test_tables_are_replaced_together(paper, tmp_path, monkeypatch, name, error, method, steps):
    th.write(paper, tmp_path / name)
    before, original = contents(tmp_path), getattr(pathlib.Path, method)
    other = th.read("example:agency").with_rules(th.rules.MaxTeamSize(20))
    for step in range(steps):
        calls = []

        def failing(path, argument, calls=calls, step=step):
            calls.append(now := contents(tmp_path))
            # A kill at this moment would leave the old tables, or no table of experts.
            has_experts = any(file.endswith("experts.csv") for file in now)
            assert before.items() <= now.items() or not has_experts
            if len(calls) == step + 1:
                raise error
            return original(path, argument)

        monkeypatch.setattr(pathlib.Path, method, failing)
        with pytest.raises((th.InputError, KeyboardInterrupt)):
            th.write(other, tmp_path / name)
        assert contents(tmp_path) == before


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on file sizes")
@pytest.mark.parametrize("name", ["big.xlsx", "big"])
def test_a_full_disk_is_one_sentence_and_leaves_nothing(tmp_path, name):
    # The limit would also cut short Python's own cache files, and so break every later import.
    limited = ["bash", "-c", 'ulimit -f 8; PYTHONDONTWRITEBYTECODE=1 exec "$@"', "-", *COMMAND]
    done = subprocess.run(
        [*limited, "generate", "--experts", "900", "-o", name],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["a.xlsx", "tables"])
@pytest.mark.parametrize("currency", ["points", "€", "EUR", "k€ a month", None])
def test_texts_that_look_like_nothing_survive(tmp_path, name, currency):
    groups = ["n/a", "-", "none"]
    projects = [th.Project(f"p{n}", ["sql"], group=group) for n, group in enumerate(groups)]
    experts = [th.Expert("ana", 1, ["sql"], name="n/a", tags=["-"])]
    for instance in (th.Instance(experts, projects), th.read("example:paper")):
        th.write(instance.replace(currency=currency), tmp_path / name)
        back = th.read(tmp_path / name)
        assert (back.experts, back.projects) == (instance.experts, instance.projects)
        assert (back.currency, back.warnings) == (currency, ())
        assert back.experts[0].name == instance.experts[0].name


def test_a_fee_that_is_too_large_is_refused_by_name():
    with pytest.raises(th.InputError, match="rate of 'ana' times the hours of 'shop' is too large"):
        th.Instance([th.Expert("ana", 0, [], rate=1e200)], [th.Project("shop", [], hours=1e200)])


def test_ctrl_c_while_parsing_is_no_damaged_workbook(paper, tmp_path, monkeypatch):
    def pressed(file):
        raise KeyboardInterrupt

    th.write(paper, tmp_path / "a.xlsx")
    monkeypatch.setattr("teamhire_cp.io.cells.xlsx.iterparse", pressed)
    with pytest.raises(KeyboardInterrupt):
        th.read(tmp_path / "a.xlsx")


def test_reading_a_workbook_leaves_no_finaliser_to_swallow_ctrl_c(paper, tmp_path):
    def with_finalisers():
        kinds = zipfile.ZipFile, zipfile.ZipExtFile
        return {id(thing) for thing in gc.get_objects() if type(thing) in kinds}

    th.write(paper, tmp_path / "a.xlsx")
    gc.disable()
    try:
        before = with_finalisers()
        th.read(tmp_path / "a.xlsx")
        assert with_finalisers() <= before
    finally:
        gc.enable()
