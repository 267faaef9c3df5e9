import subprocess

import pytest

from bench.graphs import DATA, ROOT
from bench.make_graph import write_graph
from bench.measure import ENTRAIN
from tests.browser import browser  # noqa: F401 (a fixture)


@pytest.fixture
def entrain(tmp_path):
    """Runs the command in an empty folder, and checks its exit code unless that is None."""

    def run(*arguments, code=0, program=ENTRAIN, **options):
        command = [program, *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, timeout=300, **options)
        assert code in (done.returncode, None), done.stderr
        return done

    return run


@pytest.fixture
def data():
    if not (DATA / "manifest.tsv").exists():
        pytest.skip("the public graphs are absent; set ENTRAIN_DATA")
    return DATA


@pytest.fixture
def karate():
    return ROOT / "examples" / "karate.tsv"


@pytest.fixture(scope="session")
def generated(tmp_path_factory):
    """Makes a `social` or `families` graph; its truth is beside it."""
    folder = tmp_path_factory.mktemp("graphs")

    def make(kind, nodes):
        stem = folder / f"{kind}{nodes}"
        if not stem.with_suffix(".abc").exists():
            write_graph(kind, nodes, stem)
        return stem.with_suffix(".abc")

    return make
