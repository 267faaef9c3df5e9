"""MCL past a GPU's memory, and on several GPUs."""

import json
import random

import pytest

from tests.cuda.test_cuda import emulator, needs_emulator

pytestmark = needs_emulator
MCL = ["-m", "mcl", "--output-format", "json", "-q", "--backend", "cuda"]


@pytest.fixture
def run(entrain, tmp_path):
    """The output, which has every step's chaos and entries, and the emulator's counts."""

    def on_emulator(graph, *options, **settings):
        done = entrain("cluster", graph, *MCL, *options, env=emulator(races=0, report="report", **settings))
        report = json.loads((tmp_path / "report").read_text())
        assert report["leaked_bytes"] == 0
        return done.stdout, report

    return on_emulator


def test_a_quarter_of_the_memory_and_several_gpus_give_the_same_bytes(run, tmp_path):
    """As in a large graph, each family is small beside a GPU's share."""
    rng = random.Random(1)
    sizes = [rng.randint(20, 90) for _ in range(30)]
    pairs = [(at, a, rng.randrange(size)) for at, size in enumerate(sizes) for a in range(size) for _ in range(5)]
    (tmp_path / "g").write_text("".join(f"{at}.{a}\t{at}.{b}\t{rng.randint(60, 99)}\n" for at, a, b in pairs))
    options = ["g", "-I", 1.6, "--max-iterations", 5]
    expected, free = run(*options)
    entries = json.loads(expected)["trace"]["entries"]
    crossings = 3 * 8 * sum(entries)
    budget = min(free["peak_bytes"] // 4, 15 * max(entries))  # too little for two matrices
    found, tight = run(*options, "--device-memory", budget)
    assert found == expected
    assert tight["peak_bytes"] <= budget
    found, shared = run(*options, "--device", "all", devices=3, seed=2)
    assert found == expected
    work = [device["warp_instructions"] for device in shared["devices"]]
    assert len(work) == 3 and max(work) <= 1.2 * sum(work) / 3
    for report in tight, shared:
        assert 2 * free["bytes_to_device"] < report["bytes_to_device"] <= crossings - report["bytes_to_host"]


@pytest.mark.parametrize("expansion", ["auto", "cusparse"])
def test_columns_that_reach_far(run, generated, expansion):
    options = [generated("social", 150), "--expansion", expansion]
    assert run(*options, "--device", "0,2", devices=3)[0] == run(*options)[0]


def test_a_gpu_that_fails_ends_the_run(entrain, karate, tmp_path):
    for launch in 2, 20, 50:
        failing = emulator(devices=2, fail_launch=launch)
        done = entrain("cluster", karate, *MCL, "--device", "0,1", "-o", "out", code=3, env=failing)
        assert "the GPU failed" in done.stderr and not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("devices", "code", "cause"), [("0,2", 3, "no GPU 2"), ("0,0.5", 2, "each value"), ("0,", 2, "each value")]
)
def test_a_bad_list_is_refused(entrain, karate, devices, code, cause):
    assert cause in entrain("cluster", karate, *MCL, "--device", devices, code=code, env=emulator(devices=2)).stderr
