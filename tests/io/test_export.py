import locale
import re
import shutil
import subprocess

import pytest
from enumeration import optimum
from read_back import optima_read_back
from samples import seeds, small, with_rules

import teamhire_cp as th


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_exports_read_back_to_the_optimum(tmp_path, suffix):
    for seed in seeds(120):
        instance = with_rules(seed) if seed % 2 else small(seed)
        model = th.pfth(instance) if seed % 5 == 0 else th.pcth(instance)
        if instance.experts and all(e.cost == 0 or 0.01 < e.cost < 1e6 for e in instance.experts):
            model.export(tmp_path / f"model{suffix}")
            best = optimum(instance, model.problem)
            assert optima_read_back(tmp_path / f"model{suffix}") == pytest.approx((best, best)), (
                seed
            )


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
def test_exported_names_are_readable_and_safe(tmp_path, suffix):
    ids = ["José M.", "Jose M", "李", "王", "a: b\n>= 1", "x" * 999]
    skills = ["C", "C++", "C#", "e1", "inf", "$*"]
    experts = [
        th.Expert(name, 1_000_000_007.25, [skill]) for name, skill in zip(ids, skills, strict=True)
    ]
    th.pcth(th.Instance(experts, [th.Project("my shop", skills)])).export(tmp_path / f"m{suffix}")
    text = (tmp_path / f"m{suffix}").read_text("ascii")
    assert all(
        name in text for name in ("hire.Jose_M_2", "assign.Jose_M.my_shop", "cover.my_shop.Cpp")
    )
    assert optima_read_back(tmp_path / f"m{suffix}") == (6_000_000_043.5, 6_000_000_043.5)


def by_cbc(path):
    said = subprocess.check_output(["cbc", path, "solve"], text=True)
    if "infeasible" in said.lower() and "Optimal solution found" not in said:
        return None
    return float(re.findall(r"[Oo]bjective value:? +(\S+)", said)[-1])


def by_glpk(path):
    kind, answer = "--lp" if path.suffix == ".lp" else "--freemps", path.with_suffix(".txt")
    subprocess.check_output(["glpsol", kind, path, "--write", answer])
    status, value = re.search(r"^s mip \d+ \d+ (.) (\S+)", answer.read_text(), re.M).groups()
    return {"o": float(value), "n": None}[status]


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize(("program", "solve"), [("cbc", by_cbc), ("glpsol", by_glpk)])
def test_cbc_and_glpk_read_them_to_the_optimum_too(tmp_path, suffix, program, solve):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    for seed in range(72):
        instance = with_rules(seed) if seed % 2 else small(seed)
        model = th.pfth(instance) if seed % 5 == 0 else th.pcth(instance)
        if all(e.cost == 0 or 0.01 < e.cost < 1e6 for e in instance.experts):
            model.export(path := tmp_path / f"model{suffix}")
            assert solve(path) == pytest.approx(optimum(instance, model.problem)), seed


def test_lp_files_have_full_headings_and_no_empty_row(tmp_path):
    instance = th.Instance([th.Expert("ana", 0, ["sql"])], [th.Project("shop", ["sql", "go"])])
    th.pcth(instance).export(tmp_path / "model.lp")
    lines = (tmp_path / "model.lp").read_text().splitlines()
    assert {"Generals", " obj: 0 hire.ana", " cover.shop.go: 0 hire.ana >= 1"} < set(lines)


@pytest.mark.skipif(not shutil.which("localedef"), reason="needs to make a locale")
def test_exports_do_not_depend_on_the_locale(tmp_path, monkeypatch, agency):
    command = ["localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "de_DE"]
    if subprocess.run(command, check=False, capture_output=True).returncode:
        pytest.skip("the German locale's source is not installed")
    monkeypatch.setenv("LOCPATH", str(tmp_path))
    before = locale.setlocale(locale.LC_NUMERIC)
    try:
        locale.setlocale(locale.LC_NUMERIC, "de_DE")
        for name in ("m.lp", "m.mps"):
            th.pcth(agency).export(tmp_path / name)
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)
    assert all("5200.5" in (tmp_path / name).read_text() for name in ("m.lp", "m.mps"))
