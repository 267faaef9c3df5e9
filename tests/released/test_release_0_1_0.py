"""What release 0.1.0 stored, in 0.1.0/: checkpoints of killed runs on the reference engine, and a service's store."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from bench.graphs import ROOT
from bench.server import Server

STORED = ROOT / "tests" / "released" / "0.1.0"
EXAMPLES = ROOT / "examples"


@pytest.mark.parametrize("method", ["mcl", "mlrmcl", "rsgc", "ocr-hk"])
def test_a_checkpoint_resumes_to_the_same_clusters(entrain, tmp_path, method):
    folder = STORED / "checkpoints" / method
    shutil.copytree(folder / "state", tmp_path / "state")
    hits = [EXAMPLES / "hits.abc.gz", "--transform", "neg-log10", "-I", 1.4]
    graph = hits if method == "mcl" else [EXAMPLES / "social.tsv"]
    done = entrain("cluster", *graph, "-m", method, "--backend", "reference", "-q", "--checkpoint", "state")
    assert (done.stdout, done.stderr) == ((folder / "expected.tsv").read_text(), "")
    # A run removes only its own unfinished states.
    assert not any((tmp_path / "state" / path.name).exists() for path in (folder / "state").iterdir())


@pytest.mark.parametrize("names_its_method", [True, False])
def test_a_queued_job_keeps_its_method(tmp_path, karate, names_its_method):
    (tmp_path / "data" / "graphs").mkdir(parents=True)
    database = shutil.copy(STORED / "service" / "entrain.sqlite", tmp_path / "data")
    with closing(sqlite3.connect(database)) as connection, connection:
        [(job, graph)] = connection.execute("SELECT id, graph FROM jobs WHERE state = 'queued'")
        if not names_its_method:
            connection.execute("UPDATE jobs SET options = json_remove(options, '$.method') WHERE id = ?", [job])
    shutil.copy(karate, tmp_path / "data" / "graphs" / graph)
    with closing(Server(tmp_path)) as server:
        assert server.result(job) == (STORED / "service" / "queued.result").read_bytes()
        assert server.get(f"/v1/jobs/{job}")["method"] == "mlrmcl"
        assert len(server.get("/v1/jobs")["jobs"]) == 4
        new = server.submit(graph)
        server.stop()
        server.start()
        assert server.finish(new)["method"] == "flow-merge"
