"""Ctrl-C, threads, forks, MPI, and the end of either side."""

import os
import shutil
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from helpers import SOURCE, children, eventually, is_running, lua, raises, run, start, warns

import imlab as im

ENDLESS = {"snr": [0, 5], "frames": 10**12, "quiet": True}


def when(condition, action):
    threading.Thread(target=lambda: (eventually(condition), action())).start()


def press_ctrl_c_once_saved(path):
    when(Path(path).exists, lambda: os.kill(os.getpid(), signal.SIGINT))


def test_ctrl_c_keeps_the_points_so_far_and_ends_a_loop():
    results = []
    press_ctrl_c_once_saved("stopped.json")
    with raises(KeyboardInterrupt), warns("keeps its points so far"):
        for _ in range(2):
            results.append(im.sweep(im.link(), save="stopped.json", **ENDLESS))
    (result,) = results
    point = result[0][0]
    assert point.stop == "interrupted" and im.load("stopped.json")[0][0].frames == point.frames > 0
    assert im.sweep(im.link(), snr=0, frames=3, quiet=True)[0][0].frames == 3
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_it_also_ends_a_function_that_hangs():
    calls = []

    def stage(samples):
        calls.append(1)
        if len(calls) > 100:
            os.kill(os.getpid(), signal.SIGINT)
            time.sleep(1000)
        return samples

    link = im.link(nfft=64, cp=12, rx_stage=im.stage("hangs", stage))
    with warns("keeps its points so far"):
        result = im.sweep(link, snr=0, frames=10**6, quiet=True)
    assert 0 < result[0][0].frames <= 100 and len(calls) == 101
    with raises(KeyboardInterrupt):
        link.frame(0).run()


def test_no_storm_of_interrupts_puts_an_answer_with_the_wrong_call():
    output, problems, status = run("""
        import signal, threading
        link = im.link(nfft=16, cp=10, rx_stage=im.stage("s", lambda s, r: s + 0 * r.normal(1)))
        expected = [link.frame(snr).run().errors for snr in range(5)]
        is_armed, caught, done = False, 0, 0
        def handler(*_):
            if is_armed: raise KeyboardInterrupt
        def storm():
            for i in range(300):
                time.sleep(i % 7 / 1000)
                os.kill(os.getpid(), signal.SIGINT)
        signal.signal(signal.SIGINT, handler)
        thread = threading.Thread(target=storm)
        thread.start()
        while thread.is_alive() or done < 5:
            try:
                try:
                    is_armed = True
                    assert link.frame(done % 5).run().errors == expected[done % 5]
                finally:
                    is_armed = False
                done += 1
            except KeyboardInterrupt:
                caught += 1
        print(caught > 0)""")
    assert (output, status) == ("True\n", 0), problems


def test_an_exception_from_another_signal_stops_the_work_and_loses_nothing():
    def give_up(*_):
        raise TimeoutError

    link = im.link()
    signal.signal(signal.SIGUSR1, give_up)
    when(Path("late.json").exists, lambda: os.kill(os.getpid(), signal.SIGUSR1))
    with raises(TimeoutError):
        im.sweep(link, save="late.json", **ENDLESS)
    assert im.sweep(link, snr=0, frames=3, quiet=True)[0][0].frames == 3


def test_threads_take_turns():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda cp: im.link(cp=cp).cp, range(10, 300))) == list(range(10, 300))


def test_values_are_freed_when_python_drops_them():
    output, problems, _ = run("""
        def resident():
            pid = open(f"/proc/self/task/{os.getpid()}/children").read().split()[0]
            return int(open(f"/proc/{pid}/statm").read().split()[1])
        link = im.link(nfft=8192)
        start = resident()
        kept = [link.frame(0).run() for _ in range(20)]
        held = resident()
        kept.clear()
        for _ in range(200):
            link.frame(0).run()
        print((resident() - start) / (held - start))""", env=NO_QUARANTINE)
    assert float(output) < 3, output + problems  # 11 if none were


