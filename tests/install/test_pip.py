"""The three ways to install with pip, each into a new environment, with the sources and the build then removed."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

from bench.gpu import EMULATOR, has_emulator
from bench.graphs import ROOT
from bench.measure import ENTRAIN
from tests.install.installing import (
    HAS_CUDA,
    KARATE,
    cache_environment,
    cmake_settings,
    copy_of_sources,
    expected_labels,
    gpu_environment,
    loaded_libraries,
    run,
)

PROGRAM = """
import sys, entrain
result = entrain.cluster(sys.argv[1], method="mcl", backend=sys.argv[2])
assert result.summary["backend"] == sys.argv[2] and entrain.__file__.startswith(sys.prefix)
print("node\\tcluster", *(f"{name}\\t{label}" for name, label in zip(result.names, result.labels)), sep="\\n")
"""


def pip(folder, *arguments, cuda=False, cwd=None):
    if not (folder / "env").exists():
        run(sys.executable, "-m", "venv", "--without-pip", folder / "env")
        (folder / "tmp").mkdir()
    settings = {"CMAKE_ARGS": " ".join(cmake_settings(cuda)), "SKBUILD_BUILD_DIR": "build/wheel"}
    command = [sys.executable, "-m", "pip", "--python", folder / "env/bin/python", "--disable-pip-version-check"]
    run(*command, *arguments, cwd=cwd, PIP_COMPILE="0", TMPDIR=folder / "tmp", **settings, **cache_environment(folder))


def check_installed(folder):
    """Returns the package's folder."""
    programs = folder / "env" / "bin"
    assert not (folder / "source").exists()
    assert run(programs / "python", "-c", PROGRAM, KARATE, "cpu", cwd=folder).stdout == expected_labels()
    assert run(programs / "entrain", "cluster", KARATE, "-m", "mcl", cwd=folder).stdout == expected_labels()
    assert run(programs / "python", "-m", "entrain", "--version", cwd=folder).stdout == run(ENTRAIN, "--version").stdout
    assert subprocess.run([programs / "entrain", "cluster", "absent"], capture_output=True).returncode == 2
    (programs / "mcl").symlink_to("entrain")
    assert run(programs / "mcl", "--version").stdout.startswith("mcl 22-282")

    [package] = folder.glob("env/lib/*/site-packages/entrain")
    assert {"py.typed", "_core.pyi", "_keywords.pyi"} <= {path.name for path in package.iterdir()}
    # The service loads its HTTP library before it looks at the size.
    serve = [programs / "entrain", "serve", "--max-upload", "none"]
    refused = subprocess.run(serve, capture_output=True, text=True, env={"LD_DEBUG": "libs"})
    assert refused.returncode == 2 and f"calling init: {package}/bin/../lib/libmicrohttpd" in refused.stderr
    return package


def test_from_a_folder(tmp_path):
    source = copy_of_sources(tmp_path)
    pip(tmp_path, "install", ".", cwd=source)
    shutil.rmtree(source)
    check_installed(tmp_path)
    devices = json.loads(run(tmp_path / "env/bin/entrain", "devices", "--json").stdout)
    assert "no CUDA engines" in devices["no_gpu_reason"]


def test_from_git(tmp_path):
    source = copy_of_sources(tmp_path)
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for words in (["init", "-q"], ["add", "."], [*author, "commit", "-qm", "Everything"]):
        run("git", *words, cwd=source)
    pip(tmp_path, "install", f"git+file://{source}")
    shutil.rmtree(source)
    check_installed(tmp_path)


def test_from_a_wheel_with_cuda_if_there_is_a_toolkit(tmp_path):
    source = copy_of_sources(tmp_path)
    pip(tmp_path, "wheel", "--no-deps", "-w", tmp_path, source, cuda=HAS_CUDA)
    shutil.rmtree(source)
    pip(tmp_path, "install", *tmp_path.glob("entrain-*.whl"))
    package = check_installed(tmp_path)

    # Whatever the wheel doesn't carry is named in the manual.
    manual = (ROOT / "docs" / "install.md").read_text()
    for file in (package / "bin" / "entrain", *package.glob("_core.*.so"), *package.glob("lib/*.so*")):
        found = loaded_libraries(file)
        for name in re.findall(r"NEEDED.*\[(lib.*)\]", run("readelf", "-d", file).stdout):
            is_carried = Path(found[name]).resolve().is_relative_to(package)
            assert is_carried or f"`{name.split('.')[0]}`" in manual, f"{file.name} needs {name}"

    if HAS_CUDA and (gpu := gpu_environment()) is not None:
        programs = tmp_path / "env" / "bin"
        assert run(programs / "python", "-c", PROGRAM, KARATE, "cuda", cwd=tmp_path, **gpu).stdout == expected_labels()
        command = [programs / "entrain", "cluster", KARATE, "-m", "mcl", "--backend", "cuda"]
        assert run(*command, **gpu).stdout == expected_labels()
    if HAS_CUDA and has_emulator():
        # The emulator stands where NVIDIA's wheels put their libraries.
        (package.parent / "nvidia" / "cu13").mkdir(parents=True)
        (package.parent / "nvidia" / "cu13" / "lib").symlink_to(EMULATOR)
        assert run(*command, "--expansion", "cusparse").stdout == expected_labels()


def test_missing_libraries_are_all_named_in_one_command(tmp_path):
    command = ["cmake", "-S", ROOT, "-B", tmp_path, f"-DCMAKE_FIND_ROOT_PATH={tmp_path}"]
    done = subprocess.run([*command, "-DCMAKE_FIND_ROOT_PATH_MODE_INCLUDE=ONLY"], capture_output=True, text=True)
    assert done.returncode != 0
    advised = re.search(r"apt-get install (.*)", done.stderr)[1].split()
    installed = run("bash", "-c", 'source scripts/setup.sh; echo "${build_packages[@]}"', cwd=ROOT).stdout.split()
    assert set(advised) == {package for package in installed if package.endswith("-dev")}
    assert set(advised) <= set((ROOT / "docs" / "install.md").read_text().split())
