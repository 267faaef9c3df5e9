"""Graphs and jobs, from upload to deletion."""

import gzip
import json
import os
import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from bench.gpu import emulated, has_emulator
from bench.graphs import ROOT
from bench.server import is_alive, wait_for


def flags(options):
    return [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]


def test_every_method_and_format_gives_the_command_lines_bytes(server, uploaded, entrain, karate):
    table = server.get("/openapi.json")["components"]["schemas"]["JobRequest"]["properties"]
    cases = [{name: value} for name in ("method", "output_format") for value in table[name]["enum"]]
    cases += [{"method": "mcl", "inflation": 3.5, "scheme": 2}, {"inflation": "auto"}, {"seed": 7, "depth": 1}]
    cases += [{}, {"clusters": 3}, {"resolution": 2}, {"inflation": 2}, {"method": "MCL"}]
    jobs = [server.submit(uploaded, **options) for options in cases]
    for job, options in zip(jobs, cases, strict=True):
        assert server.result(job).decode() == entrain("cluster", karate, *flags(options)).stdout, options


def test_several_inflations_give_the_preferred_result_and_the_others(server, uploaded, entrain, karate):
    job = server.submit(uploaded, method="mcl", inflation="1.4,2,4")
    result = server.result(job).decode()
    assert server.finish(job)["summary"]["clusters"] == 2
    assert result == entrain("cluster", karate, "-m", "mcl", "-I", 2).stdout
    assert server.finish(job)["summary"]["sweep"] == {"option": "inflation", "preferred": 2, "values": [1.4, 2, 4]}
    for value in (1.4, 2, 4.0):
        found = server.ask("GET", f"/v1/jobs/{job}/result?value={value}").body.decode()
        assert found == entrain("cluster", karate, "-m", "mcl", "-I", value).stdout
    for value in ("3", "../summary.json", ""):
        server.ask("GET", f"/v1/jobs/{job}/result?value={value}").json(404)


def test_several_resolutions_give_the_preferred_result(server, uploaded, entrain, karate):
    job = server.submit(uploaded, resolution="1,30")
    assert server.result(job).decode() == entrain("cluster", karate).stdout


def test_a_compressed_upload_with_reading_options(server, entrain):
    hits = ROOT / "examples" / "hits.abc.gz"
    options = {"method": "mcl", "transform": "neg-log10", "weight_column": 3}
    job = server.submit(server.upload(hits.read_bytes(), hits.name), **options)
    assert server.result(job).decode() == entrain("cluster", hits, *flags(options)).stdout


def test_a_finished_job_has_its_figures_and_shows_no_server_path(server, uploaded):
    job = server.finish(server.submit(uploaded, method="mcl", max_iterations=2))
    assert (job["state"], job["attempts"], job["graph_name"]) == ("done", 1, "karate.tsv")
    assert (job["summary"]["nodes"], job["summary"]["edges"], job["summary"]["converged"]) == (34, 78, False)
    assert "not converged" in job["warnings"][0]
    assert job["created"] <= job["started"] <= job["finished"]
    assert server.get(f"/v1/jobs/{job['id']}/summary")["graph"] == "karate.tsv"
    for part in ("summary", "report"):
        assert str(server.data).encode() not in server.ask("GET", f"/v1/jobs/{job['id']}/{part}").body
    assert sorted(os.listdir(server.data / "jobs" / job["id"])) == ["report.html", "result", "summary.json"]


@pytest.mark.parametrize("content", [b"a\tb\t1\nb\tc\t-4\n", gzip.compress(b"a b\n" * 999, mtime=0)[:30]])
def test_a_bad_graph_fails_with_the_command_lines_message(server, entrain, tmp_path, content):
    (tmp_path / "bad.abc").write_bytes(content)
    job = server.finish(server.submit(server.upload(content, "bad.abc")))
    assert job["state"] == "failed"
    expected = entrain("cluster", "bad.abc", code=2).stderr.replace("--min-weight 0", '"min_weight": 0')
    assert f"entrain: {job['error']}\n" == expected
    assert job["error"] in server.ask("GET", f"/v1/jobs/{job['id']}/result").json(409)["error"]
    assert os.listdir(server.data / "jobs") == []


def test_queue_cancel_and_delete(server, uploaded, stall):
    stalled = stall(server)
    running = stalled.running_job()
    (child,) = server.children()
    first, second = server.submit(uploaded), server.submit(uploaded)
    assert server.get(f"/v1/jobs/{second}")["place_in_queue"] == 2
    assert "running" in server.ask("GET", f"/v1/jobs/{running}/result").json(409)["error"]
    assert "needs this graph" in server.ask("DELETE", f"/v1/graphs/{uploaded}").json(409)["error"]

    assert server.ask("POST", f"/v1/jobs/{first}/cancel").json()["state"] == "cancelled"
    assert server.ask("DELETE", f"/v1/jobs/{running}").json()["state"] == "cancelled"
    assert not is_alive(child)
    result = server.result(second)
    assert (server.state(running), server.finish(first)["attempts"]) == ("cancelled", 0)
    server.ask("POST", f"/v1/jobs/{second}/cancel").json(409)

    for graph in (uploaded, stalled.id):
        assert server.ask("DELETE", f"/v1/graphs/{graph}").json()["deleted"]
    assert server.result(second) == result
    server.post_job(uploaded).json(404)
    for job in (running, first, second):
        assert server.ask("DELETE", f"/v1/jobs/{job}").json()["deleted"]
        server.ask("GET", f"/v1/jobs/{job}").json(404)
    assert os.listdir(server.data / "jobs") == os.listdir(server.data / "graphs") == []


