"""The service under kills, under load and under a large upload."""

import http.client
import random
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from bench.graphs import graph_file
from bench.measure import ENTRAIN, print_table
from bench.server import Server, Value, is_alive, wait_for


@dataclass
class Survival:
    equal: int  # results that are the command line's, byte for byte
    interrupted: int  # jobs that were started more than once
    retries: int
    orphans: int


def survive_kills(server: Server, graph: Path, jobs: int, clients: int, kills: int) -> Survival:
    """Each client uploads the graph, submits a job and fetches its result, and retries when the server is away.

    An acknowledged graph or job that is lost answers 404, which raises.
    """
    options: list[dict[str, object]] = [
        {"method": ("mcl", "mlrmcl")[at % 2], "inflation": 1.6 + at // 2 / 100} for at in range(jobs)
    ]
    retries = []
    abandoned = threading.Event()

    def persist(call: Callable[[], Value]) -> Value:
        while not abandoned.is_set():
            try:
                return call()
            except (ConnectionError, http.client.HTTPException):
                retries.append(call)
                time.sleep(0.02)
        raise RuntimeError("the server could not be restarted")

    def client(settings: dict[str, object]) -> tuple[bytes, int]:
        uploaded = persist(partial(server.upload, graph.read_bytes(), graph.name))
        job = persist(lambda: server.submit(uploaded, **settings))
        while persist(partial(server.state, job)) in ("queued", "running"):
            time.sleep(0.1)
        return persist(partial(server.result, job)), persist(partial(server.finish, job))["attempts"]

    rng = random.Random(1)
    children = []
    with ThreadPoolExecutor(clients) as pool:
        futures = [pool.submit(client, settings) for settings in options]

        def finished_at_least(count: float) -> bool:
            return sum(future.done() for future in futures) >= count

        try:
            for kill in range(kills):
                wait_for(partial(finished_at_least, kill * jobs / kills))
                time.sleep(rng.uniform(0, 0.05))
                children += server.children()
                server.stop()
                server.start()
        except BaseException:
            abandoned.set()
            raise
        outcomes = [future.result() for future in futures]

    def on_command_line(settings: dict[str, object]) -> bytes:
        flags = [f"--{name}={value}" for name, value in settings.items()]
        return subprocess.run([ENTRAIN, "cluster", graph, "-q", *flags], capture_output=True, check=True).stdout

    equal = sum(result == on_command_line(settings) for (result, _), settings in zip(outcomes, options, strict=True))
    return Survival(equal, sum(attempts > 1 for _, attempts in outcomes), len(retries), sum(map(is_alive, children)))


@contextmanager
def _fresh_server() -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as folder, closing(Server(Path(folder))) as server:
        yield server


def _kills() -> None:
    jobs, clients, kills = 200, 16, 10
    with _fresh_server() as server:
        survival = survive_kills(server, graph_file("families-500"), jobs, clients, kills)
    print_table(
        ["jobs", "clients", "kills", "equal to the command's", "run again", "requests retried", "children left"],
        [[jobs, clients, kills, survival.equal, survival.interrupted, survival.retries, survival.orphans]],
    )


def _status_milliseconds(server: Server, job: str, clients: int) -> list[object]:
    def client(_: int) -> list[float]:
        times = []
        for _ in range(2000 // clients):
            start = time.perf_counter()
            server.state(job)
            times.append(1000 * (time.perf_counter() - start))
            time.sleep(0.001 * clients)
        return times

    with ThreadPoolExecutor(clients) as pool:
        times = np.concatenate(list(pool.map(client, range(clients))))
    return [server.state(job), clients, *(f"{value:.1f}" for value in np.percentile(times, [50, 99, 100]))]


def _latency(graph: Path) -> None:
    with _fresh_server() as server:
        job = server.submit(server.upload(graph.read_bytes(), graph.name), method="mcl", inflation=1.2)
        wait_for(lambda: server.state(job) == "running")
        rows = [_status_milliseconds(server, job, clients) for clients in (1, 16)]
        server.ask("POST", f"/v1/jobs/{job}/cancel")
        rows += [_status_milliseconds(server, job, clients) for clients in (1, 16)]
    print_table(["the job is", "clients", "median ms", "99th percentile ms", "slowest ms"], rows)


def _upload() -> None:
    block = b"node0001\tnode02\n" * (1 << 16)
    with _fresh_server() as server:
        before = server.peak_megabytes()
        start = time.perf_counter()
        answer = server.ask("POST", "/v1/graphs", (block for _ in range(1024)), {"Content-Length": str(1 << 30)})
        seconds = time.perf_counter() - start
        row = [answer.json(201)["bytes"] >> 20, f"{seconds:.1f}", f"{before:.1f}", f"{server.peak_megabytes():.1f}"]
    print_table(["upload MB", "seconds", "server's peak MB before", "after"], [row])


def service(graphs: Sequence[str], _threads: int) -> None:
    """The service: jobs across kills, status latency while a job runs, and a 1 GB upload."""
    _kills()
    _latency(graph_file(graphs[0] if graphs else "social-100000"))
    _upload()