NO_QUARANTINE = {**os.environ, "ASAN_OPTIONS": "quarantine_size_mb=0"}


def test_when_imlab_dies_the_next_call_says_so():
    link = im.link()
    (pid,) = children(os.getpid())
    os.kill(pid, signal.SIGKILL)
    with raises(im.Error, "imlab has ended by signal 9"):
        im.link()
    for action in (lambda: link.tx, lambda: im.sweep(link, snr=0)):
        with raises(im.Error, "this value is gone", "signal 9"):
            action()
    (pid,) = children(os.getpid())
    when(Path("killed.json").exists, lambda: os.kill(pid, signal.SIGKILL))
    with raises(im.Error, "signal 9"):
        im.sweep(im.link(), save="killed.json", **ENDLESS)
    assert im.link(tx=3).tx == 3 and "gone" in repr(link)


def test_imlab_ends_with_python_and_saves_its_sweep():
    for script, end in [
        ("sys.stdin.read()", lambda process: process.stdin.close()),
        ("sys.stdin.read()", lambda process: process.kill()),
        ("os.fork() or sys.stdin.read(); sys.stdin.read()", lambda process: process.kill()),
        (f"im.sweep(im.link(), save='orphan.json', **{ENDLESS})", lambda process: process.kill()),
    ]:
        with start("print(flush=True); " + script) as process:
            process.stdout.readline()
            pid = children(process.pid)[0]
            eventually(lambda: "sweep" not in script or Path("orphan.json").exists())
            end(process)
            eventually(lambda: not is_running(pid))
    assert im.load("orphan.json")[0][0].stop == "interrupted"


def test_a_fork_has_an_imlab_of_its_own():
    output, problems, status = run("""
        import multiprocessing
        link = im.link(tx=3)
        def work(tx):
            try:
                return link.tx
            except im.Error as problem:
                return "fork" in str(problem) and im.link(tx=tx).tx
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(pool.map(work, [1, 2, 4]), link.tx)""")
    assert (output, status) == ("[1, 2, 4] 3\n", 0), problems


def test_under_mpirun_the_ranks_share_a_sweep():
    if "IMLAB_SANITIZER" in os.environ:  # that build has no MPI
        return
    allowed = {**os.environ, "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    script = """
        link = im.link(rx_stage=im.stage("half", lambda samples: samples / 2))
        errors = im.sweep(link, snr=5, frames=200, quiet=True)[0][0].errors
        sys.stdout.write(f"{im.rank}/{im.ranks}:{errors} ")"""
    output, problems, status = run(script, "mpirun", "--oversubscribe", "-n", "2", env=allowed)
    errors = lua("""local half = im.stage("half", function(samples) return samples / 2 end)
        return im.sweep{im.link{rx_stage=half}, snr=5, frames=200}[1][1].errors""")
    assert (sorted(output.split()), status) == ([f"0/2:{errors}", f"1/2:{errors}"], 0), problems


def test_without_the_program_the_import_says_how_to_get_it():
    shutil.copytree(SOURCE + "/python/imlab", "site/imlab")
    bare = {"PYTHONPATH": "site", "PATH": "/nowhere"}
    for setting, words in [
        ({}, "needs the program imlab"),
        ({"IMLAB": "/nowhere/imlab"}, "which is no program"),
        ({"IMLAB": "/bin/true"}, "has not answered"),
    ]:
        problems = run("", env={**bare, **setting})[1]
        assert "ImportError" in problems and words in problems and ".deb" in problems, problems
    assert run("", env={**bare, "PATH": os.environ["IMLAB_BUILD"]})[2] == 0
    os.symlink(os.environ["IMLAB"], "site/imlab/imlab")
    assert run("", env=bare)[2] == 0
    module = Path("site/imlab/_program.py")
    module.write_text(module.read_text().replace("PROTOCOL = ", "PROTOCOL = -"))
    assert "of another release" in run("", env=bare)[1]
