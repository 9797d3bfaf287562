"""Signals, threads, forks and exits. A fault here would be a hang or a crash, so most run in a process of their own."""

import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import warpler
from conftest import python

posix = pytest.mark.skipif(os.name != "posix", reason="it needs signals, pipes and fork")

ENDLESS = {
    "run": "runner.run(['W W W'] * 100)",
    "apply": r"runner.apply([r'\x. x x'] * 100, [r'\x. x x'] * 100)",
    "core": "runner.run('main n = main n', inputs=range(100))",
    "census": "runner.census('SK', 16)",
    "find": "runner.find('K', 'x = x x', sizes=range(1, 35), prune=False)",
    "reference": "runner.run(['W W W'] * 100, backend='reference')",
    "iterator": "runner.run(itertools.repeat(''))",
}


def interrupted(call, backend, after=""):
    return python(f"""
        import itertools, os, signal, threading
        runner = warpler.Runner(backend={backend!r}, fuel=10**15)
        threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            {call}
        except KeyboardInterrupt:
            print(runner.run(["S K K x"])[0].result)
        {after}
    """)


@posix
@pytest.mark.parametrize("job", ENDLESS)
def test_ctrl_c_leaves_the_runner_usable(job):
    assert interrupted(ENDLESS[job], "cpu") == "x"


@posix
@pytest.mark.parametrize("job", ["run", "census"])
def test_ctrl_c_leaves_a_device_usable(job, adapter):
    assert interrupted(ENDLESS[job], "gpu") == "x"


@posix
def test_ctrl_c_does_not_wait_for_a_pipe(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    call = f"runner.run(__import__('pathlib').Path({str(tmp_path / 'pipe')!r}))"
    assert interrupted(call, "cpu", after=f"open({str(tmp_path / 'pipe')!r}, 'w').close()") == "x"


class Enough(Exception):
    pass


def test_a_stopped_search_resumes_from_its_state(tmp_path):
    def stop_part_way(progress):
        if 0 < progress.done < progress.total:
            raise Enough

    search = {"basis": "SK", "sizes": range(1, 10), "backend": "cpu", "threads": 1}
    with pytest.raises(Enough):
        warpler.census(**search, state=tmp_path / "state", progress=stop_part_way)
    resumed = warpler.census(**search, state=tmp_path / "state")
    assert resumed.diverges.tolist()[-3:] == [2, 70, 912]
    assert resumed.stats.instances < resumed.total.sum()


def test_other_threads_run_during_a_job():
    has_started, has_run = threading.Event(), threading.Event()

    def until_another_has_run(progress):
        if progress.longest_run:
            has_started.set()
        if has_run.is_set():
            raise Enough

    runner = warpler.Runner(backend="cpu", threads=2)
    with ThreadPoolExecutor() as threads:
        endless = threads.submit(runner.run, ["W W W"], fuel=10**15, progress=until_another_has_run)
        has_started.wait()
        steps = list(threads.map(lambda nth: runner.run(["I " * nth + "x"])[0].steps, range(20)))
        has_run.set()
        assert (steps, type(endless.exception())) == (list(range(20)), Enough)


def test_progress_ends_at_the_total(capsys):
    seen = []
    warpler.apply(["K"] * 30, ["x"] * 20, progress=seen.append)
    warpler.census("SK", range(1, 4), progress=seen.append)
    assert [(it.done, it.total) for it in seen if it.done == it.total][:1] == [(600, 600)]
    assert (seen[-1].done, seen[-1].total, capsys.readouterr().err) == (22, 22, "")
    warpler.run(["K"] * 300, progress=True)
    assert "300/300" in capsys.readouterr().err


FORKED = """
    import multiprocessing

    def in_child(backend):
        try:
            stats = runner.run(["S K K x"], backend=backend).stats
            runner.close()
            return stats.backend, warpler.census("SK", 7, backend="cpu")[0].diverges
        except warpler.DeviceError as error:
            return "spawn" in str(error)

    runner = warpler.Runner(backend={!r})
    runner.run(["K a b"])
    with multiprocessing.get_context("fork").Pool(1) as pool:
        print(pool.map(in_child, ["cpu", "auto", "gpu"]), runner.run(["K a b"])[0].result)
"""


@posix
def test_a_forked_child_starts_its_own_threads_and_devices(adapter):
    assert python(FORKED.format("cpu")) == "[('cpu', 2), ('cpu', 2), ('gpu', 2)] a"


@posix
def test_a_forked_child_does_not_touch_its_parents_device(adapter):
    assert python(FORKED.format("gpu")) == "[('cpu', 2), ('cpu', 2), True] a"


@posix
def test_a_forked_child_can_exit_in_the_ordinary_way(backend):
    script = f"""
        import os, sys
        warpler.run(["K a b"], backend={backend!r})
        if os.fork() == 0:
            sys.exit(7)
        print(os.waitstatus_to_exitcode(os.wait()[1]))
    """
    assert python(script) == "7"


def test_a_spawned_child_takes_a_runner_and_returns_a_batch(backend):
    script = f"""
        import multiprocessing
        runner = warpler.Runner(backend={backend!r}, fuel=7)
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            (batch,) = pool.map(runner.run, [[warpler.Term("W W W"), "K a b"]])
        print(batch.stats.backend, batch.steps, batch[1].result)
    """
    assert python(script) == f"{backend} [7 1] a"


def test_the_interpreter_exits_while_a_daemon_thread_runs_a_job(backend):
    script = f"""
        import threading
        has_started = threading.Event()
        options = dict(backend={backend!r}, fuel=10**15, progress=lambda _: has_started.set())
        threading.Thread(target=lambda: warpler.run(["W W W"] * 10, **options), daemon=True).start()
        print(has_started.wait())
    """
    assert python(script) == "True"


@pytest.mark.skipif(sys.platform != "linux", reason="it limits the address space")
def test_texts_that_do_not_fit_raise_memory_error():
    script = """
        import resource
        batch = warpler.run(["W I (" * 20 + "x" + ")" * 20] * 1000, backend="cpu")
        pages = int(open("/proc/self/statm").read().split()[0])
        resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + (200 << 20),) * 2)
        try:
            batch.result.texts()
        except MemoryError:
            print(len(batch[:1].result.texts()[0]) > 1 << 20)
    """
    assert python(script) == "True"


@pytest.mark.skipif(sys.platform != "linux", reason="it reads memory as Linux tells it")
def test_memory_and_threads_are_flat_over_a_thousand_calls():
    script = """
        import os
        def held():
            pages = int(open("/proc/self/statm").read().split()[1])
            return pages * os.sysconf("SC_PAGE_SIZE"), len(os.listdir("/proc/self/task"))
        terms = warpler.sample("lambda", 40, 20, backend="cpu").term
        for call in range(1100):
            batch = warpler.apply(terms, terms, fuel=20, backend="cpu")
            batch.__arrow_c_stream__(), batch.steps, batch.status, list(batch.result)
            before = held() if call == 99 else locals().get("before")
        print(held()[0] - before[0] < 4 << 20, held()[1] - before[1] < 3)
    """
    assert python(script) == "True True"
