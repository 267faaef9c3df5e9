import json
import os
import random
import shutil
import threading

import jsonschema
import pytest
from sklearn.metrics import adjusted_rand_score

from bench.graphs import ROOT

SCHEMA = ROOT / "configs" / "jobs.schema.json"
CONFIGS = sorted(set((ROOT / "configs").glob("*.json")) - {SCHEMA})


@pytest.fixture
def folder(tmp_path, karate):
    """Not the working folder, so that every test shows that paths are relative to the file."""
    (tmp_path / "batch").mkdir()
    shutil.copy(karate, tmp_path / "batch" / "g.tsv")
    shutil.copy(karate.with_name("karate.truth.tsv"), tmp_path / "batch" / "truth.tsv")
    return tmp_path / "batch"


@pytest.fixture
def batch(entrain, folder):
    def run(*jobs, flags=(), code=0, **defaults):
        (folder / "jobs.json").write_text(json.dumps({"defaults": {"graph": "g.tsv", **defaults}, "jobs": jobs}))
        return json.loads(entrain("run", "batch/jobs.json", "--json", *flags, code=code).stdout)["jobs"]

    return run


def states(rows):
    return [row["state"] for row in rows]


def labels(path):
    return dict(line.split("\t") for line in path.read_text().splitlines() if not line.startswith("#"))


def test_a_grid_gives_the_command_lines_files_and_true_scores(batch, entrain, folder):
    grid = {"method": ["mcl", "mlrmcl"], "inflation": [1.5, 3], "output": "out/{method}-{inflation}.tsv"}
    rows = batch(grid, truth="truth.tsv")
    assert [(row["method"], row["options"]["inflation"]) for row in rows] == [
        (method, inflation) for method in grid["method"] for inflation in grid["inflation"]
    ]
    truth = labels(folder / "truth.tsv")
    for row in rows:
        output = folder / row["options"]["output"]
        alone = entrain("cluster", folder / "g.tsv", "-m", row["method"], "-I", row["options"]["inflation"])
        assert output.read_text() == alone.stdout
        nodes = [node for node in labels(output) if node != "node"]
        expected = adjusted_rand_score([truth[node] for node in nodes], [labels(output)[node] for node in nodes])
        assert row["ari"] == pytest.approx(expected)


def test_a_job_without_a_method_gets_the_one_that_its_options_imply(batch):
    rows = batch({}, {"clusters": 2}, {"resolution": [0.5, 2]}, {"inflation": 2}, {"depth": 0}, {"method": "RSGC"})
    assert [row["method"] for row in rows] == [*["flow-merge"] * 4, "mlrmcl", "mlrmcl", "rsgc"]
    assert rows[1]["clusters"] == 2
    assert rows[2]["clusters"] < rows[3]["clusters"]


def test_a_grid_names_its_outputs_apart(batch, folder):
    rows = batch({"method": ["mcl", "rsgc"], "inflation": "2,3", "output": "out/g.tsv"}, {"inflation": "auto"})
    assert sorted(os.listdir(folder / "out")) == ["g.mcl.inflation-2.tsv", "g.mcl.inflation-3.tsv", "g.rsgc.tsv"]
    assert [row["name"] for row in rows] == ["g.mcl.inflation-2", "g.mcl.inflation-3", "g.rsgc", "g.mlrmcl"]
    assert rows[3]["chosen_inflation"] > 1


@pytest.mark.parametrize(
    ("pattern", "wanted"),
    [
        ("g-{inflation}", ["g-1.4.mcl", "g-none.rsgc"]),
        ("g.{inflation}.tsv", ["g.1.4.mcl.tsv", "g.none.rsgc.tsv"]),
        ("v1.2", ["v1.2.mcl", "v1.2.rsgc"]),
    ],
)
def test_a_name_keeps_its_numbers_whole_and_shows_no_unused_value(batch, pattern, wanted):
    rows = batch({"method": ["mcl", "rsgc"], "inflation": 1.4, "output": pattern}, flags=["--dry-run"])
    assert [row["options"]["output"] for row in rows] == wanted


def test_a_job_overrides_the_defaults_and_null_undoes_one(batch):
    rows = batch({}, {"max_iterations": None}, {"max_iterations": 3}, method="mcl", max_iterations=2)
    assert [row["converged"] or row["iterations"] for row in rows] == [2, True, 3]


def test_a_shared_graph_is_read_once(batch, folder):
    os.mkfifo(folder / "pipe")  # a second reading would wait for ever
    threading.Thread(target=(folder / "pipe").write_text, args=[(folder / "g.tsv").read_text()], daemon=True).start()
    rows = batch({"graph": "pipe", "seed": [1, 2]}, {}, {"graph": "./pipe", "method": "mcl"}, truth="truth.tsv")
    assert [row["nodes"] for row in rows] == [34] * 4


