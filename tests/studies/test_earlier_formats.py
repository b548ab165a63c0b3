"""Runs that counted all of an expert's skills are kept, and never mixed with corrected ones."""

import json
import shutil

import pytest
from compatibility.released import PLAIN, STORED, STUDY

import teamhire_cp as th

pytestmark = pytest.mark.usefixtures("_without_figures")


@pytest.fixture
def journal(tmp_path):
    return shutil.copytree(STORED / "study", tmp_path / "study") / "journal.jsonl"


def test_a_finished_study_gains_no_run_and_says_that_it_is_uncorrected(journal):
    stored = journal.read_text().replace('"outcome": "team"', '"outcome": "error"', 1)
    journal.write_text(stored)
    with pytest.warns(UserWarning, match="skills that no project asks for"):
        runs = th.study(PLAIN, out=journal.parent, **STUDY)
    assert journal.read_text() == stored
    assert list(runs["outcome"]).count("error") == 1
    assert "Not corrected" in (journal.parent / "report.html").read_text("utf-8")


def test_an_unfinished_study_is_set_aside_and_begun_again(journal):
    *stored, _ = journal.read_text().splitlines()
    journal.write_text("\n".join(stored))
    with pytest.warns(UserWarning, match="begins again.*uncorrected"):
        runs = th.study(PLAIN, out=journal.parent, **STUDY)
    assert (journal.parent / "uncorrected/journal.jsonl").read_text().splitlines() == stored
    assert journal.read_text().count('"row"') == len(runs)
    assert not set(filter(None, stored)) <= set(journal.read_text().splitlines())
    assert json.loads((journal.parent / "study.json").read_text())["version"] == 4
    assert "Not corrected" not in (journal.parent / "report.html").read_text("utf-8")
