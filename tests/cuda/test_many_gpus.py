"""MCL past a GPU's memory, and on several GPUs."""

import json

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


def test_a_quarter_of_the_memory_and_several_gpus_give_the_same_bytes(run, generated):
    options = [generated("families", 1000), "-I", 3, "--select", 60, "--recover", 60]
    expected, free = run(*options)
    crossings = 3 * 8 * sum(json.loads(expected)["trace"]["entries"])
    found, tight = run(*options, "--device-memory", free["peak_bytes"] // 4)
    assert found == expected
    assert tight["peak_bytes"] <= free["peak_bytes"] // 4
    found, shared = run(*options, "--device", "all", devices=3, seed=2)
    assert found == expected
    work = [device["warp_instructions"] for device in shared["devices"]]
    assert len(work) == 3 and max(work) <= 1.2 * sum(work) / 3
    for report in tight, shared:
        assert report["bytes_to_device"] + report["bytes_to_host"] <= crossings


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
