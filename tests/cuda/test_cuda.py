"""The CUDA engines, on a real GPU if there is one. What needs the emulator's settings always runs on the emulator."""

import json
import os
import re
import shutil
import subprocess

import pytest

from bench.gpu import EXPANSIONS, emulated, has_emulator, has_real_gpu
from bench.graphs import ROOT, graph_file
from bench.measure import ENTRAIN, agreement, mcl_arguments, parse_clusters

ENGINE_SUITE = ENTRAIN.with_name("entrain_tests")
KERNEL_FILES = sorted((ROOT / "cuda").glob("*.cu"))
MCL = ["-m", "mcl", "--output-format", "clusters", "-q"]

needs_emulator = pytest.mark.skipif(not has_emulator(), reason="the emulator needs the CUDA 13 toolkit")


def emulator(**settings):
    return {**os.environ, **emulated(**settings)}


@pytest.fixture
def gpu():
    if not has_real_gpu() and not has_emulator():
        pytest.skip("there is no GPU, and the emulator needs the CUDA 13 toolkit")
    return dict(os.environ) if has_real_gpu() else emulator()


@pytest.fixture
def report(tmp_path):
    return lambda: json.loads((tmp_path / "report").read_text())


def unlaunched_kernels(report):
    launched = " ".join(kernel["name"] for kernel in report["kernels"])
    pattern = r"__global__ void\s+(?:__launch_bounds__\(.*?\)\s+)?(\w+)\("
    sources = "".join(path.read_text() for path in (ROOT / "cuda").glob("*.cu*"))
    kernels = re.findall(pattern, sources)
    assert len(kernels) == sources.count("__global__")
    return [kernel for kernel in kernels if not re.search(rf"(\b|\d){kernel}", launched)]


def test_engine_suite_passes_and_launches_every_kernel(entrain, gpu, report):
    environment = gpu | {"ENTRAIN_TEST_CUDA": "1", "CUDA_EMULATOR_REPORT": "report"}
    # --expansion matters only to flow, and `fused` differs from `auto` only for a column of too many candidates.
    wanted = "Engines/*/auto:Engines/Flow.*/cusparse:Engines/Re*/cusparse:*EveryKindOfColumn/fused"
    assert "/cusparse" in entrain(f"--gtest_filter={wanted}", program=ENGINE_SUITE, env=environment).stdout
    if has_real_gpu():
        return
    assert unlaunched_kernels(report()) == []
    assert report()["leaked_bytes"] == 0


@needs_emulator
@pytest.mark.parametrize("settings", [{"shared_kb": 48}, {"shared_kb": 227}, {"spgemm_limit": 8000}], ids=str)
def test_wide_columns_on_other_hardware(entrain, settings):
    environment = emulator(races=0, **settings) | {"ENTRAIN_TEST_CUDA": "1"}
    done = entrain(
        "--gtest_filter=*OutgrowEachTable/auto:*EveryKindOfColumn/auto", program=ENGINE_SUITE, env=environment
    )
    assert "[  PASSED  ] 2 tests" in done.stdout


@pytest.mark.parametrize("inflation", [1.4, 2, 4])
@pytest.mark.parametrize("name", ["karate.gml", "dolphins.net", "football.gml", "wgd_ath1000.mci", "netscience.gml.gz"])
def test_same_clusters_as_mcl(entrain, gpu, data, name, inflation):
    theirs = parse_clusters(entrain(*mcl_arguments(graph_file(name), inflation, 1), program="mcl").stdout)
    for expansion in "auto", "cusparse":
        options = ["-I", inflation, "--backend", "cuda", "--expansion", expansion]
        ours = entrain("cluster", graph_file(name), *MCL, *options, env=gpu | {"CUDA_EMULATOR_RACES": "0"}).stdout
        assert agreement(parse_clusters(ours), theirs) >= 0.999


