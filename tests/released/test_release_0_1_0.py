"""What release 0.1.0 stored, in 0.1.0/: checkpoints of killed runs, a batch's journal and a service's store."""

import shutil
import sqlite3
import subprocess
from contextlib import closing

from bench.graphs import ROOT
from bench.measure import ENTRAIN
from bench.server import Server

STORED = ROOT / "tests" / "released" / "0.1.0"


def test_all_of_it_opens():
    done = subprocess.run(["bash", STORED / "check.sh", ENTRAIN], capture_output=True, text=True, timeout=600)
    assert done.returncode == 0 and "ok   checkpoint mcl-reference" in done.stdout, done.stdout + done.stderr


def test_a_queued_job_that_named_no_method_keeps_that_releases_default(tmp_path):
    data = shutil.copytree(STORED / "service" / "data", tmp_path / "data")
    with closing(sqlite3.connect(data / "entrain.sqlite")) as connection, connection:
        [(job, graph)] = connection.execute("SELECT id, graph FROM jobs WHERE state = 'queued'")
        connection.execute("UPDATE jobs SET options = json_remove(options, '$.method') WHERE id = ?", [job])
    with closing(Server(tmp_path)) as server:
        assert server.result(job) == (STORED / "service" / "expected" / f"{job}.result").read_bytes()
        assert server.get(f"/v1/jobs/{job}")["method"] == "mlrmcl"
        new = server.submit(graph)
        server.stop()
        server.start()
        assert server.finish(new)["method"] == "flow-merge"
