"""What lets a server be left alone: limits, keys, retention, a folder of graphs, its log, a proxy and a unit."""

import json
import os
import re
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from sklearn.metrics import adjusted_rand_score

from bench.graphs import ROOT
from bench.measure import ENTRAIN
from bench.server import wait_for


def test_a_time_limit_and_a_retry(serve, stall, entrain, karate):
    server = serve("--time-limit", "1h")
    stalled = stall(server)
    assert "limit of 3600" in server.post_job(stalled.id, time_limit=3601).json(400)["error"]
    job = server.submit(stalled.id, name="<first> try", time_limit=2)
    end = server.finish(job)
    assert (end["name"], "time limit of 2 s" in end["error"], server.children()) == ("<first> try", True, [])
    stalled.restore()
    assert "error" not in server.ask("POST", f"/v1/jobs/{job}/retry").json(202)
    assert server.result(job).decode() == entrain("cluster", karate).stdout
    server.ask("POST", f"/v1/jobs/{job}/retry").json(409)
    for wrong in ({"name": ""}, {"name": "a\x1b"}, {"name": 1}, {"time_limit": 0}, {"time_limit": "1"}):
        assert "must be" in server.post_job(stalled.id, **wrong).json(400)["error"]


def test_a_repeated_request_makes_no_second_job(server, uploaded):
    def post(key, **body):
        return server.ask("POST", "/v1/jobs", json.dumps(body).encode(), {"Idempotency-Key": key})

    with ThreadPoolExecutor(8) as pool:
        [job] = set(pool.map(lambda _: post("k", graph=uploaded, seed=1, method="mcl").json(202)["id"], range(8)))
    server.stop()
    server.start()
    assert post("k", method="mcl", seed=1, graph=uploaded).json(202)["id"] == job
    assert "other settings" in post("k", graph=uploaded).json(409)["error"]
    assert post("another", graph=uploaded).json(202)["id"] != job
    assert server.get("/v1/jobs")["total"] == 2


def test_what_is_old_and_unused_is_deleted(serve, stall, karate):
    server = serve("--keep", "1s", "--jobs", 2)
    stalled = stall(server)
    running = stalled.running_job()
    graph = server.upload(karate.read_bytes())
    job = server.submit(graph)
    wait_for(lambda: f"deleted graph {graph}" in server.log.read_text(), 60)
    assert f"deleted job {job}" in server.log.read_text()
    assert (os.listdir(server.data / "graphs"), os.listdir(server.data / "jobs")) == ([stalled.id], [running])


def test_the_quota_refuses_and_loses_nothing(serve, karate):
    server = serve("--quota", "1M")
    graph, large = server.upload(karate.read_bytes()), server.upload(bytes(900_000))
    result = server.result(done := server.submit(graph))
    for restarts in (False, True):
        if restarts:
            server.stop()
            server.start()
        for body in (bytes(200_000), iter([bytes(50_000)] * 4)):
            assert "quota" in server.ask("POST", "/v1/graphs", body).json(507)["error"]
    ends = [server.finish(server.submit(graph)) for _ in range(6)]
    assert "quota" in ends[-1]["error"]
    assert sum(file.stat().st_size for file in server.data.glob("*/**/*") if file.is_file()) <= 1 << 20
    server.ask("DELETE", f"/v1/graphs/{large}").json()
    server.ask("POST", f"/v1/jobs/{ends[-1]['id']}/retry").json(202)
    assert server.result(ends[-1]["id"]) == server.result(done) == result


def test_graphs_by_path_never_leave_their_folder(serve, entrain, karate, tmp_path):
    folder, outside = tmp_path / "graphs", tmp_path / "graphs-private"
    for place in (folder / "a", outside):
        place.mkdir(parents=True)
        (place / "g.tsv").write_bytes(karate.read_bytes())
    (folder / "in").symlink_to("a")
    (folder / "out").symlink_to(outside)
    os.mkfifo(folder / "pipe")
    server = serve("--graph-folder", folder)
    for path in ("../graphs-private/g.tsv", "out/g.tsv", outside / "g.tsv", "absent", "a", "pipe", "", "a/g.tsv%00"):
        assert "is no file in" in server.ask("POST", f"/v1/graphs?path={path}").json(400)["error"]
    graph = server.ask("POST", "/v1/graphs?path=in/g.tsv").json(201)
    assert (graph["name"], graph["bytes"]) == ("g.tsv", karate.stat().st_size)
    assert server.result(server.submit(graph["id"])).decode() == entrain("cluster", karate).stdout

    (folder / "in").unlink()
    (folder / "in").symlink_to(outside)
    assert "is no file in" in server.finish(server.submit(graph["id"]))["error"]
    server.ask("DELETE", f"/v1/graphs/{graph['id']}").json()
    assert (folder / "a" / "g.tsv").exists()


def test_without_a_graph_folder_no_path_is_taken(server, karate):
    assert "no graphs by path" in server.ask("POST", f"/v1/graphs?path={karate}").json(400)["error"]


