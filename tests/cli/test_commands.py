import json
import os
import re
import select
import shlex
import shutil
import signal
import subprocess
import sys

import pytest
from samples import COMMAND, ROOT, cli, started
from typer.main import get_command
from typer.testing import CliRunner

import teamhire_cp as th
from teamhire_cp.cli import app

TABLES = (
    "--experts",
    ROOT / "instances/agency-experts.csv",
    "--projects",
    ROOT / "instances/agency-projects.csv",
)
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


def test_help_loads_no_solver_and_no_numpy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "ortools", "pyscipopt", "cvxpy", "highspy", "pandas", "numba"}


def test_solve_then_check(backend, tmp_path):
    logging = {
        "cpsat": "log_search_progress=true",
        "scip": "display/verblevel=4",
        "cvxpy": "output_flag=true",
    }
    options = ("--backend", backend, "--formulation", "strong", "--parameter", logging[backend])
    done = cli("solve", *TABLES, *options, "--json", "-o", tmp_path / "r.json")
    result = json.loads(done.stdout)
    assert (done.returncode, result["version"], result["status"], result["cost"]) == (
        0,
        1,
        "optimal",
        61900.5,
    )
    assert len(done.stderr.splitlines()) > 10
    assert result == json.loads((tmp_path / "r.json").read_text())
    assert cli("check", *TABLES, tmp_path / "r.json").returncode == 0
    (tmp_path / "r.json").write_text(json.dumps(result | {"cost": 1}))
    done = cli("check", "example:agency", tmp_path / "r.json")
    assert (done.returncode, done.stdout.split(":")[0]) == (1, "cost")


def test_exit_codes_and_short_answers(tmp_path, agency):
    projects = [th.Project(f"p{n}", [f"rare{n}", "pyhton"]) for n in range(500)]
    th.write(agency.replace(projects=projects), tmp_path / "no.json")
    done = cli("solve", tmp_path / "no.json")
    assert (done.returncode, len(done.stdout.splitlines())) == (3, 10)
    assert "did you mean 'python'" in done.stdout
    done = cli("explain", tmp_path / "no.json", "--json")
    assert (done.returncode, len(json.loads(done.stdout)["conflict"]["projects"])) == (3, 1)
    assert cli("solve", "example:agency", "--time-limit", 0).returncode == 4


def test_a_large_answer_stays_short(tmp_path):
    th.write(th.generate("market", experts=3000, projects=700, limits=None), tmp_path / "big.json")
    short, full = (
        cli("solve", tmp_path / "big.json", "--method", "expert-greedy", *more).stdout
        for more in ([], ["--full"])
    )
    assert len(short.splitlines()) < 70 < 700 < len(full.splitlines())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve missing.json", "missing.json: No such file"),
        ("solve", "give either an INSTANCE"),
        ("solve example:agnecy", "did you mean 'agency'"),
        ("solve a.json -o a.json", "never written over"),
        ("solve a.json -o link.json", "never written over"),
        ("solve a.json -o nowhere/r.json", "does not exist"),
        ("solve a.json -o r.pdf", "must end in"),
        ("convert a.json -o a.json", "never written over"),
        ("convert --template -o a.json", "wipe it out"),
        ("generate --costs cheap", "--costs takes"),
        ("study a.json --out s --methods nope.py:f", "cannot be loaded"),
    ],
)
def test_bad_usage_exits_2_and_changes_nothing(tmp_path, hard, arguments, message):
    th.write(hard, tmp_path / "a.json")
    os.link(tmp_path / "a.json", tmp_path / "link.json")
    done = cli(*arguments.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert th.read(tmp_path / "a.json") == hard


def test_markup_and_control_characters_are_shown_as_text(tmp_path):
    experts = [th.Expert("[bold]x[/red]", 1, [":smile:"]), th.Expert("\x1b[2J", 1, ["b"])]
    th.write(th.Instance(experts, [th.Project("p", [":smile:", "b"])]), tmp_path / "a.json")
    for command in ("solve", "explain", "alternatives"):
        shown = cli(command, tmp_path / "a.json").stdout
        assert "[bold]x[/red]" in shown
        assert "\\x1b[2J" in shown


def test_a_gap_may_be_in_percent(hard, tmp_path):
    th.write(hard, tmp_path / "a.json")
    result = json.loads(cli("solve", tmp_path / "a.json", "--gap", "60%", "--json").stdout)
    assert (result["stop_reason"], 0 < result["gap"] <= 0.6) == ("gap", True)
    assert "0.01 or 1%" in cli("solve", "example:paper", "--gap", "few%").stderr


def test_info():
    facts = json.loads(cli("info", "example:paper", "--json").stdout)
    assert (facts["experts"], facts["projects"], facts["skills_needed"]) == (8, 4, 6)
    assert facts["spreads"]["cost"] == {"min": 3, "median": 4.5, "mean": 5, "max": 10}
    assert facts["scarcest_skills"][0] == {"skill": "d", "demand": 4, "capacity": 6, "holders": 2}


@pytest.fixture(scope="module")
def hard_files(hard, tmp_path_factory):
    folder = tmp_path_factory.mktemp("hard")
    th.write(hard, folder / "a.json")
    th.write_result(hard, th.solve(hard, method="project-greedy"), folder / "start.json")
    return folder


@posix_only
@pytest.mark.parametrize(
    ("backend", "formulation", "number"),
    [
        *((b, f, signal.SIGINT) for b in ("cpsat", "scip", "cvxpy") for f in ("tuned", "strong")),
        ("cpsat", "tuned", signal.SIGTERM),
    ],
)
@pytest.mark.thorough
def test_ctrl_c_keeps_the_best_team(backend, formulation, number, hard, hard_files, tmp_path):
    """Watch the live progress on a real terminal, and interrupt once there is a gap."""
    shutil.copytree(hard_files, tmp_path, dirs_exist_ok=True)
    options = [
        "--backend",
        backend,
        "--formulation",
        formulation,
        "--start",
        "start.json",
        "-o",
        "r.json",
    ]
    screen, terminal = os.openpty()
    outputs, environment = (tmp_path / "out", os.ttyname(terminal)), {"TERM": "xterm", "CI": ""}
    process = started(["solve", "a.json", "--json", *options], tmp_path, outputs, environment)
    try:
        shown, refreshes = b"", 10 if number == signal.SIGINT else 1  # to be inside the solver
        while shown.count(b"%") < refreshes:
            assert select.select([screen], [], [], 60)[0]
            assert len(shown) < 20_000
            shown += os.read(screen, 4096)
        os.kill(process.pid, number)
        process.join(60)
    finally:
        process.kill()
        os.close(screen)
        os.close(terminal)
    printed = json.loads((tmp_path / "out").read_text())
    assert (process.exitcode, printed["status"], printed["stop_reason"]) == (
        0,
        "feasible",
        "interrupt",
    )
    assert th.check(hard, th.read_result(tmp_path / "r.json")) == []
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)


