"""Keywords, their types and the exceptions."""

import inspect
import re
import subprocess
import sys

import numpy as np
import pytest
from entrain import EntrainWarning, InputError, ResourceError, cluster, score
from mypy import api as mypy

from bench.graphs import ROOT
from python import make_keywords


@pytest.mark.parametrize(("command", "function"), [("cluster", cluster), ("score", score)])
def test_the_keywords_are_the_commands_flags(entrain, command, function):
    flags = set(re.findall(r"^ +(?:-\w, ?)?--([\w-]+)", entrain(command, "--help").stdout, re.M)) - {"help", "json"}
    parameters = inspect.signature(function).parameters.values()
    assert {each.name.replace("_", "-") for each in parameters if each.kind == each.KEYWORD_ONLY} == flags


def test_the_shown_defaults_are_the_real_ones(karate):
    defaults = {name: each.default for name, each in inspect.signature(cluster).parameters.items() if name != "graph"}
    assert cluster(karate, **defaults).summary["options"] == cluster(karate).summary["options"]


def test_values_arrive(karate):
    given = {"method": "mcl", "inflation": np.float32(1.5), "select": np.int64(40), "largest_component": np.True_}
    options = cluster(karate, **given, header=False, device_memory=1 << 30, cutoff=None).summary["options"]
    assert {name: options[name] for name in given} == given
    assert (options["header"], options["device_memory"], options["cutoff"]) == ("no", "1073741824", None)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"inflaton": 2}, TypeError, "Did you mean 'inflation'"),
        ({"truth": "x"}, TypeError, "unexpected keyword"),
        ({"seed": True}, TypeError, "seed must be a whole number"),
        ({"largest_component": "no"}, TypeError, "True or False"),
        ({"seed": 1.5}, ValueError, "seed must be a whole number"),
        ({"inflation": float("nan")}, ValueError, "inflation must be"),
        ({"method": "louvain"}, InputError, "method must be flow-merge"),
        ({"scheme": 3}, InputError, "^scheme is not an option of flow-merge; add method='mcl'"),
        ({"output": "a\0b"}, InputError, "null character"),
        ({"output": "/nowhere/\udcff"}, InputError, "nowhere"),
        ({"backend": "cuda", "device": 1000}, ResourceError, "GPU|CUDA|NVIDIA"),
    ],
)
def test_bad_options_raise_ordinary_exceptions(karate, options, error, message):
    with pytest.raises(error, match=message):
        cluster(karate, **options)


def test_bad_sources_raise_ordinary_exceptions(tmp_path):
    with pytest.raises(FileNotFoundError):
        cluster(tmp_path / "absent")
    with pytest.raises(TypeError, match="not dict"):
        cluster({})
    (tmp_path / "g").write_text("a\tb\t1\nb\tc\t-1\n")
    with pytest.raises(ValueError, match=r"g\D+2.*min_weight=0"):
        cluster(tmp_path / "g")


def test_a_run_that_did_not_converge_warns(karate):
    with pytest.warns(EntrainWarning, match="converged"):
        assert not cluster(karate, method="mcl", max_iterations=1).converged


def test_the_stubs_match_the_table():
    assert make_keywords.STUB.read_text() == make_keywords.stub_text(), make_keywords.__doc__


def test_a_type_checker_sees_the_keywords_and_the_result(tmp_path, monkeypatch):
    monkeypatch.setenv("MYPYPATH", str(ROOT / "python"))
    program = """import entrain
count: int = entrain.cluster("g", method="mcl", inflation=[1.4, 2]).clusters
entrain.cluster("g", method="louvain")
entrain.score("g", [0], inflation=2)
name: str = entrain.cluster("g").labels
"""
    (tmp_path / "use.py").write_text(program)
    report, _, _ = mypy.run(
        [str(tmp_path / "use.py"), f"--config-file={ROOT}/pyproject.toml", f"--cache-dir={tmp_path}"]
    )
    assert re.findall(r"(\w+.py):(\d+): error", report) == [("use.py", line) for line in "345"], report


def test_only_numpy_is_loaded():
    program = "import entrain, sys; entrain.cluster([(0, 1)]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT / "build/release/python", text=True)
    assert not {"scipy", "pandas", "sklearn", "networkx", "igraph"} & set(loaded.split())
