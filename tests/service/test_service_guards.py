"""The token, other sites, paths and limits; and the description of the API."""

import json
import os
import random
import re
import socket

import jsonschema
import openapi_spec_validator
import pytest
from prometheus_client.parser import text_string_to_metric_families

OPEN_PATHS = {"/healthz", "/", "/page.js", "/page.css", "/frame.html"}


def operations(api):
    return [
        (method.upper(), path, about) for path, methods in api["paths"].items() for method, about in methods.items()
    ]


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "0"])
def test_only_loopback_without_a_token(entrain, tmp_path, host):
    done = entrain("serve", "--host", host, "--port", 0, code=2, env={**os.environ, "ENTRAIN_TOKEN": " "})
    assert "ENTRAIN_TOKEN" in done.stderr
    assert os.listdir(tmp_path) == []


def test_a_refusal_is_not_worded_as_a_bug(server):
    assert server.ask("GET", "/unknown").json(404) == {"error": "'/unknown' is no route; /openapi.json lists them"}


def test_the_token_guards_all_but_health_and_the_page(serve, stall):
    server = serve(env={"ENTRAIN_TOKEN": "open-sesame"})
    api = server.get("/openapi.json")
    for method, path, about in [*operations(api), ("GET", "/unknown", {})]:
        assert (about.get("security") == []) == (path in OPEN_PATHS)
        for wrong in ("", "Bearer", "Bearer open-sesam", "Bearer open-sesameopen-sesame", "Basic open-sesame"):
            answer = server.ask(method, path, headers={"Authorization": wrong} if wrong else {})
            assert answer.status == (200 if path in OPEN_PATHS else 401), (method, path, wrong)
    assert server.ask("GET", "/v1/jobs", headers={"Authorization": "bearer open-sesame", "Host": "lab.test"}).json()
    stall(server).running_job()
    assert "sesame" not in server.log.read_text()


def test_another_sites_page_is_refused(server):
    def status(**headers):
        return server.ask("POST", "/v1/graphs", b"a b\n", {k.replace("_", "-"): v for k, v in headers.items()}).status

    for origin in ("http://other.test", "null", "http://127.0.0.1", server.url + ".other.test"):
        assert status(Origin=origin) == 403
    for site in ("cross-site", "same-site"):
        assert status(Sec_Fetch_Site=site) == 403
    for host in ("other.test", "localhost.other.test", "127.0.0.1.other.test:80"):
        assert status(Host=host, Origin=f"http://{host}", Sec_Fetch_Site="same-origin") == 403
    assert server.get("/v1/graphs")["total"] == 0
    assert [status(Origin=server.url), status(Host="localhost:9"), status(Host="[::1]:9")] == [201] * 3
    assert "Access-Control-Allow-Origin" not in server.ask("OPTIONS", "/v1/jobs", headers={"Origin": "null"}).headers


def test_every_option_is_open_but_none_takes_a_path(server, uploaded, entrain, tmp_path):
    reference = entrain("options").stdout
    rows = re.findall(r"`--([\w-]+)` \| (.*?) ?\|", reference)
    paths = {name.replace("-", "_") for name, value in rows if value in ("FILE", "DIR")}
    scoring = {name.replace("-", "_") for name in re.findall(r"`--([\w-]+)` \|", reference.split("## Scoring")[1])}
    assert paths >= {"tab", "output", "summary", "report", "truth", "complexes", "annotations"}
    offered = server.get("/openapi.json")["components"]["schemas"]["JobRequest"]["properties"]
    own = {"graph", "name", "time_limit", "tab", "truth", "complexes", "annotations", "label_column"}
    assert set(offered) == {name.replace("-", "_") for name, _ in rows} - paths - scoring | own
    for name in (paths | scoring | {"checkpoint"}) - {"label_column"}:
        assert name in server.post_job(uploaded, **{name: str(tmp_path / "x")}).json(400)["error"]
    defaults = {name: schema["default"] for name, schema in offered.items() if "default" in schema}
    assert server.finish(server.submit(uploaded, **defaults))["state"] == "done"


def test_no_name_or_id_is_a_path(server, uploaded, karate):
    for name in ("../x", "/x", "a%5Cb", "..", "-", "", "a%00b", "a%0Ab", "%FF", "x" * 201):
        assert "name must be" in server.ask("POST", f"/v1/graphs?name={name}", b"a b\n").json(400)["error"]
    for graph in (str(karate), f"../graphs/{uploaded}"):
        server.post_job(graph).json(404)
    for path in ("/../entrain.sqlite", "/v1/jobs/../result", "/v1/graphs/..%2Flock", "/v1/jobs/'%20OR%201=1--"):
        server.ask("GET", path).json(404)
    assert os.listdir(server.data / "graphs") == [uploaded]
    for name in ("result", "--help", "{inflation}", "$(x) '\"; é.tsv"):
        job = server.finish(server.submit(server.upload(b"a b\n", name)))
        assert (job["state"], job["graph_name"]) == ("done", name)


def test_the_upload_limit_holds_however_the_body_is_sent(serve):
    server = serve("--max-upload", "1M")
    assert server.ask("POST", "/v1/graphs", iter([bytes(1 << 19)] * 2)).json(201)["bytes"] == 1 << 20
    for body in (bytes((1 << 20) + 1), bytes(40 << 20), iter([bytes(1 << 20)] * 40)):
        assert "limit of 1" in server.ask("POST", "/v1/graphs", body).json(413)["error"]
    for headers in ({}, {"Expect": "100-continue"}):  # the answer doesn't wait for the body
        server.ask("POST", "/v1/graphs", headers={"Content-Length": str(1 << 40), **headers}).json(413)
    for method, path in (("POST", "/v1/jobs"), ("GET", "/healthz")):
        server.ask(method, path, iter([b" " * 9000] * 2)).json(413)
    assert len(os.listdir(server.data / "graphs")) == 1


