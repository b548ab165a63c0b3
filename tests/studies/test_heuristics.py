"""A user's heuristic: how it is recognised, and how it gets to a worker."""

import importlib
import json
import pickle
import shutil
import subprocess
import sys

import pytest
from compatibility.released import PLAIN, STORED
from samples import cli

import teamhire_cp as th
from teamhire_cp.running.options import Options
from teamhire_cp.studies.design import methods_from
from teamhire_cp.studies.fingerprints import Fingerprint
from teamhire_cp.studies.packing import packed
from teamhire_cp.studies.worker import perform

POOL = th.Instance(
    [th.Expert("ana", 1, ["sql"]), th.Expert("bo", 5, ["sql"])], [th.Project("shop", ["sql"])]
)
PICKS = {
    "a helper in a comprehension": "def f(): return WHO\ndef pick(): return [f() for _ in 'a'][0]",
    "a method": "class A:\n def who(self): return WHO\nclass B(A): pass\n"
    "def pick(): return B().who()",
    "a property": "class A:\n @functools.cached_property\n def who(self): return WHO\n"
    "def pick(): return A().who",
    "a cached helper": "@functools.cache\ndef pick(n=1): return pick(0) if n else WHO",
    "a library's decorator": "@functools.singledispatch\ndef f(x): return WHO\n"
    "def pick(): return f(1)",
    "an object": "@dataclasses.dataclass(slots=True)\nclass A:\n who: str\na = A(WHO)\n"
    "def pick(): return a.who",
    "an annotated class": "@dataclasses.dataclass\nclass A:\n who: str = WHO\n"
    "def pick(): return A().who",
    "a class inside": "def pick():\n class A: who: str = WHO\n return A.who",
    "deep data": "d = [[[[[[[[{'k': np.array([WHO], object)}]]]]]]]]\n"
    "def pick(): return d[0][0][0][0][0][0][0][0]['k'][0]",
    "a frame": "t = pd.DataFrame({'who': [WHO]})\ndef pick(): return t.who[0]",
    "another module": "import helper\ndef pick(): return helper.who()",
    "a name from it": "from helper import who\ndef pick(): return who()",
    "an import inside": "def pick():\n from helper import who\n return who()",
}
SCRIPT = """import dataclasses, functools, numpy as np, pandas as pd
{}
def mine(instance, seed): return {{"shop": [pick()]}}
"""


@pytest.fixture
def heuristic(tmp_path, monkeypatch):
    """Write and import a heuristic that picks somebody in some roundabout way."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def forget():
        for name in ("helper", "mine"):
            sys.modules.pop(name, None)

    def write(source, who):
        forget()
        (tmp_path / "helper.py").write_text(f"def who(): return {who!r}")
        (tmp_path / "mine.py").write_text(SCRIPT.format(source.replace("WHO", repr(who))))
        importlib.invalidate_caches()
        return importlib.import_module("mine").mine

    yield write
    forget()


@pytest.mark.parametrize("name", PICKS)
def test_any_change_of_code_changes_the_fingerprint(heuristic, name):
    first, same, other = (Fingerprint(heuristic(PICKS[name], who)) for who in ("ana", "ana", "bo"))
    assert first.digest == same.digest != other.digest
    assert not first.unseen


@pytest.mark.parametrize("name", PICKS)
def test_comments_that_move_the_code_leave_the_fingerprint_alone(heuristic, name):
    sources = ("# a comment\n" * lines + PICKS[name] for lines in (0, 1, 300))
    assert len({Fingerprint(heuristic(source, "ana")).digest for source in sources}) == 1


def test_a_fingerprint_is_the_same_in_another_process(heuristic, tmp_path):
    here = Fingerprint(heuristic("\n".join(PICKS.values()) + "\n s = {'a', 'b', 'c'}", "ana"))
    code = "from teamhire_cp.studies.fingerprints import *\nimport mine\n"
    code += "print(Fingerprint(mine.mine).digest)"
    there = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert there.strip() == here.digest


def test_every_such_heuristic_runs_in_a_worker(heuristic):
    for source in PICKS.values():
        (method,) = methods_from([heuristic(source, "bo")], Options(), {})
        sent = packed(method.label, method.heuristic, method.fingerprint)
        if "import who\n return" not in source:  # the rest need no file
            heuristic("", "changed")
        assert perform(POOL, Options(), pickle.loads(sent))["cost"] == 5, source


@pytest.mark.usefixtures("_without_figures")
def test_a_study_refuses_changed_code_and_says_when_it_cannot_tell(heuristic, tmp_path):
    (tmp_path / "who.txt").write_text("ana")
    source = (
        f"@functools.cache\ndef pick(): return open({str(tmp_path / 'who.txt')!r}).read() or WHO"
    )
    th.study(POOL, methods=[heuristic(source, "ana")], out=tmp_path / "out", workers=1)
    with pytest.raises(th.InputError, match=r"methods \(mine\)"):
        th.study(POOL, methods=[heuristic(source, "bo")], out=tmp_path / "out")
    with pytest.warns(UserWarning, match="cannot tell whether mine has changed.*uses open"):
        runs = th.study(POOL, methods=[heuristic(source, "ana")], out=tmp_path / "out")
    assert list(runs["cost"]) == [1, 1]


def test_a_file_with_a_cached_helper_on_the_command_line(heuristic, tmp_path):
    heuristic(PICKS["a cached helper"], "bo")
    th.write(POOL, tmp_path / "pool.json")
    done = cli(
        "study",
        "pool.json",
        "--methods",
        "mine.py:mine",
        "--out",
        "out",
        "--workers",
        1,
        cwd=tmp_path,
    )
    assert (done.returncode, "400.0%" in done.stdout) == (0, True)


def test_a_study_of_format_1_still_refuses_what_its_release_did(tmp_path):
    folder = shutil.copytree(STORED / "study-of-a-heuristic", tmp_path / "study")
    manifest = json.loads((folder / "study.json").read_text())
    manifest["machine"]["python"] = sys.version.split()[0]
    (folder / "study.json").write_text(json.dumps(manifest))
    with pytest.raises(th.InputError, match="everyone_useful"):
        th.study(PLAIN, methods={"everyone_useful": print}, problem="pfth", out=folder)


def test_an_idle_must_hire_is_counted_as_hired():
    pool = POOL.with_rules(th.rules.MustHire("bo"))
    row = perform(pool, Options(), lambda instance, seed: {"shop": ["ana"]})
    assert (row["outcome"], row["cost"], row["team_size"]) == ("team", 6, 2)
