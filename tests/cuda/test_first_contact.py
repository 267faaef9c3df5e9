"""What a GPU's owner meets first: the choice of it, the check of it, and drivers and devices that don't work."""

import json
import os
import shutil
import subprocess

import pytest

from bench.gpu import EMULATOR
from bench.graphs import ROOT
from bench.measure import ENTRAIN
from tests.cuda.test_cuda import MCL, emulator, needs_emulator, unlaunched_kernels

# In the PTX of one source file, 2^31 becomes 1/64 less. Scaling a column to sum to 1 hides that.
WEAK_PRODUCTS = "{},0f4F000000,0f4EFC0000"


@pytest.fixture
def worth_a_gpu(generated):
    """A whole run would take one thread seconds, and the emulator is asked for only one step."""
    return ["cluster", generated("social", 5000), *MCL, "-t", 1, "--max-iterations", 1, "--summary", "summary"]


@pytest.fixture
def summary(tmp_path):
    return lambda: json.loads((tmp_path / "summary").read_text())


@needs_emulator
def test_auto_goes_by_the_method_and_the_threads(entrain, worth_a_gpu, summary):
    for options, backend in ([], "cuda"), (["-t", 64], "cpu"), (["-m", "mlrmcl"], "cpu"):
        assert "running on the CPU" not in entrain(*worth_a_gpu, *options, env=emulator(races=0)).stderr
        assert summary()["backend"] == backend
        on_cpu, on_gpu = (float(part.split()[-1]) for part in summary()["backend_reason"].split(" s on ")[:2])
        assert (on_gpu < on_cpu) == (backend == "cuda")


@needs_emulator
@pytest.mark.parametrize(
    ("settings", "remedy"),
    [
        ({"CUDA_EMULATOR_DRIVER_VERSION": "12040"}, "update the driver"),
        ({"CUDA_EMULATOR_COMPILES_PTX": "0"}, "ENTRAIN_CUDA_ARCHITECTURES=80-real"),
        ({"CUDA_EMULATOR_BUSY_DEVICES": "1", "CUDA_VISIBLE_DEVICES": "0"}, "it is busy"),
        ({"CUDA_EMULATOR_CAPABILITY": "70"}, "older than Turing"),
        ({"CUDA_EMULATOR_MEMORY_MB": "1"}, "--device-memory"),
        ({"CUDA_VISIBLE_DEVICES": ""}, "CUDA_VISIBLE_DEVICES"),
        ({"CUDA_EMULATOR_MISCOMPILE": WEAK_PRODUCTS.format("warp_column_kernel")}, "failed its check"),
    ],
    ids=str,
)
def test_auto_says_why_it_passes_over_a_gpu(entrain, worth_a_gpu, summary, settings, remedy):
    if remedy == "--device-memory":
        worth_a_gpu += ["--device-memory", "64K"]  # MCL streams through a megabyte
    done = entrain(*worth_a_gpu, env=emulator(races=0) | settings)
    assert done.stdout == entrain(*worth_a_gpu, "--backend", "cpu", "--summary", "other").stdout
    assert summary()["backend"] == "cpu"
    assert remedy in summary()["backend_reason"]
    assert [line for line in done.stderr.splitlines() if remedy in line and "running on the CPU" in line]


@needs_emulator
def test_no_driver_is_no_cause_for_a_warning(entrain, worth_a_gpu, summary):
    assert "running on the CPU" not in entrain(*worth_a_gpu, env=emulator(driver_version=0)).stderr
    assert "no NVIDIA driver" in summary()["backend_reason"]


def test_a_build_without_cuda_warns_beside_a_driver(entrain, worth_a_gpu, tmp_path):
    alone = shutil.copy(ENTRAIN, tmp_path)
    assert "no CUDA engines" in entrain("devices", program=alone).stdout
    entrain("-shared", "-x", "c", os.devnull, "-o", "libcuda.so.1", program="cc")
    done = entrain(*worth_a_gpu, program=alone, env={**os.environ, "LD_LIBRARY_PATH": str(tmp_path)})
    assert "build again with nvcc on the PATH; running on the CPU" in done.stderr


@needs_emulator
@pytest.mark.parametrize(
    "settings", [{"busy_devices": 2}, {"pools": 0}, {"fragmented": 1}, {"spgemm_row_limit": 400}], ids=str
)
def test_troubles_that_the_gpu_gets_round(entrain, generated, settings):
    command = ["cluster", generated("social", 120), *MCL, "--backend", "cuda", "--expansion", "cusparse"]
    expected = entrain(*command, env=emulator(races=0)).stdout
    assert entrain(*command, env=emulator(races=0, **settings)).stdout == expected


