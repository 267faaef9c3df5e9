"""Kills, restarts and a full disk."""

import json
import os
import resource
import shutil
import signal
import socket
import sqlite3
import subprocess
from contextlib import closing, suppress
from pathlib import Path

import pytest

from bench.gpu import emulated, has_emulator
from bench.measure import ENTRAIN
from bench.server import is_alive, wait_for
from bench.service import survive_kills


def test_no_job_is_lost_across_kills(server, karate):
    survival = survive_kills(server, karate, jobs=40, clients=8, kills=5)
    assert (survival.equal, survival.orphans) == (40, 0)


@pytest.mark.parametrize("ending", ["kill", "term", "ctrl-c"])
def test_an_interrupted_job_runs_again(server, stall, entrain, karate, ending):
    stalled = stall(server)
    jobs = [stalled.running_job(), server.submit(stalled.id)]
    (child,) = server.children()
    if ending == "ctrl-c":
        os.killpg(server.process.pid, signal.SIGINT)
        assert server.process.wait(60) == 0
    else:
        assert server.stop(signal.SIGKILL if ending == "kill" else signal.SIGTERM) == (-9 if ending == "kill" else 0)
    wait_for(lambda: not is_alive(child), 60)
    stalled.restore()
    server.start()
    assert [server.result(job).decode() for job in jobs] == [entrain("cluster", karate).stdout] * 2
    assert [server.finish(job)["attempts"] for job in jobs] == [2, 1]


@pytest.mark.parametrize("damaged", [False, True])
def test_an_interrupted_job_goes_on_from_its_own_checkpoint(server, generated, entrain, damaged):
    graph = generated("social", 3000)
    job = server.submit(server.upload(graph.read_bytes()), method="mcl", threads=1)
    folder = server.data / "jobs" / job / "checkpoint"
    wait_for(lambda: list(folder.glob("*.checkpoint")))
    server.stop(signal.SIGTERM)
    for file in folder.glob("*.checkpoint") if damaged else []:
        file.write_bytes(file.read_bytes()[:-1])
    server.start()
    assert server.result(job).decode() == entrain("cluster", graph, "-m", "mcl").stdout
    end = server.finish(job)
    assert (end["attempts"], any("damaged" in warning for warning in end["warnings"])) == (2, damaged)
    assert not folder.exists()


@pytest.mark.parametrize("servers_signal", [signal.SIGKILL, signal.SIGTERM])
def test_a_job_that_takes_the_server_with_it_stops_blocking_the_queue(server, stall, uploaded, servers_signal):
    stalled = stall(server)
    doomed, waiting = stalled.running_job(), server.submit(uploaded)
    checkpoint = server.data / "jobs" / doomed / "checkpoint" / "kept"
    checkpoint.parent.mkdir(exist_ok=True)
    checkpoint.touch()
    for _ in range(3):
        os.kill(wait_for(server.children)[0], signal.SIGKILL)
        server.stop(servers_signal)
        server.start()
    assert server.finish(waiting)["state"] == "done"
    end = server.finish(doomed)
    assert (end["attempts"], "killed along with the server" in end["error"], checkpoint.exists()) == (3, True, True)
    stalled.restore()
    server.ask("POST", f"/v1/jobs/{doomed}/retry").json(202)
    assert server.result(doomed) == server.result(waiting)


def test_orderly_restarts_never_fail_a_job(server, stall):
    job = stall(server).running_job()
    for _ in range(4):
        wait_for(server.children)
        server.stop(signal.SIGTERM)
        server.start()
    wait_for(lambda: server.state(job) == "running")
    assert server.get(f"/v1/jobs/{job}")["attempts"] == 5


@pytest.mark.skipif(not has_emulator(), reason="the emulator needs the CUDA 13 toolkit")
def test_jobs_keep_their_engines_through_an_upgrade(serve, karate, tmp_path):
    files = ["bin/entrain", "lib/libentrain_gpus.so", "lib/libentrain_cuda.so"]
    for name in files:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(ENTRAIN.parent.parent / name, tmp_path / name)
    own_copy = ["sh", "-c", 'shift; exec "$0" "$@"', tmp_path / files[0]]
    server = serve(prefix=own_copy, env={**emulated(races=0), "CUDA_VISIBLE_DEVICES": "0"})
    for name in files:
        (tmp_path / "new").write_text("another release")
        (tmp_path / "new").replace(tmp_path / name)
    job = server.finish(server.submit(server.upload(karate.read_bytes()), backend="cuda"))
    assert job.get("error") is None and job["summary"]["backend"] == "cuda"


@pytest.mark.parametrize("who_dies", ["client", "server"])
def test_half_an_upload_leaves_nothing(server, who_dies):
    with socket.create_connection(("127.0.0.1", server.port)) as client:
        client.sendall(b"POST /v1/graphs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 999\r\n\r\na b\n")
        wait_for(lambda: os.listdir(server.data / "graphs"))
        if who_dies == "server":
            server.stop()
            server.start()
    wait_for(lambda: not os.listdir(server.data / "graphs"), 60)
    assert server.get("/v1/graphs")["total"] == 0


