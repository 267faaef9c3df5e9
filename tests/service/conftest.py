import os

import pytest

from bench.server import Server, wait_for


@pytest.fixture
def serve(tmp_path):
    """Starts a server with the given options; it is killed after the test."""
    servers = []

    def start(*options, **settings):
        servers.append(Server(tmp_path, *options, **settings))
        return servers[-1]

    yield start
    for server in servers:
        server.close()


@pytest.fixture
def server(serve):
    return serve()


@pytest.fixture
def uploaded(server, karate):
    return server.upload(karate.read_bytes(), karate.name)


class StalledGraph:
    """An upload whose file is swapped for a pipe, so that its jobs stay running and take no processor."""

    def __init__(self, server, content):
        self.server, self.content = server, content
        self.id = server.upload(content)
        self.file = server.data / "graphs" / self.id
        self.file.unlink()
        os.mkfifo(self.file)

    def running_job(self, **options):
        job = self.server.submit(self.id, **options)
        wait_for(lambda: (self.server.get(f"/v1/jobs/{job}").get("progress") or {}).get("phase") == "reading")
        return job

    def restore(self):
        """For the jobs that start from now on."""
        self.file.unlink()
        self.file.write_bytes(self.content)


@pytest.fixture
def stall(karate):
    return lambda server: StalledGraph(server, karate.read_bytes())
