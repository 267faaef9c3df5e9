"""--memory, and the estimates of `entrain info`. The system's count of resident pages is the judge."""

import json
import os
import re
import resource

import pytest

from bench.measure import entrain_command, measure


def advice_in(refusal):
    return int(re.search(r"--memory (\d+)M would do", refusal.stderr)[1])


@pytest.mark.parametrize("threads", [1, 3])
def test_mcl_spills_to_the_same_bytes(generated, threads):
    command = [*entrain_command(generated("families", 20000), "-m", "mcl", "-t", threads), "--backend", "cpu"]
    free = measure(command)
    budget = int(free.megabytes / 2)
    held = measure([*command, "--memory", f"{budget}M"])
    assert held.megabytes <= budget
    assert held.output == free.output


def test_mcl_spills_faint_flows_to_the_same_bytes(generated):
    command = [*entrain_command(generated("social", 8000), "-m", "mcl", "-t", 2), "--backend", "cpu"]
    command += ["--output-format", "json", "--max-iterations", 4]  # its trace shows the least difference
    free = measure(command)
    held = measure([*command, "--memory", f"{int(free.megabytes * 0.8)}M"])
    assert json.loads(held.output)["trace"] == json.loads(free.output)["trace"]


@pytest.mark.parametrize(
    "form", ["mcl", "mcl -I 1.6,3", "flow-merge", "mlrmcl", "rmcl --preset paper", "rsgc", "ocr-hk"]
)
def test_a_refusal_names_a_budget_that_works(entrain, generated, tmp_path, form):
    graph = generated("social", 1500) if form.startswith("mcl") else generated("social", 10000)
    options = ["-m", *form.split(), "-t", 2, "--backend", "cpu", "--max-iterations", 3, "-o", tmp_path / "{inflation}"]
    measure(entrain_command(graph, *options))
    expected = {path: path.read_text() for path in tmp_path.iterdir()}
    for too_small in "1M", "14M":
        for path in expected:
            path.unlink()
        budget = advice_in(entrain("cluster", graph, *options, "--memory", too_small, code=3))
        assert not list(tmp_path.iterdir())
        assert measure(entrain_command(graph, *options, "--memory", f"{budget}M")).megabytes <= budget < 250
        assert {path: path.read_text() for path in tmp_path.iterdir()} == expected


@pytest.mark.parametrize("method", ["mcl", "mlrmcl"])
def test_no_budget_is_ever_passed(entrain, generated, tmp_path, method):
    options = [generated("families", 10000), "-m", method, "--backend", "cpu", "--summary", "summary"]
    expected = entrain("cluster", *options).stdout
    finished = 0
    for budget in range(14, 60, 7):
        done = entrain("cluster", *options, "--memory", f"{budget}M", code=None)
        assert (done.returncode, done.stdout) in [(0, expected), (3, "")], done.stderr
        if done.returncode == 0:
            assert json.loads((tmp_path / "summary").read_text())["peak_memory_bytes"] <= budget << 20
            finished += 1
    assert finished >= 2


def test_spilling_needs_a_disk(entrain, generated, tmp_path):
    command = ["cluster", generated("families", 20000), "-m", "mcl", "--backend", "cpu", "--memory", "48M"]
    assert "TMPDIR" in entrain(*command, code=3, env=os.environ | {"TMPDIR": "absent"}).stderr

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, 1 << 20))

    assert "TMPDIR" in entrain(*command, code=3, env=os.environ | {"TMPDIR": "."}, preexec_fn=fill_disk).stderr
    assert not list(tmp_path.iterdir())


def test_a_pipe_is_refused_too(entrain, generated):
    text = generated("social", 20000).read_text()
    assert "--memory 8M" in entrain("cluster", "-", "--memory", "8M", code=3, input=text).stderr


@pytest.mark.parametrize(
    ("graph", "form"),
    [(("families", 20000), form) for form in ("mcl", "flow-merge", "mlrmcl", "rsgc")]
    + [(("social", 3000), "mcl -I 1.6"), (("social", 10000), "ocr-hk"), (("social", 20000), "mlrmcl --preset paper")],
    ids=str,
)
def test_the_estimate_is_above_the_peak_and_under_twice_it(entrain, generated, graph, form):
    options = [generated(*graph), "-m", *form.split(), "-t", 2]
    estimate = json.loads(entrain("info", *options, "--json").stdout)["memory_estimate_bytes"] / 2**20
    assert estimate / 2 <= measure(entrain_command(*options, "--backend", "cpu")).megabytes <= estimate


def test_cliques_whose_flow_never_thins_fit_their_estimate_even_without_a_disk(entrain, tmp_path):
    pairs = [(a, b) for a in range(150) for b in range(a)]
    (tmp_path / "g").write_text("".join(f"{at + a} {at + b}\n" for at in range(0, 9000, 150) for a, b in pairs))
    options = ["g", "-m", "mcl", "-t", 1]
    facts = json.loads(entrain("info", *options, "--json").stdout)
    for key, folder in ("sufficient_budget_bytes", "."), ("memory_estimate_bytes", "absent"):
        budget = ["--memory", facts[key], "--backend", "cpu", "--output-format", "clusters"]
        assert entrain("cluster", *options, *budget, env=os.environ | {"TMPDIR": folder}).stdout.count("\n") == 60


def test_a_report_under_any_budget_is_written_or_refused(entrain, tmp_path):
    (tmp_path / "g").write_text("".join(f"a{pair} b{pair}\n" for pair in range(5000)))
    codes = set()
    for budget in [*range(13_000, 20_000, 250), 60_000]:
        options = ["-m", "mcl", "-t", 1, "-o", "out", "--report", "page", "--memory", f"{budget}K"]
        codes.add(entrain("cluster", "g", *options, code=None).returncode)
    assert codes == {0, 3}
    assert not list(tmp_path.glob(".entrain*"))