def test_a_truth_beside_the_graph(server, uploaded, stall, karate):
    text = karate.with_name("karate.truth.tsv").read_text()
    truth = server.upload(text.encode(), karate.name)
    blocking = stall(server).running_job()
    job = server.submit(uploaded, truth=truth, method="mcl")
    server.ask("DELETE", f"/v1/graphs/{truth}").json(409)
    server.ask("DELETE", f"/v1/jobs/{blocking}")
    found = dict(line.split("\t") for line in server.result(job).decode().splitlines()[1:])
    wanted = dict(line.split("\t") for line in text.splitlines() if not line.startswith("#"))
    expected = pytest.approx(adjusted_rand_score(list(found.values()), [wanted[node] for node in found]))
    assert server.finish(job)["summary"]["ari"] == server.get(f"/v1/jobs/{job}/scores")["ari"] == expected
    server.post_job(uploaded, truth="0" * 32).json(404)


def test_a_tab_file_beside_the_graph(server, entrain, karate, tmp_path):
    entrain("-abc", karate, "--stream-mirror", "-o", "g.mci", "-write-tab", "g.tab", program="mcxload")
    graph, tab = (server.upload((tmp_path / name).read_bytes(), name) for name in ("g.mci", "g.tab"))
    assert server.result(server.submit(graph, tab=tab)).decode() == entrain("cluster", "g.mci", "--tab", "g.tab").stdout


def test_messages_name_keys_and_leave_the_users_text(server, uploaded):
    error = server.post_job(uploaded, clusters=2, resolution=2).json(400)["error"]
    assert error == "clusters and resolution both set the scale; leave out one"
    error = server.finish(server.submit(server.upload(b"a\tb\t1\nb\tc\t--seed /x/y\n")))["error"]
    assert "'--seed /x/y'" in error and "give weight_column another column" in error
    job = server.finish(server.submit(server.upload(b"a b 1e-50\nb c 1e-30\nc d 1e-80\n" * 9)))
    assert any('add "transform": "neg-log10"' in warning for warning in job["warnings"])
    summary = server.ask("GET", f"/v1/jobs/{job['id']}/summary").body.decode()
    assert "--" not in summary and "../" not in summary


def test_the_log_has_times_requests_refusals_and_deletions(server, uploaded):
    server.ask("GET", "/%1b[2J%0Aforged").json(404)
    server.ask("DELETE", f"/v1/graphs/{uploaded}").json()
    lines = server.log.read_text().splitlines()
    assert all(re.match(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z entrain: [ -~]+$", line) for line in lines)
    assert "127.0.0.1 POST /v1/graphs 201" in lines[1] and " 404 " in lines[2]
    assert "deleted graph 'karate.tsv'" in lines[3]


@pytest.mark.parametrize("opening", [b"G", b"GET /healthz HTTP/1.1\r\nHost: a\r\nContent-Length: 999\r\n\r\nx"])
def test_slow_connections_lock_nobody_out(serve, opening):
    server = serve(env={"ENTRAIN_TOKEN": "open-sesame"})
    with ExitStack() as slow:

        def upload():
            yield bytes(1 << 20)
            for count in range(500):
                slow.enter_context(socket.create_connection(("127.0.0.1", server.port))).sendall(opening)
                if count % 20 == 0:
                    server.get("/v1/jobs")
            yield b"end"

        assert server.ask("POST", "/v1/graphs", upload()).json(201)["bytes"] == (1 << 20) + 3
        assert server.get("/v1/graphs")["total"] == 1
    assert "closed the slowest" in server.log.read_text()


def test_tls_by_the_example_proxy(serve, entrain, karate, tmp_path):
    server = serve(env={"ENTRAIN_TOKEN": "open-sesame"})
    names = ["-subj", "/CN=entrain.test", "-addext", "subjectAltName=DNS:entrain.test"]
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-keyout", "key.pem"]
    entrain("req", "-x509", *key, *names, "-out", "certificate.pem", program="openssl")
    site = (ROOT / "packaging" / "nginx.conf").read_text().replace("8080", str(server.port))
    site = site.replace("/etc/entrain", str(tmp_path)).replace("443", f"unix:{tmp_path}/s")
    folders = "".join(f"{kind}_temp_path .;" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    settings = f"daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {folders} {site} }}"
    (tmp_path / "nginx.conf").write_text(settings)

    def curl(path, *options):
        reach = ["--unix-socket", "s", "--cacert", "certificate.pem", "-H", "Authorization: Bearer open-sesame"]
        return entrain("-fsS", *reach, *options, f"https://entrain.test{path}", program="curl").stdout

    with subprocess.Popen(["/usr/sbin/nginx", "-p", tmp_path, "-e", "stderr", "-c", "nginx.conf"]) as proxy:
        try:
            wait_for((tmp_path / "s").exists, 60)
            (tmp_path / "g").write_bytes(karate.read_bytes() * 20_000)  # past nginx's own limit
            graph = json.loads(curl("/v1/graphs?name=g", "-X", "POST", "-T", "g"))["id"]
            job = json.loads(curl("/v1/jobs", "-H", "Origin: https://entrain.test", "-d", json.dumps({"graph": graph})))
            server.finish(job["id"])
            assert curl(f"/v1/jobs/{job['id']}/result") == entrain("cluster", karate).stdout
        finally:
            proxy.terminate()


def test_systemd_accepts_the_unit(entrain, tmp_path):
    unit = (ROOT / "packaging" / "entrain.service").read_text()
    (tmp_path / "entrain.service").write_text(unit.replace("/usr/bin/entrain", str(ENTRAIN)))
    said = entrain("verify", "--man=no", "./entrain.service", program="systemd-analyze")
    assert "entrain.service" not in said.stdout + said.stderr
