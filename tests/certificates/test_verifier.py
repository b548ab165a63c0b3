"""The verifier accepts no bound above the optimum, whatever it is given."""

import copy
import itertools
import json
import random
import re
import shutil
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import enumeration
import pytest
from certified import certified, tight, verdict
from samples import ROOT, seeds, small

import teamhire_cp as th
from teamhire_cp.certificates import verifier
from teamhire_cp.certificates.verifier import RefusalError
from teamhire_cp.io.json_format import instance_document

CLAIM = {"certificate": 1, "problem": "pcth", "bound": 0}
BY_COST, CLOSE = {"rule": "price", "needs": [], "rows": [[1, 1]]}, {"rule": "close"}


def is_sound(instance, steps):
    """Return whether the steps are accepted; if so, all that they establish must be true."""
    try:
        found = verdict(instance, steps)
    except RefusalError:
        return False
    best = enumeration.optimum(instance, found["problem"])
    assert best is None or (found["bound"] is not None and found["bound"] <= best), steps
    assert found["cost"] is None or (best is not None and best <= found["cost"])
    assert found["status"] != "optimal" or found["cost"] == best
    return True


def places(thing):
    """Yield each container within some JSON, with each of its keys."""
    for key in list(thing) if isinstance(thing, dict) else range(len(thing)):
        yield thing, key
        if isinstance(thing[key], dict | list):
            yield from places(thing[key])


def damaged(steps, r):
    steps = copy.deepcopy(steps)
    for _ in range(r.choice([1, 1, 2, 4])):
        holder, key = r.choice(list(places(steps)) or [([0], 0)])
        value, how = holder[key], r.random()
        if type(value) is int and how < 0.8:
            holder[key] = r.choice([value + 1, value - 1, 2 * value, -value, 0, r.randint(0, 9)])
        elif how < 0.6:
            del holder[key]
        elif how < 0.8 and isinstance(holder, list):
            holder.insert(r.randrange(len(holder)), copy.deepcopy(value))
        else:
            holder[key] = r.choice([None, True, False, 0.5, "pfth", [], {}, [[]], 10**400])
    return steps


def eased(instance, r):
    """Return an instance with one change, mostly one that may lower the optimum."""
    experts, projects = list(instance.experts), list(instance.projects)
    e, p = r.randrange(len(experts)), r.randrange(len(projects))
    match r.randrange(7):
        case 0:
            experts[e] = replace(experts[e], cost=r.choice([0, 1, experts[e].cost / 2]))
        case 1:
            experts[e] = replace(experts[e], limit=r.choice([None, experts[e].limit + 1]))
        case 2:
            experts[e] = replace(experts[e], skills=[*experts[e].skills, r.choice("ABCDE")])
        case 3:
            experts.insert(r.choice([e, len(experts)]), replace(experts[e], id="twin", cost=1))
        case 4:
            projects[p] = replace(projects[p], skills=projects[p].skills[1:])
        case 5:
            del projects[p]
        case 6:
            r.shuffle(experts)
    return th.Instance(experts, projects)


def test_no_change_to_a_certificate_or_its_instance_gives_a_false_bound():
    accepted, rules = Counter(), set()
    for seed in seeds(150):
        r, instance = random.Random(seed), tight(seed)
        _, steps = certified(instance, "pcth" if seed % 5 else "pfth")
        rules.update(step["rule"] for step in steps[1:])
        greedy = [steps[0] | {"bound": steps[0]["bound"] + 1, "team": None}, *steps[1:]]
        assert is_sound(instance, steps)
        assert not is_sound(instance, greedy)
        for _ in range(60):
            accepted["damaged"] += is_sound(instance, damaged(steps, r))
            assert enumeration.optimum(instance, steps[0]["problem"]) is None or not (
                is_sound(instance, forged := damaged(greedy, r)) and forged[0] == greedy[0]
            )
        for _ in range(6):
            teamless = [steps[0] | {"team": None}, *steps[1:]]
            accepted["eased"] += is_sound(eased(instance, r), r.choice([steps, teamless]))
    assert min(accepted.values()) > 20  # so the claims of many were put to the test
    assert rules == {"round", "whole-hires", "sum", "split", "price", "close"}


def random_cut(r, plain, needs):
    divisor = r.randint(1, 4)
    if r.random() < 0.5:
        project = r.choice(needs)[0]
        terms = [[n, r.randint(0, 4)] for n, (p, _) in enumerate(needs) if p == project]
        return {"rule": "round", "needs": terms, "divisor": divisor}
    by_project = itertools.groupby(range(len(needs)), lambda need: needs[need][0])
    chosen = [r.choice(list(own)) for _, own in by_project if r.random() < 0.9]
    by_jobs = [expert for expert in range(len(plain.cost)) if r.random() < 0.3]
    return {"rule": "whole-hires", "needs": chosen, "by_jobs": by_jobs, "divisor": divisor}


