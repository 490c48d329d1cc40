"""The tools that every layer shares: names, file locks and ending processes."""

import errno
import fcntl
import math
import multiprocessing
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from exdirect.support.locks import FileLock
from exdirect.support.names import choose, counted
from exdirect.support.processes import Child, Ended, in_child, kill_tree

FORK = multiprocessing.get_context("fork")


def test_a_name_is_found_however_it_is_typed_and_the_closer_spelling_wins():
    assert choose("key", " Max_Trials ", ["max-trials", "seeds"]) == "max-trials"
    assert [choose("variable", name, ["a_b", "a-b"]) for name in ("A_B", "A-B")] == ["a_b", "a-b"]


def test_of_many_names_only_the_closest_are_shown():
    with pytest.raises(ValueError, match=r"Did you mean 'gkls-17' or [^.]*\?$"):
        choose("suite", "gkls17", [f"gkls-{number}" for number in range(100)])


def test_counted():
    assert [counted(n, "box", "boxes") for n in (0, 1, 1000)] == ["0 boxes", "1 box", "1,000 boxes"]


def free_for_another_process(path):
    child = FORK.Process(target=lambda: FileLock(path))
    child.start()
    child.join()
    return child.exitcode == 0


def test_a_lock_is_shared_within_a_process_until_that_is_stopped(tmp_path):
    path = tmp_path / "lock"
    with FileLock(path) as first:
        FileLock(path).release()
        assert not free_for_another_process(path)
        first.stop_sharing()
        with pytest.raises(BlockingIOError, match="this process"):
            FileLock(path)
    assert free_for_another_process(path)


def test_a_lock_ends_with_its_process_though_a_forked_child_lives_on(tmp_path):
    ours, theirs = FORK.Pipe()

    def hold():
        os.setsid()
        with FileLock(tmp_path / "lock"):
            if not os.fork():
                theirs.send("locked")
            time.sleep(60)
            os._exit(0)

    holder = FORK.Process(target=hold)
    holder.start()
    try:
        ours.recv()
        with pytest.raises(BlockingIOError, match="another process"):
            FileLock(tmp_path / "lock", wait=0.05)
        holder.kill()
        FileLock(tmp_path / "lock", wait=20).release()
    finally:
        kill_tree(holder.pid)
        holder.join()


def test_a_file_system_without_locks_stops_nobody(tmp_path, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", no_locks)
    with FileLock(tmp_path / "lock", wait=math.inf):
        assert free_for_another_process(tmp_path / "lock")


@pytest.mark.parametrize("crashed", [False, True])
def test_what_a_process_started_ends_with_it(crashed):
    def serve(connection):
        command = [sys.executable, "-c", "import time; time.sleep(60)"]
        connection.send(subprocess.Popen(command, process_group=0).pid)
        os._exit(1) if crashed else time.sleep(60)

    with Child(serve) as child:
        program = psutil.Process(child.receive())
        if crashed:
            child.join(20)
    deadline = time.monotonic() + 20
    while running(program) and time.monotonic() < deadline:
        time.sleep(0.01)
    assert not running(program)


def running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_childs_error_comes_with_its_traceback_and_its_death_with_the_cause():
    with pytest.raises(ZeroDivisionError) as raised:
        in_child(lambda: 1 / 0)
    assert "lambda: 1 / 0" in str(raised.value.__cause__)
    with pytest.raises(Ended, match="exit code 3"):
        in_child(lambda: os._exit(3))


def test_a_fork_that_waits_for_a_thread_of_its_parent_ends_with_the_cause():
    with ThreadPoolExecutor(1) as pool:
        pool.submit(int).result()
        with pytest.raises(Ended, match="thread pool inside"):
            in_child(lambda: pool.submit(int).result())
