"""Signals, sent to a small program that is put together like fishsim."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")

PROGRAM = """
import os, signal, sys, time
from pathlib import Path

def work():
    os.write(1, b"working\\n")
    time.sleep(60)

class Deaf:
    def __del__(self):
        work()

def wait(how: str):
    from fishsim.files.output import atomic

    with atomic(Path("out.csv")):
        if how in ("fork", "spawn"):
            from fishsim.parallel import jobs, pools

            pools.FORKS = how == "fork"
            list(jobs.run_jobs([work, work], 2))
        elif how == "finaliser":
            Deaf()
            time.sleep(60)
        else:
            os.write(1, b"working\\n")
            sys.stdin.read()

if __name__ == "__main__":
    from fishsim.cli import main

    for number in signal.SIGINT, signal.SIGHUP:
        signal.signal(number, signal.SIG_IGN if "nohup" in sys.argv else signal.SIG_DFL)
    main.app.command("wait")(main._plain_errors()(wait))
    main.main()
"""


@contextmanager
def working(folder, how):
    (folder / "program.py").write_text(PROGRAM)
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    command = [sys.executable, "program.py", "wait", how]
    with subprocess.Popen(command, cwd=folder, text=True, start_new_session=True, **pipes) as process:
        try:
            for _ in range(2 if how in ("fork", "spawn") else 1):
                assert process.stdout.readline() == "working\n"
            yield process
        except BaseException:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            raise


@pytest.mark.parametrize(
    ("how", "name", "send"),
    [
        ("spawn", "SIGINT", "killpg"),
        ("fork", "SIGHUP", "killpg"),
        ("fork", "SIGTERM", "kill"),
        ("finaliser", "SIGINT", "kill"),
    ],
)
def test_a_signal_ends_all_processes_with_one_line_and_no_file(tmp_path, how, name, send):
    with working(tmp_path, how) as process:
        getattr(os, send)(process.pid, getattr(signal, name))
        # Workers hold the pipes too, so this also waits for them.
        assert process.communicate(timeout=30) == ("", "Interrupted.\n")
    assert process.returncode == 130
    assert [path.name for path in tmp_path.iterdir()] == ["program.py"]


def test_workers_do_not_outlive_a_killed_program(tmp_path):
    with working(tmp_path, "fork") as process:
        process.kill()
        assert process.communicate(timeout=30) == ("", "")


def test_under_nohup_a_closed_terminal_stops_nothing(tmp_path):
    with working(tmp_path, "nohup") as process:
        process.send_signal(signal.SIGHUP)
        assert process.communicate(timeout=30) == ("", "")
    assert (process.returncode, (tmp_path / "out.csv").exists()) == (0, True)