def test_an_upload_that_the_disk_refuses_is_answered_and_removed(server, uploaded):
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (2 << 20, 2 << 20))
    assert "disk is full" in server.ask("POST", "/v1/graphs", b"a b\n" * (2 << 20)).json(507)["error"]
    assert os.listdir(server.data / "graphs") == [uploaded]
    assert server.finish(server.submit(uploaded))["state"] == "done"


@pytest.fixture
def small_disk(tmp_path):
    """A 4 MB disk at the server's --data, in a namespace of its own: the prefix that enters it, and a file on it."""
    (tmp_path / "data").mkdir()
    script = 'mount -t tmpfs -o size=4m tmpfs "$0" && echo mounted && read -r line'
    command = ["unshare", "-rm", "sh", "-c", script, tmp_path / "data"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if holder.stdout.readline() != b"mounted\n":
            pytest.skip("this machine allows no mount namespace")
        prefix = ["nsenter", "--preserve-credentials", "-U", "-m", "-t", holder.pid]
        yield prefix, Path(f"/proc/{holder.pid}/root{tmp_path}/data/filler")


def fill(path):
    with suppress(OSError), open(path, "ab", buffering=0) as file:
        while True:
            file.write(bytes(4096))


def test_a_full_disk_refuses_new_work_and_corrupts_nothing(serve, small_disk, karate):
    prefix, filler = small_disk
    server = serve(prefix=prefix)
    graph, spare = server.upload(karate.read_bytes()), server.upload(b"a b\n" * 1000)
    done = server.submit(graph)
    result = server.result(done)
    for body in (bytes(8 << 20), iter([bytes(1 << 20)] * 8)):
        assert "disk is full" in server.ask("POST", "/v1/graphs", body).json(507)["error"]

    fill(filler)
    server.ask("POST", "/v1/graphs", b"a b\n").json(507)
    server.post_job(graph).json(507)
    server.ask("DELETE", f"/v1/graphs/{spare}").json()
    fill(filler)
    server.stop()
    server.start()
    assert server.result(done) == result

    filler.unlink()
    assert server.result(server.submit(graph)) == result
    assert [row["id"] for row in server.get("/v1/graphs")["graphs"]] == [graph]


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
def test_a_server_starts_and_deletes_with_no_room_at_all(serve, small_disk, karate, ending):
    prefix, filler = small_disk
    server = serve(prefix=prefix)
    graph, spare = server.upload(karate.read_bytes()), server.upload(b"a b\n" * 400_000)
    result = server.result(done := server.submit(graph))
    server.stop(ending)
    filler.with_name("reserve").unlink()
    fill(filler)
    server.start()
    assert server.result(done) == result
    server.post_job(graph).json(507)
    server.ask("DELETE", f"/v1/graphs/{spare}").json()
    assert server.result(server.submit(graph)) == result


def test_a_job_that_fills_the_disk_fails_with_the_reason(serve, small_disk):
    server = serve(prefix=small_disk[0])
    graph = server.upload("".join(f"{'a' * 400}{at} {'b' * 400}{at}\n" for at in range(2500)).encode())
    error = server.finish(server.submit(graph))["error"]
    assert error.startswith("the job's output: can't be written: No space left")
    assert server.finish(server.submit(server.upload(b"a b\n")))["state"] == "done"


def test_a_folder_or_a_port_in_use_is_refused(server, entrain):
    assert "another server is using it" in entrain("serve", "--port", 0, "--data", server.data, code=2).stderr
    assert "choose another" in entrain("serve", "--port", server.port, code=2).stderr


@pytest.mark.parametrize("name", ["graphs", "jobs", "reserve"])
def test_a_folder_of_the_users_own_is_left_alone(entrain, tmp_path, name):
    (tmp_path / name).mkdir()
    (tmp_path / name / "notes").write_text("mine")
    assert "would be lost" in entrain("serve", "--port", 0, "--data", tmp_path, code=2).stderr
    assert (tmp_path / name / "notes").read_text() == "mine"


def test_a_job_is_held_to_the_share_of_a_restarted_server(serve, stall):
    server = serve("--memory", "1G")
    stalled = stall(server)
    job = stalled.running_job(memory="500M", threads=1000)
    server.stop(signal.SIGTERM)
    stalled.restore()
    server.command[-1] = "60M"
    server.start()
    assert server.finish(job)["state"] == "done"
    summary = json.loads((server.data / "jobs" / job / "summary.json").read_text())
    assert summary["options"]["memory"] == "60M"
    assert summary["threads"] <= os.cpu_count()


def test_a_store_of_another_kind_is_refused_and_left_alone(server, uploaded, entrain):
    def refusal():
        message = entrain("serve", "--port", 0, "--data", server.data, code=2).stderr
        assert os.listdir(server.data / "graphs") == [uploaded]
        return message

    server.stop(signal.SIGTERM)
    database = server.data / "entrain.sqlite"
    with closing(sqlite3.connect(database)) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (3,)
        connection.execute("PRAGMA user_version = 4")
    assert "format 4" in refusal()
    database.write_text("not a database\n" * 100)
    assert "not a database" in refusal()
    database.write_text("")
    assert "would be lost" in refusal()
    database.unlink()
    assert "would be lost" in refusal()