def test_pages_hold_each_row_once_while_rows_come_and_go(server):
    graphs = [server.upload(b"a b\n", f"g{at}") for at in range(7)]
    jobs = [server.submit(graphs[0]) for _ in range(7)]
    server.finish(jobs[-1])
    assert server.get("/v1/jobs?state=done&limit=1")["total"] == 7
    assert server.get("/v1/jobs?state=failed") == {"jobs": [], "total": 0, "next": None}
    for kind, ids in (("jobs", jobs), ("graphs", graphs)):
        page = server.get(f"/v1/{kind}?limit=3")
        seen = [row["id"] for row in page[kind]]
        while page["next"]:
            server.ask("DELETE", f"/v1/{kind}/{seen[-1]}").json()
            server.upload(b"a b\n")
            page = server.get(f"/v1/{kind}?limit=3&after={page['next']}")
            seen += [row["id"] for row in page[kind]]
        assert [id for id in seen if id in ids] == ids[::-1]


def test_a_job_that_dies_takes_nothing_with_it(server, uploaded, stall):
    doomed = stall(server).running_job()
    waiting = server.submit(uploaded)
    os.kill(server.children()[0], signal.SIGKILL)
    assert "signal 9" in server.finish(doomed)["error"]
    assert server.finish(waiting)["state"] == "done"


def test_the_memory_limit_fails_only_the_job_that_is_over_it(serve, generated, karate):
    server = serve("--memory", "16M")
    large = server.submit(server.upload(generated("social", 20000).read_bytes()))
    small = server.upload(karate.read_bytes())
    assert 'doesn\'t fit in "memory": "16M"' in server.finish(large)["error"]
    assert server.finish(server.submit(small))["state"] == "done"
    assert "limit of 16" in server.post_job(small, memory="1G").json(400)["error"]


def test_jobs_run_side_by_side_up_to_the_number_asked(serve, stall):
    server = serve("--jobs", 2)
    stalled = stall(server)
    running = [stalled.running_job(), stalled.running_job()]
    third = server.submit(stalled.id)
    assert (server.state(third), len(server.children())) == ("queued", 2)
    server.ask("DELETE", f"/v1/jobs/{running[0]}")
    wait_for(lambda: server.state(third) == "running")


@pytest.mark.skipif(not has_emulator(), reason="the emulator needs the CUDA 13 toolkit")
def test_one_job_at_a_time_on_a_gpu_while_others_use_the_cpu(serve, stall, karate, generated):
    server = serve("--jobs", 3, env={**emulated(races=0), "CUDA_VISIBLE_DEVICES": "0"})
    graph = server.upload(karate.read_bytes())
    holder = stall(server).running_job(backend="cuda")
    waiting = server.submit(graph, backend="cuda", method="mcl")
    expected = server.result(server.submit(graph, backend="cpu", method="mcl"))
    assert server.result(server.submit(graph, method="mcl")) == expected  # too small for a GPU
    error = server.finish(server.submit(graph, backend="cuda", device=5))["error"]
    assert error == "there is no GPU 5; tell the server's operator"
    large = server.submit(server.upload(generated("social", 20000).read_bytes()), method="ocr")
    server.result(server.submit(graph))  # which starts after it
    wait_for(lambda: server.state(large) == "queued")  # it has found that a GPU would pay
    assert (server.state(waiting), server.get(f"/v1/jobs/{large}")["attempts"]) == ("queued", 0)
    server.ask("DELETE", f"/v1/jobs/{large}")
    server.ask("DELETE", f"/v1/jobs/{holder}")
    assert server.result(waiting) == expected
    summary = json.loads(server.ask("GET", f"/v1/jobs/{waiting}/summary").body)
    assert (summary["backend"], summary["options"]["device"]) == ("cuda", 0)


def test_clients_that_race_leave_the_store_in_order(serve, entrain, karate):
    server = serve("--jobs", 3)
    graph = server.upload(karate.read_bytes())
    expected = entrain("cluster", karate).stdout.encode()
    jobs = []

    def client(seed):
        rng = random.Random(seed)
        for _ in range(12):
            jobs.append(server.submit(graph))
            time.sleep(rng.uniform(0, 0.06))
            method, part = rng.choice([("DELETE", ""), ("POST", "/cancel"), ("GET", "/result")])
            answer = server.ask(method, f"/v1/jobs/{rng.choice(jobs[-6:])}{part}")
            assert answer.status in (200, 404, 409), answer.body
            assert (part, answer.status) != ("/result", 200) or answer.body == expected

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(client, range(6)))
    ends = [server.finish(job["id"]) for job in server.get("/v1/jobs?limit=500")["jobs"]]
    assert {job["state"] for job in ends} == {"done", "cancelled"}
    assert sorted(os.listdir(server.data / "jobs")) == sorted(job["id"] for job in ends if job["state"] == "done")
    assert all(server.result(job["id"]) == expected for job in ends if job["state"] == "done")
    assert server.children() == []
