"""The GIL, Ctrl-C, threads and fork."""

import logging
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from entrain import cluster

from bench.graphs import ROOT

ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT / "build" / "release" / "python")}

# This run would take hours, and the progress that it logs shows that Python runs meanwhile.
ENDLESS = """
import logging, signal, sys, threading, entrain, numpy
signal.signal(signal.SIGINT, signal.default_int_handler)
logging.basicConfig(level=logging.INFO, stream=sys.stdout)
edges = numpy.random.default_rng(1).integers(30_000, size=(300_000, 2))
try:
    entrain.cluster(edges, method="mcl", inflation=1.01, backend="reference", output="clusters")
except KeyboardInterrupt:
    print("stopped with", threading.active_count(), "thread, then found", entrain.cluster([(0, 1)]).labels)
"""

FORKING = """
import multiprocessing, entrain, numpy
edges = numpy.random.default_rng(1).integers(3000, size=(70_000, 2)) // 2 * 2 % [3000, 40]
def clusters(_): return entrain.cluster(edges, threads=2, max_iterations=3).clusters
wanted = clusters(0)
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map_async(clusters, range(2)).get(120) == [wanted] * 2)
"""


def test_ctrl_c_stops_a_run_and_leaves_nothing(tmp_path):
    command = [sys.executable, "-u", "-c", ENDLESS]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=tmp_path, env=ENVIRONMENT) as python:
        watchdog = threading.Timer(120, python.kill)
        watchdog.start()
        assert python.stdout.readline().startswith("INFO:entrain:")
        python.send_signal(signal.SIGINT)
        output = python.stdout.read()
        watchdog.cancel()
    assert output.endswith("stopped with 1 thread, then found [0 0]\n")
    assert list(tmp_path.iterdir()) == []


def test_python_runs_while_the_library_waits(tmp_path):
    """The library reads a pipe that only a Python thread fills. With the GIL held, neither could go on."""
    os.mkfifo(tmp_path / "pipe")
    program = """import entrain, pathlib, threading
threading.Timer(0.3, pathlib.Path("pipe").write_text, ["a b\\n"]).start()
print(entrain.cluster("pipe").names)"""
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, env=ENVIRONMENT, timeout=120)
    assert printed == b"['a' 'b']\n"


def test_calls_from_several_threads_give_the_same_clusters():
    graph = ROOT / "examples" / "social.tsv"
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda threads: cluster(graph, threads=threads).labels, [1, 2, 3, 4]))
    assert all(np.array_equal(labels, found[0]) for labels in found)


def test_a_process_can_fork_after_a_run():
    assert subprocess.check_output([sys.executable, "-c", FORKING], env=ENVIRONMENT, timeout=300) == b"True\n"


def test_progress_is_logged_unless_quiet(karate, caplog):
    with caplog.at_level(logging.INFO, "entrain"):
        cluster(karate, quiet=True)
        assert not caplog.records
        cluster(karate)
        assert caplog.records