@posix_only
def test_files_are_written_whatever_becomes_of_the_output(tmp_path):
    def solve(redirection):
        command = f"{shlex.join(COMMAND)} solve example:paper -o a.json -o b.csv {redirection}"
        done = subprocess.run(
            ["bash", "-c", command],
            cwd=tmp_path,
            stdout=closed,
            stderr=subprocess.PIPE,
            check=False,
        )
        for name in ("a.json", "b.csv"):
            (tmp_path / name).unlink()
        return done.returncode, done.stderr.decode().splitlines()[2:]

    reader, closed = os.pipe()
    os.close(reader)
    assert solve("2>&1") == solve(">&-") == (0, [])
    if os.path.exists("/dev/full"):
        assert solve(">/dev/full") == (2, ["error: standard output: No space left on device"])
    os.close(closed)


def test_lack_of_memory_is_one_sentence():
    code = "import teamhire_cp as th, teamhire_cp.cli\n"
    code += "th.generate = lambda *_, **__: bytearray(2**60)\nteamhire_cp.cli.main()"
    done = subprocess.run(
        [sys.executable, "-c", code, "generate"], capture_output=True, check=False
    )
    assert (done.returncode, len(done.stderr.splitlines())) == (4, 1)
    assert b"not enough memory" in done.stderr


def test_verbose_prints_the_trace_and_the_stages_apart_from_the_answer():
    done = cli("solve", "example:agency", "--verbose", "--json")
    cost = f"{json.loads(done.stdout)['cost']:,.2f}"
    trace, stages = done.stderr.strip().split("\n\n")
    assert trace.splitlines()[0].split() == ["seconds", "stage", "better", "cost", "bound"]
    assert trace.split()[-2:] == [cost, cost]
    assert stages.startswith("stages for cost")
    assert "\ngreedy " in stages


@pytest.mark.parametrize("command", get_command(app).commands)
def test_help_lists_every_flag_in_a_group_and_few_come_first(command):
    text = CliRunner().invoke(app, [command, "--help"]).output
    everyday, _, others = text.partition("\nOptions:\n")[2].partition("\n\n")
    assert 0 < len(re.findall(r"^  -", everyday, re.M)) <= 8
    for flag in (
        f for p in get_command(app).commands[command].params for f in p.opts if f[0] == "-"
    ):
        assert re.search(rf"^  (-\w, )?{flag}\b", f"{everyday}\n{others}", re.M)