def test_every_plan_meets_every_cut():
    met_exactly = 0
    for seed in seeds(120):
        r, instance = random.Random(seed), tight(seed)
        plain = verifier.Instance(instance_document(instance))
        roles = verifier.Roles(plain, merged=False)
        proof = verifier.Proof(plain.cost, plain.limit, roles, 0, dry=False)
        for line in range(2, 20):
            proof.follow(line, random_cut(r, plain, roles.needs))
        del proof.rows[1]
        role_of = {
            (expert, roles.needs[roles.meets[role][0]][0]): role
            for expert, own in enumerate(roles.of_expert)
            for role in own
        }
        for team, staff in itertools.islice(enumeration.staffings(instance), 200):
            jobs = [(plain.experts[e], plain.projects[p]) for p in staff for e in staff[p]]
            for row in proof.rows.values():
                total = sum(row.hires.get(plain.experts[member], 0) for member in team)
                total += sum(row.jobs.get(job, 0) + row.roles.get(role_of[job], 0) for job in jobs)
                assert total >= row.least
                met_exactly += total == row.least
    assert met_exactly > 1000


def random_proof(r, plain, needs, steps, rows, depth):
    """Add the lines of a case that is made up, with prices of about the right size."""
    if r.random() < 0.5:
        steps.append(random_cut(r, plain, needs))
        rows = [*rows, len(steps)]
    prices = [r.choice([0, 1, 1, 2]) * r.choice(plain.cost) for _ in needs]
    priced = [[1, r.choice([0, 2, 3, 4])], *([row, r.choice([0, *plain.cost])] for row in rows)]
    steps.append({"rule": "price", "needs": prices, "rows": priced})
    if not depth or r.random() < 0.2:
        steps.append(CLOSE)
        return
    if r.random() < 0.5:
        steps.append({"rule": "split", "expert": r.randrange(len(plain.cost))})
    else:
        experts = r.sample(range(len(plain.cost)), 3)
        jobs = [[experts.pop(), r.randrange(len(plain.asks)), 1]]
        steps.append(
            {"rule": "sum", "hires": [[e, r.randint(0, 1)] for e in experts], "jobs": jobs}
        )
        steps.append({"rule": "split", "sum": len(steps), "at": r.randint(-1, 2)})
        rows = [*rows, len(steps)]
    for _ in range(2):
        random_proof(r, plain, needs, steps, rows, depth - 1)


def test_proofs_that_are_made_up_establish_only_what_is_true():
    accepted = 0
    for seed in seeds(90):
        r, instance = random.Random(seed), tight(seed)
        plain, best = verifier.Instance(instance_document(instance)), enumeration.optimum(instance)
        for _ in range(40 if best else 0):
            steps, units = [CLAIM], int(best / plain.unit)
            random_proof(r, plain, plain.needs(merged=False), steps, [], r.randint(0, 2))
            assert not is_sound(instance, [CLAIM | {"bound": units + 1}, *steps[1:]])
            accepted += is_sound(instance, [CLAIM | {"bound": units // 3 + 1}, *steps[1:]])
    assert accepted > 30


def test_a_condition_holds_only_in_its_own_case(paper):
    total = {"rule": "sum", "hires": [[0, 1]], "jobs": []}
    absurd = {"rule": "price", "needs": [], "rows": [[4, 1]]}
    steps = [CLAIM | {"bound": 22}, total, {"rule": "split", "expert": 1}]
    steps += [{"rule": "split", "sum": 2, "at": -1}, absurd, CLOSE]
    with pytest.raises(RefusalError, match="line 9: line 4 gives no row"):
        verdict(paper, [*steps, BY_COST, CLOSE, absurd, CLOSE])
    with pytest.raises(RefusalError, match="line 8: the case is not refuted"):
        verdict(paper, [*steps, absurd, CLOSE, BY_COST, CLOSE])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda claim: claim["team"].pop(), "is not in the team"),
        (lambda claim: claim["team"].append("Z"), "not known"),
        (lambda claim: claim["assignments"].pop("1"), "'1' lacks"),
        (
            lambda claim: claim["assignments"].update(dict.fromkeys("1234", claim["team"])),
            "too many",
        ),
        (lambda claim: claim.update(certificate=2), "version 1"),
    ],
)
def test_a_false_team_is_refused(paper, change, message):
    _, steps = certified(paper)
    change(steps[0])
    with pytest.raises(RefusalError, match=f"line 1: .*{message}"):
        verdict(paper, steps)