@needs_emulator
@pytest.mark.parametrize("expansion", EXPANSIONS)
def test_same_bytes_on_any_device(entrain, generated, report, expansion):
    command = ["cluster", generated("social", 120), *MCL, "--backend", "cuda", "--expansion", expansion]
    expected = entrain(*command[:-4], "--backend", "reference").stdout
    for settings in {"seed": 2, "multiprocessors": 1, "shared_kb": 48}, {"seed": 3, "spgemm_limit": 10_000}:
        assert entrain(*command, env=emulator(races=0, **settings)).stdout == expected
    assert entrain(*command, "--device-memory", "1500K", env=emulator(races=0, report="report")).stdout == expected
    assert report()["peak_bytes"] <= 1500 * 1024
    assert report()["leaked_bytes"] == 0


@needs_emulator
@pytest.mark.parametrize(
    "options", [["-m", "mlrmcl"], ["--preset", "paper", "--depth", 1, "--expansion", "cusparse"]], ids=str
)
def test_mlrmcl_matches_the_cpu_on_any_seed(entrain, data, report, options):
    command = ["cluster", graph_file("football.gml"), "--output-format", "clusters", *options, "--backend"]
    runs = {entrain(*command, "cuda", env=emulator(seed=seed, report="report")).stdout for seed in (1, 2, 3)}
    assert len(runs) == 1
    assert report()["leaked_bytes"] == 0
    assert agreement(parse_clusters(runs.pop()), parse_clusters(entrain(*command, "cpu").stdout)) >= 0.98


@needs_emulator
@pytest.mark.parametrize("options", [[], ["--clusters", 30], ["--resolution", 3]], ids=str)
def test_flow_merge_gives_the_cpus_bytes_for_little_work(entrain, generated, report, options):
    command = ["cluster", generated("social", 2000), "--output-format", "json", *options, "--backend"]
    expected = entrain(*command, "cpu").stdout
    for settings in {"seed": 1}, {"seed": 2, "multiprocessors": 1, "races": 0}:
        assert entrain(*command, "cuda", env=emulator(report="report", **settings)).stdout == expected
    assert report()["leaked_bytes"] == 0
    assert report()["warp_instructions"] <= 600 * len(generated("social", 2000).read_text().splitlines())


@needs_emulator
def test_a_hub_keeps_no_warp_of_flow_merge_busy(entrain, report, tmp_path):
    def longest_warp(hubs):
        edges = [f"hub{leaf // 2 % hubs} {leaf}\n{leaf} {leaf ^ 1}\n" for leaf in range(10_000)]
        (tmp_path / "wheels").write_text("".join(edges))
        entrain("cluster", "wheels", "--backend", "cuda", env=emulator(races=0, report="report"))
        return report()["longest_warp_instructions"] / report()["launches"]

    assert longest_warp(hubs=1) < 2 * longest_warp(hubs=500)


@needs_emulator
def test_wide_columns_stay_off_cusparse_and_ties_repeat_no_step(entrain, report, tmp_path):
    leaves = [f"hub{leaf % 3} {leaf}\n{leaf} {leaf * 7919 % 1500}\n" for leaf in range(1500)]
    (tmp_path / "hubs").write_text("".join(leaves))
    command = ["cluster", "hubs", *MCL, "--select", 200, "--recover", 200, "--max-iterations", 1, "--backend", "cuda"]
    entrain(*command, "--expansion", "cusparse", env=emulator(races=0, report="report"))
    assert report()["spgemm_products"] > 1500 * 500
    entrain(*command, env=emulator(races=0, report="report"))
    assert report()["spgemm_products"] == 0
    assert [kernel["launches"] for kernel in report()["kernels"] if "plan_kernel" in kernel["name"]] == [1]


@needs_emulator
def test_few_launches_and_waits(entrain, generated, report, tmp_path):
    options = ["--backend", "cuda", "--summary", "summary"]
    entrain("cluster", generated("families", 300), *MCL, *options, env=emulator(races=0, report="report"))
    summary = json.loads((tmp_path / "summary").read_text())
    assert (summary["backend"], summary["device"]) == ("cuda", "CUDA emulator (not a GPU)")
    assert report()["launches"] < 40 * summary["iterations"]
    assert report()["host_waits"] < 6 * summary["iterations"]


