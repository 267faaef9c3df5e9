"""cmake --install and the .deb, used from outside the checkout and after being moved."""

import gzip
import os
import shutil

import pytest

from bench.graphs import ROOT
from bench.measure import ENTRAIN
from tests.install.installing import (
    HAS_CUDA,
    KARATE,
    RELEASE,
    cache_environment,
    cmake_settings,
    copy_of_sources,
    expected_labels,
    gpu_environment,
    loaded_libraries,
    run,
)


def check_prefix(prefix, folder, cuda):
    command = prefix / "bin" / "entrain"
    assert run(command, "cluster", KARATE, "-m", "mcl", cwd=folder).stdout == expected_labels()
    assert "Entrain" in run(prefix / "lib/entrain/mcl-bin/mcl", "--version").stdout
    assert not (prefix / "bin" / "mcl").exists()
    assert (prefix / "share/bash-completion/completions/entrain").read_text() == run(
        command, "completion", "bash"
    ).stdout
    assert (prefix / "lib" / "libentrain_cuda.so").exists() == cuda
    for file in (command, *prefix.glob("lib/*.so")):
        assert not any(path.startswith(str(ROOT)) for path in loaded_libraries(file).values())

    example = shutil.copytree(prefix / "share/doc/entrain/examples/cpp", folder / "example")
    run("cmake", "-S", example, "-B", example / "build", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", example / "build")
    program = example / "build" / "print_clusters"
    assert run(program, KARATE).stdout == expected_labels()

    if cuda and (gpu := gpu_environment()) is not None:
        done = run(program, KARATE, "cuda", **gpu)
        assert done.stdout == expected_labels() and "on cuda" in done.stderr
        assert run(command, "cluster", KARATE, "-m", "mcl", "--backend", "cuda", **gpu).stdout == expected_labels()


def check_install(build, folder):
    run("cmake", "--install", build, "--prefix", folder / "first place")
    prefix = (folder / "first place").rename(folder / "moved")
    assert (prefix / "share/man/man1/entrain.1").read_text() == run(ENTRAIN, "manual").stdout
    assert (prefix / "bin" / "entrain-mpi").exists() == (build / "bin" / "entrain-mpi").exists()
    return prefix


def unpacked_deb(build, folder):
    run("cpack", "--config", build / "CPackConfig.cmake", "-B", folder / "dist")
    [package] = folder.glob("dist/entrain_*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends").stdout
    assert "libstdc++6" in depends and "libisal" in depends and "libmicrohttpd" in depends
    assert "-dev" not in depends and "cuda" not in depends and "cusparse" not in depends
    run("dpkg-deb", "--extract", package, folder / "root")
    prefix = folder / "root" / "usr"
    assert (
        gzip.decompress((prefix / "share/man/man1/entrain.1.gz").read_bytes()).decode() == run(ENTRAIN, "manual").stdout
    )
    assert (prefix / "share/zsh/vendor-completions/_entrain").exists()
    return prefix


needs_dpkg = pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="a .deb needs dpkg-dev")


def test_install_of_the_main_build(tmp_path):
    check_prefix(check_install(RELEASE, tmp_path), tmp_path, HAS_CUDA)


@needs_dpkg
def test_deb_of_the_main_build(tmp_path):
    check_prefix(unpacked_deb(RELEASE, tmp_path), tmp_path, HAS_CUDA)


@needs_dpkg
def test_both_without_cuda_and_with_the_build_gone(tmp_path):
    source = copy_of_sources(tmp_path)
    build, cache = source / "build" / "plain", cache_environment(tmp_path)
    run("cmake", "-S", source, "-B", build, "-G", "Ninja", *cmake_settings(cuda=False), **cache)
    run("cmake", "--build", build, "--target", "entrain_command", "-j", os.cpu_count(), **cache)
    prefixes = check_install(build, tmp_path), unpacked_deb(build, tmp_path)
    shutil.rmtree(source)
    for prefix in prefixes:
        (folder := tmp_path / f"use-{prefix.name}").mkdir()
        check_prefix(prefix, folder, cuda=False)


# The protocol for protein families in mcl's manual, unchanged.
PIPELINE = """
mcl --version
gzip -dc "$1" > seq.abc
mcxload -abc seq.abc --stream-mirror --stream-neg-log10 -stream-tf 'ceil(200)' -o seq.mci -write-tab seq.tab
for inflation in 1.4 2 4 6; do mcl seq.mci -I $inflation; done
for name in out.seq.mci.I*; do mcxdump -icl $name -tabr seq.tab -o dump.$name; done
"""


def test_a_pipeline_gives_the_same_groups_with_the_link_on_its_path(tmp_path, generated):
    run("cmake", "--install", RELEASE, "--prefix", tmp_path)
    rows = (line.split() for line in generated("families", 600).read_text().splitlines())
    hits = tmp_path / "hits.gz"
    hits.write_bytes(gzip.compress("".join(f"{a}\t{b}\t{10 ** -float(w):.2e}\n" for a, b, w in rows).encode(), 1))

    dumps = {}
    for name, first in (("mcl", ""), ("Entrain", f"{tmp_path}/lib/entrain/mcl-bin:")):
        (folder := tmp_path / name).mkdir()
        version = run("bash", "-ec", PIPELINE, "pipeline", hits, cwd=folder, PATH=first + os.environ["PATH"]).stdout
        assert ("Entrain" in version) == (name == "Entrain")
        dumps[name] = {path.name: path.read_text() for path in folder.glob("dump.*")}
    assert len(dumps["mcl"]) == 4 and all(text.count("\n") > 20 for text in dumps["mcl"].values())
    assert dumps["Entrain"] == dumps["mcl"]