def test_a_dearer_team_is_only_feasible(paper):
    _, steps = certified(paper)
    steps[0]["team"] = list(paper.expert_by_id)
    found = verdict(paper, steps)
    assert (found["status"], found["bound"]) == ("feasible", 21)
    assert found["cost"] == sum(expert.cost for expert in paper.experts)


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        (b"", "line 1: the certificate ends before"),
        (b'{"rule": "clo', "line 2: it is not a whole JSON object"),
        (b"\xff\xfe\x00", "line 2: it is not a whole JSON"),
        (b"[" * 100_000, "line 2: it is not a whole JSON"),
        (b'{"rule": ["close"]}', "line 2: it names no rule"),
        (b'{"rule": "close"}', "line 2: the case is not refuted"),
        (b'{"rule": "price", "needs": [], "rows": [[1, %s]]}' % (b"9" * 4000), "line 2: .* range"),
        (b'{"rule": "price", "needs": [], "rows": [[1, 1.0]]}', "line 2: .* range"),
        (b'{"rule": "price", "needs": [1], "rows": []}', "line 2: it must have a price for each"),
        (b'{"rule": "round", "needs": [[0, 1], [9, 1]], "divisor": 2}', "not on one project"),
        (b'{"rule": "whole-hires", "needs": [0, 1], "by_jobs": [], "divisor": 2}', "one project"),
        (b"\n" * 1_000_001, "more than 1,000,000 lines"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damage_is_refused_with_its_place(paper, rest, message):
    plain = verifier.Instance(instance_document(paper))
    with pytest.raises(RefusalError, match=message):
        verifier.verify(plain, json.dumps(CLAIM).encode() + b"\n" + rest)


@pytest.mark.parametrize(
    ("limit", "step", "message"),
    [
        ("MOST_BYTES", BY_COST, "larger than"),
        ("MOST_WORK", BY_COST, "too long to check"),
        ("MOST_STORED", {"rule": "round", "needs": [[0, 1]], "divisor": 2}, "too many cuts"),
        ("MOST_CASE_BYTES", {"rule": "split", "expert": 0}, "too deep"),
    ],
)
def test_too_much_is_refused_before_any_price_is_looked_at(
    paper, monkeypatch, limit, step, message
):
    monkeypatch.setattr(verifier, limit, 1000)
    monkeypatch.delattr(verifier.Proof, "_worths")
    with pytest.raises(RefusalError, match=message):
        verdict(paper, [CLAIM, *[step] * 1001, BY_COST, CLOSE])


def test_it_reads_an_instance_as_the_package_does(tmp_path):
    experts = [
        {"id": 7, "cost": 0.1, "limit": 2.0, "skills": ["ＳＱＬ", "Stra\u00dfe", "c\u200b  sharp"]},
        {"id": "b", "cost": 0.25, "skills": ["sql", "e\u0301", "C"]},
    ]
    projects = [{"id": "p", "skills": ["sql", " SQL", "STRASSE", "\u00c9", "C Sharp", "c"]}]
    (path := tmp_path / "a.json").write_text(json.dumps({"experts": experts, "projects": projects}))
    documents = json.loads(path.read_text()), instance_document(th.read(path))
    theirs, ours = (vars(verifier.Instance(document)) for document in documents)
    assert theirs == ours
    assert (ours["cost"], len(ours["asks"][0])) == ([2, 5], 5)


@pytest.mark.parametrize("name", ["agency-rules", "consultancy"])
def test_it_refuses_an_instance_that_says_more(name):
    with pytest.raises(RefusalError, match="a certificate cannot cover"):
        verifier.Instance(json.loads((ROOT / f"instances/{name}.json").read_bytes()))


def test_it_runs_alone_when_copied_out(tmp_path):
    script = shutil.copy(verifier.__file__, tmp_path)
    th.write(instance := small(3), tmp_path / "a.json")
    th.solve(instance, certificate=tmp_path / "proof")

    def run():
        command = [sys.executable, "-I", "-S", script, "a.json", "proof"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    assert json.loads(run().stdout) == vars(th.verify(instance, tmp_path / "proof"))
    (tmp_path / "proof").write_text("{")
    assert (run().returncode, run().stderr) == (1, "proof: line 1: it is not a whole JSON object\n")
    source = Path(script).read_text("utf-8")
    assert set(re.findall(r"^(?:from|import) (\w+)", source, re.M)) <= sys.stdlib_module_names


def test_the_example_in_the_manual():
    page = (ROOT / "docs/certificates.md").read_text("utf-8")
    steps = [json.loads(line) for line in page.splitlines() if line.startswith('{"')]
    experts = [
        th.Expert(name, 1, list(pair)) for name, pair in zip("abc", ["xy", "yz", "xz"], strict=True)
    ]
    found = verdict(th.Instance(experts, [th.Project("p", list("xyz"))]), steps)
    assert (found["status"], found["cost"]) == ("optimal", 2)
