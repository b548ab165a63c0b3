"""The scripts in models/, the benchmark, and every Python example in the README and the docs."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys

import pytest
from samples import ROOT, cli

import teamhire_cp as th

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


def test_the_walk_through_prints_what_it_shows(tmp_path):
    shutil.copy(ROOT / "instances/studio.xlsx", tmp_path)
    page = (ROOT / "docs/spreadsheet.md").read_text("utf-8")
    printed = ""
    for kind, block in re.findall(r"```(sh|text)\n(.*?)```", page, re.S):
        for line in block.splitlines():
            if kind == "sh":
                done = cli(*shlex.split(line)[1:], cwd=tmp_path)
                assert done.returncode == 0 or "error" in page.split(line)[1].split("```sh")[0]
                printed = done.stderr + done.stdout
            elif line != "...":
                assert re.sub(r" \([\d.]+ s\)", "", line) in printed
    assert (tmp_path / "next.html").exists()
