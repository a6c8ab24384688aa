"""Searches that need Ray, from a process that is in use. Every Ray here stays on loopback."""

import signal
import subprocess
import sys

import psutil
import pytest

import ftsearch

BESIDE_A_RUNNING_RAY = """
import os, signal, time
from concurrent.futures import ThreadPoolExecutor
import ftsearch, psutil
from ftsearch.workers.ray_session import local_ray

with local_ray(1, memory=2**32):
    import ray
    before = dict(os.environ)
    quick = {"axes": {"encoder_effort": 1, "refine_effort": 1}}
    run = ftsearch.search("steane", strategy=quick, trials=1, workers=1, run="a")
    signal.signal(signal.SIGTERM, lambda *_: None)
    with ThreadPoolExecutor() as threads:
        resumed = threads.submit(ftsearch.resume, run, time=200, workers=2)
        # Until a second process has run trials, which shows that the search's own Ray came up.
        while ftsearch.read_trials(run).worker[1:].nunique() < 2:
            assert not resumed.done(), resumed.exception() or "no trial ran on Ray"
            time.sleep(0.5)
        [driver] = [it for it in psutil.Process().children() if "driver_process" in str(it.cmdline())]
        driver.terminate()
        assert resumed.result() == run
    # threadpoolctl sets this one when it is imported.
    changed = {name for name, _ in os.environ.items() ^ before.items()} - {"KMP_DUPLICATE_LIB_OK"}
    assert not changed, changed
    assert ray.get(ray.put(7)) == 7
"""

UNTIL_STOPPED = """
import signal
import ftsearch
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job ignores it
try:
    ftsearch.search("steane", strategy="paper", time=600, workers=2, run="a")
except KeyboardInterrupt:
    print("interrupted")
"""


def test_off_the_main_thread_beside_the_users_ray():
    done = subprocess.run([sys.executable, "-c", BESIDE_A_RUNNING_RAY], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert ftsearch.verify(ftsearch.best("a").circuit, "steane")


@pytest.mark.parametrize(("number", "printed"), [(signal.SIGINT, "interrupted\n"), (signal.SIGKILL, "")])
def test_the_search_ends_with_its_caller_and_keeps_its_trials(number, printed):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", UNTIL_STOPPED], **pipes) as caller:
        assert any(" ops, depth " in line for line in caller.stderr)
        [driver] = psutil.Process(caller.pid).children()
        caller.send_signal(number)
        assert caller.communicate(timeout=120)[0] == printed
    for _ in range(600):
        if not ftsearch.status("a")["running"]:
            break
        psutil.wait_procs([driver], timeout=0.2)
    assert not ftsearch.status("a")["running"] and ftsearch.best("a").ops >= 12


def test_an_error_in_the_child_is_raised_in_the_caller():
    with pytest.raises(ftsearch.InputError, match="HOST:PORT"):
        ftsearch.search("steane", address="nowhere", progress=False)
