"""What the tests of installation share. Their builds repeat build/release's commands, so ccache has the objects."""

import os
import re
import shutil
import subprocess

from bench.gpu import emulated, has_emulator, has_real_gpu
from bench.graphs import ROOT
from bench.measure import ENTRAIN

RELEASE = ENTRAIN.parent.parent
KARATE = ROOT / "examples" / "karate.tsv"
HAS_CUDA = (RELEASE / "lib" / "libentrain_cuda.so").exists()
SHARED_SETTINGS = r"^(ENTRAIN_WERROR|ENTRAIN_CUDA_ARCHITECTURES|CMAKE_CXX_COMPILER|CMAKE_\w+_LAUNCHER):\w+=(.+)$"


def run(*command, cwd=None, **environment):
    inherited = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    variables = inherited | {name: str(value) for name, value in environment.items()}
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=variables, capture_output=True, text=True, timeout=3600)
    assert done.returncode == 0, f"{command}\n{done.stdout[-4000:]}\n{done.stderr[-4000:]}"
    return done


def copy_of_sources(folder):
    leave_out = shutil.ignore_patterns("build", ".git", ".*_cache", "__pycache__")
    return shutil.copytree(ROOT, folder / "source", ignore=leave_out)


def cmake_settings(cuda):
    settings = re.findall(SHARED_SETTINGS, (RELEASE / "CMakeCache.txt").read_text(), re.M)
    return [f"-D{name}={value}" for name, value in settings] + [f"-DENTRAIN_CUDA={'ON' if cuda else 'OFF'}"]


def cache_environment(folder):
    """For sources somewhere in `folder`, built two levels down as in build/release."""
    return {"CCACHE_BASEDIR": folder, "CCACHE_DIR": os.environ.get("CCACHE_DIR", ROOT / "build" / "ccache")}


def gpu_environment():
    """None if there is nothing to run CUDA on."""
    return {} if has_real_gpu() else emulated() if has_emulator() else None


def expected_labels():
    return run(ENTRAIN, "cluster", KARATE, "-m", "mcl").stdout


def loaded_libraries(file):
    """From each library's name to the path that the loader finds."""
    return dict(re.findall(r"^\s*(\S+) => (\S+)", run("ldd", file).stdout, re.M))
