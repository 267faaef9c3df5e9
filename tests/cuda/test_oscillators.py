"""Whole runs of the oscillator methods on the emulator. The engine suite compares single steps."""

import json

import pytest
from sklearn.metrics import adjusted_rand_score

from bench.gpu import count_work, lanes_busy
from bench.graphs import graph_file
from bench.measure import entrain_command
from tests.cuda.test_cuda import emulator, needs_emulator

pytestmark = needs_emulator


@pytest.mark.parametrize("form", ["rsgc", "rsgc --preset paper", "ocr --max-iterations 8", "ocr-hk"])
def test_same_bytes_on_any_seed_and_as_good_as_the_cpu(entrain, tmp_path, form):
    groups = [(a, b) for a in range(100) for b in range(a) if (a // 25 == b // 25 and (a + b) % 2) or a == b + 41]
    hub = [(100, leaf) for leaf in range(70)]
    (tmp_path / "g").write_text("".join(f"{a} {b}\n" for a, b in groups + hub))
    command = ["cluster", "g", "-m", *form.split(), "--output-format", "json", "--backend"]
    runs = {entrain(*command, "cuda", env=emulator(seed=seed, report="report")).stdout for seed in (1, 2)}
    assert len(runs) == 1
    assert json.loads((tmp_path / "report").read_text())["leaked_bytes"] == 0
    on_cpu = json.loads(entrain(*command, "cpu").stdout)
    assert adjusted_rand_score(json.loads(runs.pop())["labels"], on_cpu["labels"]) >= 0.95


@pytest.mark.parametrize("options", ["rsgc --max-iterations 5", "ocr-hk --max-iterations 1"])
def test_hubs_leave_no_lane_idle(data, options):
    work = count_work(entrain_command(graph_file("as20000102.txt"), "--backend", "cuda", "-m", *options.split()))
    assert lanes_busy(work) >= 24


@pytest.mark.parametrize("method", ["rsgc", "ocr-hk"])
def test_too_small_a_budget_names_one_that_works(entrain, generated, method):
    command = ["cluster", generated("social", 600), "-m", method, "--max-iterations", 1, "--backend", "cuda"]
    refusal = entrain(*command, "--device-memory", "30K", code=3, env=emulator()).stderr
    advice = refusal.split("--device-memory ")[-1].split()[0]
    assert entrain(*command, "--device-memory", advice, env=emulator(races=0)).stdout.count("\n") == 601