def test_a_piped_batch_starts_from_the_working_folder_and_keeps_no_record(entrain, folder, tmp_path):
    text = json.dumps({"jobs": [{"graph": "batch/g.tsv", "output": "o.tsv"}]})
    for name in ("-", "/dev/stdin", "/dev/stdin"):
        assert " done " in entrain("run", name, input=text).stdout
    assert sorted(os.listdir(tmp_path)) == ["batch", "o.tsv"]


def test_other_reading_options_read_the_graph_again(batch, folder):
    (folder / "g.tsv").write_text("a b\nb c\nd e\n")
    assert [row["nodes"] for row in batch({"largest_component": [False, True]})] == [5, 3]


def test_failed_jobs_stop_no_others_and_set_the_exit_code(batch, folder):
    (folder / "bad.abc").write_text("a b 1\nb c -1\n")
    jobs = [{"graph": "bad.abc", "seed": [1, 2]}, {"graph": "none"}, {"output": "g.tsv/x"}, {"output": "good.tsv"}]
    rows = batch(*jobs, code=2)
    assert states(rows) == ["failed"] * 4 + ["done"]
    for row, reason in zip(rows, ["bad.abc:2", "bad.abc:2", "No such file", "can't be written"], strict=False):
        assert reason in row["error"]
    assert states(batch(*jobs, {"backend": "cuda", "device": 999}, code=3)) == ["failed"] * 4 + ["skipped", "failed"]


def test_a_job_over_its_memory_fails_alone(batch, generated):
    rows = batch({"graph": str(generated("social", 20000)), "memory": ["12M", "1G"], "checkpoint": "kept"}, code=3)
    assert states(rows) == ["failed", "done"] and "--memory 12M" in rows[0]["error"]


def test_a_rerun_does_only_what_changed(batch, entrain, folder, tmp_path):
    shutil.copy(folder / "g.tsv", folder / "h.tsv")
    jobs = [{"output": "a.tsv"}, {"graph": "h.tsv", "report": "b.html"}, {"truth": "truth.tsv"}]

    def redone(**settings):
        return [at for at, state in enumerate(states(batch(*jobs, **settings))) if state == "done"]

    first = batch(*jobs)
    assert [row | {"state": "done"} for row in batch(*jobs)] == first
    os.utime(folder / "g.tsv")
    assert redone() == []
    before = (folder / "h.tsv").stat()
    (folder / "h.tsv").write_text((folder / "h.tsv").read_text()[:-2] + "x\n")
    os.utime(folder / "h.tsv", ns=(before.st_atime_ns, before.st_mtime_ns))  # the same size and time
    assert redone() == [1]
    (folder / "a.tsv").write_text("edited")
    (folder / "b.html").unlink()
    assert redone() == [0, 1]
    (folder / "truth.tsv").write_text((folder / "truth.tsv").read_text() + "\n")
    assert redone() == [2]
    jobs[0]["seed"] = 2
    assert redone() == [0]
    assert redone(flags=["--force"]) == [0, 1, 2]
    journal = folder / ".jobs.json.done"
    journal.write_bytes(journal.read_bytes()[:40])
    assert redone() == [0, 1, 2]
    folder.rename(tmp_path / "moved")
    assert entrain("run", tmp_path / "moved" / "jobs.json").stdout.count("skipped") == 3


def test_the_table_and_the_summary_agree(batch, entrain, folder, tmp_path):
    assert states(batch({"seed": 1, "output": "o/x"}, {"seed": 2}, flags=["--dry-run"])) == ["pending"] * 2
    assert sorted(os.listdir(folder)) == ["g.tsv", "jobs.json", "truth.tsv"]
    done = entrain("run", "batch/jobs.json", "--summary", "table.json", "-q")
    header, *lines = (line.split() for line in done.stdout.splitlines())
    for line, row in zip(lines, json.loads((tmp_path / "table.json").read_text())["jobs"], strict=True):
        cells = dict(zip(header, line, strict=True))
        assert (cells["seed"], cells["modularity"]) == (str(row["options"]["seed"]), f"{row['modularity']:.3f}")
    assert done.stderr == ""
    assert "another name" in entrain("run", "batch/jobs.json", "--summary", "batch/g.tsv", code=2).stderr


