import json
import threading

import numpy as np
import pandas as pd
import pytest
from samples import cli

import teamhire_cp as th
from teamhire_cp.replication import pools, protocol, report, verdicts
from teamhire_cp.replication.findings import EXPERIMENTS
from teamhire_cp.running.options import SIMILARITIES
from teamhire_cp.studies import analysis

# A world in which the paper is right. Each value is (a, b), and comes to a * size ** b.
AS_IN_THE_PAPER = {
    "project-greedy": [(10, 1), (3, 1), (0.5, 0), (0.50, 0.1), (1, 0)],
    "expert-greedy": [(10.3, 1), (3, 1), (0.5, 0), (0.52, 0.1), (1, 1)],
    "expert-project-greedy": [(10.5, 1), (4, 1), (0.7, 0), (0.4, 0.1), (1, 2)],
    "random-expert": [(50, 1), (6, 1), (0.3, 0), (0.4, 0.1), (1, 0)],
}
MEASURES = ("cost", "team_size", "skill_utilization", "participation_rate", "seconds")


def invented(world):
    """Return the runs of the three studies, as they would be in such a world."""
    draw = np.random.default_rng(0)

    def row(pool, axis, size, repeat, method, **found):
        labels = {"instance": pool, "case": f"{pool}/{size}/{repeat}", axis: size, "repeat": repeat}
        noisy = {name: value * draw.normal(1, 0.01) for name, value in found.items()}
        return labels | {"method": method, "outcome": "team"} | noisy

    def pcth(pool, size, repeat):
        for method, laws in world.items():
            found = {m: a * size**b for m, (a, b) in zip(MEASURES, laws, strict=True)}
            found["skill_utilization"] *= size ** (-0.1 if pool == "guru" else 0.1)
            if pool == "syndata":
                found |= {name: 2 * found[name] for name in MEASURES[:2]}
            yield row(pool, "projects", size, repeat, method, **found)

    def pfth(axis, size, repeat):
        lpa, brute = (2 ** (size - 9), 4**size) if axis == "skills" else (size, size**4)
        for method, seconds in {"lpa": lpa, "brute-force": brute, "paper-ip": 1}.items():
            yield row("syndata", axis, size, repeat, method, seconds=seconds)

    cases = {
        "projects": [(pcth, pool, size) for pool in pools.STAND_INS for size in (10, 50)],
        "skills": [(pfth, "skills", size) for size in protocol.SKILLS],
        "experts": [(pfth, "experts", size) for size in protocol.EXPERTS],
    }
    return {
        axis: analysis.runs_frame(r for f, *case in own for n in range(16) for r in f(*case, n))
        for axis, own in cases.items()
    }


def test_verdicts_follow_the_runs():
    _, *laws = AS_IN_THE_PAPER["expert-project-greedy"]
    world = AS_IN_THE_PAPER | {"expert-project-greedy": [(20, 1), *laws]}
    table = verdicts.verdicts(verdicts.compare(invented(world), ["jaccard"]))
    assert set(table["finding"]) == {f.text for e in EXPERIMENTS for f in e.findings}
    rest = table[table["verdict"] != "Yes"]
    assert rest[["finding", "verdict"]].to_numpy().tolist() == (
        [["The three greedies cost alike.", "No"]] * 3
    )


def test_readings_are_named_only_where_they_differ():
    table = pd.DataFrame({"similarity": SIMILARITIES, "verdict": ["No", "No", "Yes"]})
    assert verdicts.in_words(table) == "No (jaccard, cosine); Yes (overlap)"
    assert verdicts.in_words(table[:2]) == "No"


def test_the_stand_ins_have_the_shapes_that_the_paper_describes():
    def means(pool):
        held, asked = ([len(r.skills) for r in part] for part in (pool.experts, pool.projects))
        return np.mean(held), np.mean(asked), np.mean([expert.cost for expert in pool.experts])

    syndata, guru, freelancer = (means(pools.stand_in(name)) for name in pools.STAND_INS)
    for other in (guru, freelancer):
        assert np.sign(np.subtract(syndata, other)).tolist() == [-1, 1, -1]
    assert guru[0] > 2 * guru[1]


@pytest.mark.thorough
def test_a_stopped_replication_goes_on_to_its_report(tmp_path, monkeypatch):
    monkeypatch.setattr(protocol, "SKILLS", (7, 10))
    monkeypatch.setattr(protocol, "EXPERTS", (20, 30))
    monkeypatch.setattr(protocol, "EXPERTS_BESIDE", 20)
    monkeypatch.setattr(report, "EXPERIMENTS", EXPERIMENTS[1:2])  # drawing takes long
    pool = th.generate(experts=60, projects=8, skills=20, project_skills=(2, 4))
    own = dict.fromkeys(["SynData", "guru", "freelancer", "<b>ours"], pool)
    options = {"pools": own, "similarity": "cosine", "repeats": 1, "sample_projects": [3, 2]}
    cancel = threading.Event()

    def stop_early(done, total):
        assert total == 2 * 2 * 4 + 4 * 2 * 5
        if done >= 10:
            cancel.set()

    assert th.replicate(tmp_path, **options, progress=stop_early, cancel=cancel).empty
    before = (tmp_path / "skills/journal.jsonl").read_bytes()
    table = th.replicate(tmp_path, **options, certify=True)
    assert (tmp_path / "skills/journal.jsonl").read_bytes() == before
    assert set(table["verdict"]) == {"Cannot tell"}  # of one repeat
    assert len(pd.read_csv(tmp_path / "verdicts.csv")) == len(table)
    assert {path.stem for path in tmp_path.glob("figures/*.pdf")} == {"fig-6", "gaps-cosine"}
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "&lt;b&gt;ours" in page
    assert "<b>ours" not in page
    assert page.index("excess over the optimum") < page.index("Verdicts")
    found = json.loads(cli("verify", tmp_path, "--json").stdout)
    assert (found["faults"], found["certificates"]) == ([], found["proofs"])
    assert found["proofs"] >= 8
    stored = (tmp_path / "verdicts.csv").read_bytes()
    (tmp_path / "verdicts.csv").write_bytes(stored.replace(b"Cannot tell", b"Yes", 1))
    assert "verdicts.csv: row 2" in cli("verify", tmp_path).stderr
    with pytest.raises(th.InputError, match="repeats"):
        th.replicate(tmp_path, **options | {"repeats": 2})


def test_bad_requests_are_refused_before_any_run(tmp_path):
    done = cli("replicate", "--out", tmp_path / "out", "--pool", "guru=absent.json")
    assert (done.returncode, "absent.json" in done.stderr) == (2, True)
    for options, message in (
        ({"sample_projects": [5]}, "two sizes"),
        ({"pools": {"ours": "example:agency-rules"}}, "cannot honour"),
        ({"pools": ["example:agency"]}, "must map names"),
    ):
        with pytest.raises(th.InputError, match=message):
            th.replicate(tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()
