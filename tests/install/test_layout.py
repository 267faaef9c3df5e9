"""The sources' layers, and the lists of what a build needs."""

import re

from bench.graphs import ROOT

# A folder of host/ includes only from the layers before its own.
LAYERS = [
    ["support"],
    ["graph"],
    ["backend", "method", "quality"],
    ["io", "merge", "report"],
    ["flow", "sync"],
    ["job"],
    ["front", "python"],
    ["batch", "manual", "service", "stand_in"],
    ["cli", "mpi"],
]


def test_includes_point_one_way():
    layer = {folder: at for at, folders in enumerate(LAYERS) for folder in folders}
    for file in (ROOT / "host").glob("*/**/*.[ch]*"):
        own = file.relative_to(ROOT / "host").parts[0]
        for other in set(re.findall(r'^#include "(\w+)/', file.read_text(), re.M)) - {own, "entrain", "hwy"}:
            assert layer[other] < layer[own], f"{file} includes from {other}"


def test_the_conda_recipe_follows_the_environment_and_the_version():
    recipe = (ROOT / "packaging" / "conda" / "recipe.yaml").read_text()
    wanted, listed = (set(re.findall(r"- ([\w-]+)", text)) for text in ((ROOT / "environment.yml").read_text(), recipe))
    assert wanted - listed <= {"conda-forge", "nodefaults", "gxx", "python", "pip"}
    assert "version: " + re.search(r"entrain VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[1] in recipe
