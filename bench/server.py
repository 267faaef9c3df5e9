"""An `entrain serve` of one's own on loopback, and a client for it."""

import http.client
import json
import os
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import quote

from bench.measure import ENTRAIN

Value = TypeVar("Value")


def wait_for(condition: Callable[[], Value | None], seconds: float = 300) -> Value:
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"still false after {seconds} s")
        time.sleep(0.01)
    return value


def is_alive(pid: int) -> bool:
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] not in "ZX"
    except OSError:
        return False


@dataclass
class Answer:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    def json(self, status: int = 200) -> Any:
        if self.status != status:
            raise RuntimeError(f"expected {status}, got {self.status}: {self.body!r}")
        return json.loads(self.body)


class Server:
    def __init__(
        self, folder: Path, *options: object, env: Mapping[str, str] | None = None, prefix: Sequence[object] = ()
    ) -> None:
        # Bound but not listening: the port stays ours between a kill and the next start.
        self.reservation = socket.socket()
        self.reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self.reservation.bind(("127.0.0.1", 0))
        self.port: int = self.reservation.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.data = folder / "data"
        self.log = folder / "server.log"
        self.command = [*map(str, [*prefix, ENTRAIN, "serve", "--port", self.port, "--data", self.data, *options])]
        self.env = {**os.environ, "ENTRAIN_TOKEN": "", "CUDA_VISIBLE_DEVICES": "", **(env or {})}
        self.start()

    def start(self) -> None:
        with open(self.log, "w") as log:
            self.process = subprocess.Popen(self.command, stderr=log, env=self.env, start_new_session=True)
        wait_for(lambda: "listening on" in self.log.read_text() or self.process.poll() is not None)
        if self.process.poll() is not None:
            raise RuntimeError(self.log.read_text())

    def stop(self, signal_number: int = signal.SIGKILL) -> int:
        self.process.send_signal(signal_number)
        return self.process.wait(300)

    def close(self) -> None:
        self.stop()
        self.reservation.close()

    def children(self) -> list[int]:
        found = []
        for status in Path("/proc").glob("[0-9]*/stat"):
            with suppress(OSError):
                if int(status.read_text().rpartition(")")[2].split()[1]) == self.process.pid:
                    found.append(int(status.parent.name))
        return found

    def peak_megabytes(self) -> float:
        return int(Path(f"/proc/{self.process.pid}/status").read_text().split("VmHWM:")[1].split()[0]) / 1024

    def ask(
        self,
        method: str,
        path: str,
        body: bytes | Iterable[bytes] | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> Answer:
        """An iterable body goes in chunks, unless the headers give its length."""
        if headers is None:
            headers = {"Authorization": f"Bearer {token}"} if (token := self.env["ENTRAIN_TOKEN"]) else {}
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=300)) as connection:
            connection.request(method, path, body, dict(headers))
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())

    def get(self, path: str) -> Any:
        return self.ask("GET", path).json()

    def upload(self, content: bytes, name: str = "g.abc") -> str:
        return str(self.ask("POST", f"/v1/graphs?name={quote(name, safe='')}", content).json(201)["id"])

    def post_job(self, graph: str, **options: object) -> Answer:
        return self.ask("POST", "/v1/jobs", json.dumps({"graph": graph, **options}).encode())

    def submit(self, graph: str, **options: object) -> str:
        return str(self.post_job(graph, **options).json(202)["id"])

    def state(self, job: str) -> str:
        return str(self.get(f"/v1/jobs/{job}")["state"])

    def finish(self, job: str) -> Any:
        wait_for(lambda: self.state(job) not in ("queued", "running"))
        return self.get(f"/v1/jobs/{job}")

    def result(self, job: str) -> bytes:
        self.finish(job)
        answer = self.ask("GET", f"/v1/jobs/{job}/result")
        if answer.status != 200:
            raise RuntimeError(answer.body)
        return answer.body