@pytest.mark.parametrize(
    ("second_job", "message"),
    [
        ('{"inflaton": 2}', "jobs[1].inflaton: unknown key 'inflaton'; did you mean 'inflation'?"),
        ('{"--weight-column": 2}', "did you mean 'weight_column'?"),
        ('{"out": "x"}', "did you mean 'output'?"),
        ('{"inflation": [2, 99]}', "jobs[1].inflation[1]: inflation must be a number from 1 to 30"),
        ('{"seed": "1"}', "not the text '1'"),
        ('{"method": "louvain"}', "method must be flow-merge"),
        ('{"largest_component": 1}', "true or false"),
        ('{"seed": []}', "the list is empty"),
        ('{"scheme": 3}', "jobs[1].scheme: scheme is not an option of flow-merge"),
        ('{"seed": 1, "seed": 2}', "'seed' is given twice"),
        ('{"seed": 1,}', "not valid JSON"),
        ('{"seed": 1e999}', "too large"),
        ("[" * 9999, "nested"),
        ("7", "must be an object"),
        ('{"output": "./first.tsv"}', "would overwrite an output of jobs[0]"),
        ('{"graph": ["x/g.tsv", "y/g.tsv"], "output": "{name}"}', "both jobs are called 'g.flow-merge', so list them"),
        ('{"method": "ocr", "runs": 2}', "--runs needs --preset paper"),
        ('{"summary": "g.tsv"}', "would overwrite an input"),
        ('{"report": "jobs.json"}', "would overwrite this batch file"),
        ('{"output": "{methd}"}', "did you mean 'method'?"),
        ('{"output": "-"}', "name a file"),
        ('{"output": "a\\u0000b"}', "\\u0000"),
        (json.dumps({"seed": list(range(2000)), "depth": list(range(40))}), "more than 10000 jobs"),
    ],
    ids=lambda text: text[:24],
)
def test_a_mistake_is_placed_before_any_work(entrain, folder, second_job, message):
    text = '{"defaults": {"graph": "g.tsv"},\n"jobs": [{"output": "first.tsv"},\n' + second_job + "\n]}"
    (folder / "jobs.json").write_text(text)
    done = entrain("run", "batch/jobs.json", code=2)
    assert done.stderr.startswith("entrain: batch/jobs.json:3: ") and message in done.stderr
    assert sorted(os.listdir(folder)) == ["g.tsv", "jobs.json", "truth.tsv"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not valid JSON"),
        ("[]", "is an object"),
        ('{"job": []}', "did you mean 'jobs'?"),
        ('{"jobs": []}', "at least one job"),
        ('{"jobs": [{}]}', "has no 'graph'"),
        ('{"seed": 1}', "belongs in a job"),
        ('{"format_version": 2, "new": 1}', "only version 1"),
    ],
)
def test_a_wrong_outline(entrain, tmp_path, text, message):
    (tmp_path / "jobs.json").write_text(text)
    assert message in entrain("run", "jobs.json", code=2).stderr


def test_the_schema_is_current(entrain):
    assert SCHEMA.read_text() == entrain("schema").stdout, "run: entrain schema > configs/jobs.schema.json"


def test_the_schema_and_the_command_agree_on_values(entrain, folder):
    schema = json.loads(entrain("schema").stdout)
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    keys = schema["$defs"]["job"]["properties"]
    methods = [method for method in keys["method"]["anyOf"][0]["enum"] if method]
    for key, about in keys.items():
        rng = random.Random(key)
        text = "1G" if "memory" in key else "auto"
        for value in [about.get("default"), *rng.sample([True, -1, 0, 2, 2.5, 1e300, text, [], [2, 3], {}, [[2]]], 4)]:
            document = {"jobs": [{"graph": "g.tsv", "method": methods, key: value}]}
            if key == "runs":
                document["jobs"][0] |= {"preset": "paper", "method": "ocr"}
            (folder / "jobs.json").write_text(json.dumps(document))
            (folder / "auto").touch()
            entrain("run", "batch/jobs.json", "--dry-run", code=0 if validator.is_valid(document) else 2)


@pytest.mark.parametrize("config", CONFIGS, ids=lambda path: path.stem)
def test_the_ready_files_run_and_find_the_known_groups(entrain, tmp_path, config):
    jsonschema.validate(json.loads(config.read_text()), json.loads(SCHEMA.read_text()))
    (tmp_path / "configs").mkdir()
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    rows = json.loads(entrain("run", shutil.copy(config, tmp_path / "configs"), "--json").stdout)["jobs"]
    assert set(states(rows)) == {"done"} and max(row["ami"] for row in rows) > 0.6
    if config.stem == "all-methods":
        methods = json.loads(entrain("schema").stdout)["$defs"]["job"]["properties"]["method"]["anyOf"][0]["enum"]
        assert {row["method"] for row in rows} == set(methods) - {None}


def test_a_graph_that_is_away_for_one_run_keeps_its_record(batch, folder):
    assert states(batch({"output": "out.tsv"})) == ["done"]
    (folder / "g.tsv").rename(folder / "away")
    assert states(batch({"output": "out.tsv"}, code=2)) == ["failed"]
    (folder / "away").rename(folder / "g.tsv")
    assert states(batch({"output": "out.tsv"})) == ["skipped"]


def test_no_escape_code_reaches_the_terminal(entrain, folder):
    jobs = [{"graph": graph, "name": "\x1b[2J\x9b1m\x07"} for graph in ("g.tsv", "\x1b[1mabsent")]
    (folder / "jobs.json").write_text(json.dumps({"jobs": jobs}))
    done = entrain("run", "batch/jobs.json", code=2)
    for text in done.stdout, done.stderr:
        assert "\\x1b[2J" in text and text.replace("\n", "").isprintable()