@needs_emulator
def test_one_refused_column_leaves_the_others_in_large_batches(entrain, tmp_path):
    cliques = [(a, b) for a in range(2000) for b in range(a // 4 * 4, a)]
    (tmp_path / "g").write_text("".join(f"{a} {b}\n" for a, b in cliques + [(0, leaf) for leaf in range(4, 2000, 50)]))
    command = ["cluster", "g", *MCL, "--max-iterations", 1, "--backend", "cuda", "--expansion", "cusparse"]
    done = entrain(*command, env=emulator(races=0, spgemm_row_limit=200, report="report"))
    report = json.loads((tmp_path / "report").read_text())
    assert "products in a row" in done.stderr
    assert report["spgemm_products"] > 2000 * 16
    assert report["launches"] < 1000


@needs_emulator
@pytest.mark.parametrize("kernel", ["warp_column_kernel", "column_sweep_kernel"])
def test_a_wrong_sum_is_seen(entrain, generated, kernel):
    command = ["cluster", generated("social", 300), *MCL, "--backend", "cuda"]
    done = entrain(*command, code=3, env=emulator(races=0, miscompile=WEAK_PRODUCTS.format(kernel)))
    assert "have a wrong sum" in done.stderr


@needs_emulator
def test_cusparse_is_loaded_only_for_use(entrain, karate, tmp_path):
    command = ["cluster", karate, *MCL, "--backend", "cuda"]
    assert "libcusparse" not in entrain(*command, env=emulator() | {"LD_DEBUG": "files"}).stderr
    (tmp_path / "libcusparse.so.12").write_text("damaged")
    without = emulator() | {"LD_LIBRARY_PATH": f"{tmp_path}:{EMULATOR}"}
    assert "LD_LIBRARY_PATH" in entrain(*command, "--expansion", "cusparse", code=3, env=without).stderr
    suite = ENTRAIN.with_name("entrain_tests")
    done = entrain("--gtest_filter=*EveryKindOfColumn/auto", program=suite, env=without | {"ENTRAIN_TEST_CUDA": "1"})
    assert "[  PASSED  ] 1 test" in done.stdout


@needs_emulator
def test_devices_lists_each_problem_and_warning(entrain):
    def gpus(**settings):
        return json.loads(entrain("devices", "--json", env=emulator(**settings)).stdout)["gpus"]

    assert [gpu["problem"] is None for gpu in gpus(busy_devices=1)] == [False, True]
    assert "can't compile" in gpus(compiles_ptx=0)[0]["problem"]
    assert gpus()[0]["warning"] is None
    blackwell = gpus(capability=120)[0]
    is_under_notice = tuple(map(int, blackwell["cuda_toolkit"].split("."))) <= (13, 2, 78)
    assert ("miscompile" in (blackwell["warning"] or "")) == is_under_notice


@needs_emulator
def test_the_check_runs_every_kernel(entrain, tmp_path):
    done = entrain("devices", "--check", "--json", env=emulator(races=0, report="report"))
    check = json.loads(done.stdout)["check"]
    assert check["agreed"]
    assert [trial["name"] for trial in check["trials"] if trial.get("speed_up", 0) > 0][:3] == [
        "flow-merge",
        "mlrmcl",
        "mcl",
    ]
    assert unlaunched_kernels(json.loads((tmp_path / "report").read_text())) == []


@needs_emulator
def test_the_check_fails_without_a_right_gpu(entrain):
    assert "too old" in entrain("devices", "--check", code=3, env=emulator(driver_version=12040)).stdout
    done = entrain("devices", "--check", code=3, env=emulator(races=0, memory_mb=1, miscompile="plan_kernel,add,sub"))
    assert "FAILS" in done.stdout and "--backend cpu" in done.stderr


def test_an_unusable_nvcc_leaves_a_cpu_build(tmp_path):
    nvcc = tmp_path / "nvcc"
    nvcc.write_text('#!/bin/sh\n[ "$1" = --version ] && echo "release 12.4, V12.4.131" && exit\necho too new; exit 1\n')
    nvcc.chmod(0o755)
    command = ["cmake", "-S", ROOT, "-B", tmp_path / "build", "-G", "Ninja", f"-DENTRAIN_NVCC={nvcc}"]
    said = " ".join(subprocess.run(command, check=True, capture_output=True, text=True).stderr.split())
    assert "CUDA engines are left out" in said and "too new" in said
    assert "entrain_cuda" not in (tmp_path / "build" / "build.ninja").read_text()
