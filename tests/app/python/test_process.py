"""The package as one of many in a process."""

import os
import signal
import subprocess
import sys
import threading
import warnings
from pathlib import Path

import pytest
from systems import CART

import calflab


def loads_qt(code, **variables):
    code = f"import calflab; {code}; print(open('/proc/self/maps').read())"
    maps = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True,
                          env={**os.environ, **variables}).stdout
    assert "calf-fallback.so" in maps
    return "libQt" in maps


def test_only_a_qt_plugin_brings_in_qt():
    assert not loads_qt("calflab.run({'duration': 1}, save_agents=True)")
    released = Path(os.environ["CALFLAB"]).parent.parent / "lib/calflab/qt"
    assert loads_qt("calflab.run({'environment': 'pendulum', 'agent': 'nominal', 'duration': 1})",
                    CALFLAB_PLUGIN_PATH=str(released))


def status_of_child(work):
    if (child := os.fork()) == 0:
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(60)
        try:
            work()
            os._exit(0)
        finally:
            os._exit(1)
    return os.waitpid(child, 0)[1]


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_child_can_use_what_another_thread_was_using():
    controller = calflab.Controller({"environment": "rod-pendulum"})
    begun, done = threading.Event(), threading.Event()

    def work(angle=3.0):
        controller.reset([angle, 0])
        controller.act([angle, 0])
        calflab.Controller(CART)

    def keep_working():
        while not done.is_set():
            begun.set()
            work(2.9)
            work()

    thread = threading.Thread(target=keep_working)
    thread.start()
    try:
        begun.wait()
        for _ in range(8):
            assert status_of_child(work) == 0
    finally:
        done.set()
        thread.join()


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_child_does_not_keep_the_folder_of_its_parents_study(tmp_path, monkeypatch):
    late = {"environment": CART, "agent": "nominal", "shield": True, "duration": 0.2}
    children = []

    def fork_a_sleeper(*args, **keywords):
        if (child := os.fork()) == 0:
            signal.pause()
        children.append(child)

    try:
        with monkeypatch.context() as patch:  # The study warns while it holds its folder.
            patch.setattr(warnings, "warn", fork_a_sleeper)
            calflab.run(late, out=tmp_path)
        assert children
        assert list(calflab.run(late, out=tmp_path, resume=True).summary.status) == ["ok"]
    finally:
        for child in children:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
