"""The scripts in models/, the benchmark, and every Python example in the README and the docs."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys

import openpyxl
import pytest
from samples import ROOT, cli

import teamhire_cp as th
from teamhire_cp.data import fit
from teamhire_cp.data.checker import jobs_of

PRINTS = {
    "pcth": "cvxpy optimal 61900.5",
    "pfth": "optimal 10.0 ('C', 'G', 'H')",
    "fewest": "optimal 12 people for 63801.25",
    "native": "objective-proved",
    "pandas": "optimal 9300.5",
    "own": "cheapest_holder",
}
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if "```python" in page.read_text("utf-8")
]


@pytest.mark.parametrize("script", sorted(ROOT.glob("models/*.py")), ids=lambda path: path.stem)
@pytest.mark.thorough
def test_model_scripts(script, capsys):
    runpy.run_path(str(script), run_name="__main__")
    assert PRINTS.get(script.stem.split("_")[0], "optimal") in capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.stem)
def test_python_examples_print_what_their_comments_say(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    code = "\n".join(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.S))
    exec(compile(code, str(page), "exec"), {})
    assert capsys.readouterr().out.splitlines() == re.findall(
        r"^ *print\(.*\)  # (.*)$", code, re.M
    )


def test_json_examples_are_read(tmp_path):
    blocks = re.findall(r"```json\n(.*?)```", (ROOT / "docs/formats.md").read_text("utf-8"), re.S)
    for name, block in zip(("instance", "rules", "dated", "result"), blocks, strict=True):
        (tmp_path / name).write_text(block)
    assert th.check(th.read(tmp_path / "instance"), th.read_result(tmp_path / "result")) == []
    assert th.read(tmp_path / "rules").rules
    assert th.solve(th.read(tmp_path / "dated")).objective == 12100


def test_the_benchmark_set_is_what_its_seeds_give_and_its_index_says():
    made = runpy.run_path(str(ROOT / "benchmarks/make_set.py"))
    folder = made["FOLDER"]
    _, *index = (folder / "index.csv").read_text().splitlines()
    for line, (family, seed, instance) in zip(index, made["instances"](), strict=True):
        assert th.read(folder / f"{instance.name}.json") == instance
        best = th.read_result(folder / "best" / f"{instance.name}.json")
        assert th.check(instance, best) == []
        shown = th.verify(instance, folder / "best" / f"{instance.name}.proof")
        assert shown == th.Verdict("optimal", best.cost, best.bound, "pcth")
        assert line == f"{instance.name},{family},{seed},{best.cost:g},{best.bound:g}"


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("instances/**/README.md")]:
        for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


@pytest.mark.skipif(sys.platform == "win32", reason="it measures memory through `resource`")
@pytest.mark.thorough
def test_benchmark_script(tmp_path):
    command = [
        sys.executable,
        ROOT / "benchmarks/compare.py",
        "example:paper",
        "--contenders=cpsat,cpsat/textbook,cpsat without greedy",
        "--plot",
        tmp_path / "a.png",
    ]
    table = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert table.count("| optimal | 21 | 21 |") == 3
    assert "times as fast as the best baseline" in table
    assert (tmp_path / "a.png").stat().st_size


def test_the_untidy_studio_of_the_readme():
    (line,) = re.findall(r"teamhire-cp .*studio.xlsx.*", (ROOT / "README.md").read_text("utf-8"))
    assert cli(*shlex.split(line)[1:], cwd=ROOT).stdout.startswith("optimal: cost 184,780, 7 hired")


def test_the_firm_is_what_its_seed_gives(tmp_path):
    firm = runpy.run_path(str(ROOT / "benchmarks/make_firm.py"))["Firm"](0)
    firm.save(tmp_path / "firm.xlsx")
    made, stored = (th.read(p / "firm.xlsx", use="all") for p in (tmp_path, ROOT / "instances"))
    assert (made, len(stored.experts), len(stored.projects)) == (stored, 180, 250)


def replace_someone(folder):
    """Put a person who is free in another's place, as the walk through asks; return the job."""
    firm = th.read(folder / "firm.xlsx", answers=folder / "firm.json")
    jobs = jobs_of(firm, th.read_result(folder / "plan.xlsx", firm).assignments)
    book, ruled = openpyxl.load_workbook(folder / "plan.xlsx"), vars(firm.rules[0]).values()
    for key, _, _, _, name, *_ in list(book["Assignments"].rows)[1:]:
        role = firm.project_by_id[key.value]
        for e in (e for e in firm.experts if role not in jobs[e.id] and e.id not in ruled):
            can = fit.suits(e, role) and fit.is_available(e, role)
            if can and not fit.overload(e, [*jobs[e.id], role]):
                name.value = e.name
                book.save(folder / "plan.xlsx")
                return role.id, e.id
    raise AssertionError("nobody is free")


def shape(text):
    """Figures vary from run to run, and lines break where they will."""
    return re.sub(r"\d([\d,.]*\d)?", "0", " ".join(text.split()))


@pytest.mark.thorough
def test_the_walk_through_prints_what_it_shows(tmp_path):
    for workbook in ROOT.glob("instances/firm*.xlsx"):
        shutil.copy(workbook, tmp_path)
    page, printed = (ROOT / "docs/spreadsheet.md").read_text("utf-8"), ""
    for kind, block in re.findall(r"```(sh|text)\n(.*?)```", page, re.S):
        if kind == "text":  # on a slow machine, the time may run out before the gap is reached
            for part in re.sub(r"\(stopped: gap\)\.", "", block).split("...\n"):
                assert shape(part) in shape(printed)
            continue
        if (arguments := shlex.split(block)[1:])[0] == "check":
            role, newcomer = replace_someone(tmp_path)
        done = cli(*arguments, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        printed = done.stderr + done.stdout
    firm = th.read(tmp_path / "firm.xlsx", answers=tmp_path / "firm.json")
    assert newcomer in th.read_result(tmp_path / "plan.xlsx", firm).assignments[role]
    assert "Changes from the earlier plan" in (tmp_path / "next.html").read_text("utf-8")