@pytest.mark.parametrize("method", ["flow-merge", "mcl", "mlrmcl"])
def test_too_small_a_budget_names_one_that_works(entrain, gpu, generated, method):
    command = ["cluster", generated("social", 120), "-m", method, "--backend", "cuda", "--device-memory"]
    advice = {
        re.search(r"--device-memory (\S+)", entrain(*command, size, code=3, env=gpu).stderr)[1]
        for size in ("1K", "10K")
    }
    assert entrain(*command, advice.pop(), env=gpu).stdout == entrain(*command[:-3]).stdout
    assert not advice


@needs_emulator
@pytest.mark.parametrize("expansion", ["auto", "cusparse"])
def test_any_allocation_may_fail(entrain, karate, report, tmp_path, expansion):
    options = [karate, *MCL, "--max-iterations", 2, "--backend", "cuda", "--expansion", expansion]
    expected = entrain("cluster", *options, env=emulator(report="report")).stdout
    for allocation in range(1, report()["allocations"] + 1):
        environment = emulator(races=0, fail_allocation=allocation, report="report")
        command = [ENTRAIN, "cluster", *map(str, options)]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, cwd=tmp_path)
        assert (done.returncode, done.stdout) in [(0, expected), (3, "")], (allocation, done.stderr)
        assert report()["leaked_bytes"] == 0


@needs_emulator
def test_devices_and_choosing_one(entrain, karate, tmp_path):
    assert [gpu["index"] for gpu in json.loads(entrain("devices", "--json", env=emulator()).stdout)["gpus"]] == [0]
    assert "no GPU 1" in entrain("cluster", karate, "--backend", "cuda", "--device", 1, code=3, env=emulator()).stderr
    entrain("cluster", karate, "--summary", "summary", env=emulator())
    assert "too small" in json.loads((tmp_path / "summary").read_text())["backend_reason"]


def test_without_a_gpu_the_reason_is_given(entrain, karate):
    hidden = {**os.environ, "CUDA_VISIBLE_DEVICES": ""}
    reason = json.loads(entrain("devices", "--json", env=hidden).stdout)["no_gpu_reason"]
    assert reason in entrain("devices", env=hidden).stdout
    assert reason in entrain("cluster", karate, "--backend", "cuda", code=3, env=hidden).stderr


@pytest.mark.skipif(not shutil.which("nvcc"), reason="there is no nvcc")
@pytest.mark.parametrize("source", KERNEL_FILES, ids=lambda path: path.name)
def test_no_kernel_spills_and_all_fill_half_a_multiprocessor(entrain, source):
    known = entrain("--list-gpu-code", program="nvcc").stdout.split()
    targets = [f"-gencode=arch=compute_{n},code=sm_{n}" for n in (75, 80, 89, 90, 100, 120) if f"sm_{n}" in known]
    includes = [f"-I{ROOT / folder}" for folder in (".", "host", "include")]
    log = entrain(
        "-std=c++20", "--expt-relaxed-constexpr", "-Xptxas=-v", "-fatbin", *targets, *includes, source, program="nvcc"
    ).stderr
    spills = re.findall(r"(\d+) bytes spill", log)
    assert spills
    assert set(spills) == {"0"}
    # An A100 and an RTX 4090: their threads and shared memory. The sweeps choose a block to suit their table.
    for target, (threads, shared_kb) in {80: (2048, 164), 89: (1536, 100)}.items():
        pattern = rf"function '(\w+)' for 'sm_{target}'.*?Used (\d+) registers([^\n]*)"
        for name, registers, rest in re.findall(pattern, log, re.DOTALL):
            if "cub" in name:
                continue
            shared = int((re.search(r"(\d+) bytes smem", rest) or [0, 0])[1]) + 1024
            blocks = min(
                65536 // (256 * -(-int(registers) // 8) * 8), 99 if "sweep" in name else shared_kb * 1024 // shared
            )
            assert 256 * blocks >= threads / 2, (name, target, registers, shared)
