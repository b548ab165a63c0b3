"""The machine's share that a solve takes, and the processes that it starts."""

import errno
import math
import os
import signal
import subprocess
import sys

import pytest
from samples import ROOT

from teamhire_cp.cli import streams
from teamhire_cp.running import processes
from teamhire_cp.running.options import Options


@pytest.mark.parametrize(
    ("groups", "files", "quota"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 1.5),
        ("0::/", {"cpu.max": "max 100000"}, math.inf),
        ("0::/a/b", {"a/cpu.max": "200000 100000", "a/b/cpu.max": "900000 100000"}, 2),
        ("4:cpu,cpuacct:/box", {"cpu/cpu.cfs_quota_us": "3", "cpu/cpu.cfs_period_us": "1"}, 3),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "1"}, math.inf),
        (None, {}, math.inf),
    ],
)
def test_a_containers_cpu_quota_is_read(tmp_path, groups, files, quota):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | ({"proc/self/cgroup": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert processes.cpu_quota(tmp_path) == quota


def test_the_default_threads_heed_it(monkeypatch):
    monkeypatch.setattr(processes, "cpu_quota", lambda: 0.5)
    assert (Options().cores, Options(threads=3).cores) == (1, 3)


def test_a_child_finds_our_modules_and_not_the_working_folders(tmp_path, monkeypatch):
    (tmp_path / "ours").mkdir()
    (tmp_path / "ours/greeting.py").write_text("import random; print(random.Random.__name__)")
    (tmp_path / "random.py").write_text("raise SystemExit('the wrong one')")
    monkeypatch.chdir(tmp_path)
    usual = [entry for entry in sys.path if entry]
    monkeypatch.setattr(sys, "path", [*usual, tmp_path, str(tmp_path / "ours")])
    child = processes.start_python("greeting", [], os.environ, stdout=subprocess.PIPE)
    assert child.communicate()[0].strip() == b"Random"


@pytest.mark.skipif(os.name != "posix", reason="needs a process group")
def test_on_windows_the_run_script_waits_for_the_command_after_ctrl_c():
    command = "import time\ntry: print(flush=True); time.sleep(60)\n"
    command += "except KeyboardInterrupt: time.sleep(0.6); print('saved')"
    script = f"import runpy, sys; wait_for = runpy.run_path({str(ROOT / 'run')!r})['wait_for']\n"
    script += f"sys.exit(wait_for([sys.executable, '-c', {command!r}]))"
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, start_new_session=True
    ) as waiting:
        waiting.stdout.readline()
        os.killpg(waiting.pid, signal.SIGINT)
        assert (waiting.stdout.read(), waiting.wait()) == (b"saved\n", 0)


def test_windows_reports_a_closed_pipe_as_an_invalid_argument():
    invalid = OSError(errno.EINVAL, "Invalid argument")
    assert [streams.is_closed_pipe(invalid, system) for system in ("nt", "posix")] == [True, False]