def test_the_queue_limit(serve, stall):
    server = serve("--max-queue", 2)
    stalled = stall(server)
    stalled.running_job()
    queued = [server.submit(stalled.id) for _ in range(2)]
    refusal = server.post_job(stalled.id)
    assert "queue is full" in refusal.json(429)["error"] and refusal.headers["Retry-After"]
    server.ask("DELETE", f"/v1/jobs/{queued[0]}")
    server.submit(stalled.id)


def test_bad_requests_get_their_reason(server, uploaded):
    for body, reason in [
        (b"", "not valid JSON"),
        (b"[" * 9000, "nested more than 8 deep"),
        (b'{"graph": "\xff"}', "not valid JSON"),
        (b'{"seed": 1, "seed": 2}', "given twice"),
        (b"[]", "must be an object"),
        (b'{"graph": 1}', "must be an object"),
    ]:
        assert reason in server.ask("POST", "/v1/jobs", body).json(400)["error"]
    for options, reason in [
        ({"inflaton": 2}, "did you mean 'inflation'"),
        ({"inflation": [2, 3]}, "not a list"),
        ({"seed": 1.5}, "a whole number"),
        ({"scheme": 3}, "not an option of flow-merge"),
    ]:
        assert reason in server.post_job(uploaded, **options).json(400)["error"]
    for query in ("limit=0", "limit=501", "limit=x", "after=x", "state=odd", "offset=3"):
        assert query.split("=")[0] in server.ask("GET", f"/v1/jobs?{query}").json(400)["error"]
    server.ask("POST", "/v1/graphs", b"").json(400)
    server.ask("POST", "/v1/graphs", b"a b\n", {"Content-Type": "multipart/form-data; boundary=x"}).json(415)
    assert server.ask("PUT", "/v1/jobs").headers["Allow"] == "POST, GET"
    assert server.get("/v1/jobs")["total"] == 0


def test_what_the_http_library_limits(server):
    def status(request):
        with socket.create_connection(("127.0.0.1", server.port), timeout=60) as client:
            client.sendall(request)
            return int(client.recv(12).split()[1])

    start = b"POST /v1/graphs HTTP/1.1\r\nHost: localhost\r\n"
    assert status(start + b"X: " + b"x" * 140_000 + b"\r\n\r\n") == 431
    assert status(b"GET /" + b"x" * 140_000 + b" HTTP/1.1\r\n\r\n") == 414
    for framing in (
        b"Content-Length: -4",
        b"Content-Length: 4\r\nContent-Length: 5",
        b"Transfer-Encoding: gzip",
        b"Transfer-Encoding: chunked\r\nContent-Length: 4",
        b"Transfer-Encoding: chunked",
    ):
        assert status(start + framing + b"\r\n\r\nzzzz\r\n") == 400, framing
    assert server.get("/v1/graphs")["total"] == 0


def test_a_damaged_body_is_accepted_or_explained(server):
    rng = random.Random(1)
    sound = json.dumps({"graph": "none", "method": "mcl", "inflation": 2.5, "largest_component": True}).encode()
    for _ in range(200):
        body = bytearray(sound)
        for _ in range(rng.randint(1, 3)):
            body[rng.randrange(len(body))] = rng.choice(b'{}[]",:0e-\\\x00\xff n')
        answer = server.ask("POST", "/v1/jobs", bytes(body))
        assert answer.status in (400, 404) and json.loads(answer.body)["error"], body


def test_every_route_answers_as_openapi_says(server, karate):
    api = server.get("/openapi.json")
    openapi_spec_validator.validate(api)
    for method, path, about in operations(api):
        graph = server.upload(karate.read_bytes())
        options = {"format": "gml"} if path.endswith("retry") else {"complexes": graph}
        job = server.finish(server.submit(graph, **options))["id"]
        if path.endswith("cancel"):
            about["responses"].pop("200")  # the job is over
        body = json.dumps({"graph": graph}).encode() if "requestBody" in about else None
        for id in {graph if "graphs" in path else job, "unknown"} if "{id}" in path else {""}:
            answer = server.ask(method, path.replace("{id}", id), body)
            assert (answer.status == 404) if id == "unknown" else (answer.status < 300 or path.endswith("cancel"))
            content = about["responses"][str(answer.status)]["content"][answer.headers.get_content_type()]
            if "schema" in content:
                jsonschema.validate(json.loads(answer.body), content["schema"] | {"components": api["components"]})
    assert {"/v1/graphs", "/v1/jobs/{id}/result", "/v1/jobs/{id}/report", "/metrics"} <= set(api["paths"])


def test_metrics_count_what_happened(server, uploaded, karate):
    server.finish(server.submit(uploaded))
    server.finish(server.submit(server.upload(b"a b -1\n")))
    server.finish(server.submit(uploaded))
    server.ask("GET", '/odd"path')
    families = text_string_to_metric_families(server.ask("GET", "/metrics").body.decode())
    values = {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}
    assert [values["entrain_jobs", state] for state in ("queued", "done", "failed")] == [0, 2, 1]
    assert values["entrain_graph_bytes",] == karate.stat().st_size + 7
    assert values["entrain_http_requests_total", "add_job", "202"] == 3
    assert values["entrain_http_requests_total", "unknown", "404"] == 1
    assert values["entrain_job_seconds_bucket", "3600"] == values["entrain_job_seconds_count",] >= 2
