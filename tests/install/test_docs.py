"""The commands in README.md and docs/*.md.

A page's `sh` blocks are run as one script, and then its `python` blocks as one program, in a scratch folder that stands
for the checkout. A block that can't be run here opens with ```sh no-run. In all blocks and in inline code, each of our
scripts, subcommands and flags must exist.
"""

import contextlib
import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import textwrap

import pytest

from bench.__main__ import BENCHMARKS
from bench.graphs import ROOT
from bench.measure import ENTRAIN
from tests.install.command_help import flags, subcommands
from tests.install.installing import RELEASE

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FENCE = re.compile(r"^( *)```(.*)\n((?:.*\n)*?)\1```$", re.M)
SCRIPT = re.compile(r"(scripts|\.ci)/\w+|bench/run")
MPI = ENTRAIN.with_name("entrain-mpi")
PORT = "8080"

# These would start the tests again, or run for an hour. Their names and arguments are checked below.
NOT_RUN = ("scripts/test", "scripts/lint", ".ci/run", "bench/run")

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(text, *openings):
    return [textwrap.dedent(body) for _, opening, body in FENCE.findall(text) if opening in openings]


def commands_in(text):
    """Each simple command, from the word that names one of our programs."""
    lines = [line for block in blocks(text, "sh", "sh no-run") for line in block.replace("\\\n", " ").splitlines()]
    for line in lines + [span.replace("\n", " ") for span in re.findall(r"`([^`]+)`", FENCE.sub("", text))]:
        for part in re.split(r"[|;&()<>]|(?:^|\s)#.*", re.sub(r"'[^']*'|\"[^\"]*\"", "TEXT", line)):
            words = part.split()
            launched = words[:1] in (["mpirun"], ["mpiexec"], ["srun"], ["sudo"], ["time"]) or re.match(
                r"\s*\w+=", part
            )
            for at, word in enumerate(words if launched else words[:1]):
                if SCRIPT.fullmatch(word) or re.fullmatch(r"(\S*bin/)?entrain(-mpi)?", word):
                    yield words[at:]
                    break


def faults_of(words):
    program, *arguments = words
    given = {word.split("=")[0] for word in arguments if re.match(r"--?[A-Za-z]", word)}
    if SCRIPT.fullmatch(program) and not (ROOT / program).exists():
        return {program}
    if program == "bench/run":
        named = {word for word in arguments[:1] if re.match("[a-z]", word)}
        return (named - set(BENCHMARKS)) | (given and given - flags(sys.executable, "-m", "bench"))
    if program.endswith("entrain-mpi"):
        return given - flags(MPI) if MPI.exists() else set()
    if SCRIPT.fullmatch(program) and program != "scripts/run":
        return {flag for flag in given if flag not in (ROOT / program).read_text()}
    if not arguments or not re.match("[a-z]", arguments[0]):
        return given - flags(ENTRAIN)
    return given - flags(ENTRAIN, arguments[0]) if arguments[0] in subcommands() else {arguments[0]}


@each_page
def test_every_name_and_flag_exists(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    text = page.read_text()
    assert {" ".join(words): faults for words in commands_in(text) if (faults := faults_of(words))} == {}
    assert not blocks(text, "bash", "shell", "console", "py"), "open a block of commands with sh or python"
    for block in blocks(text, "sh no-run"):
        subprocess.run(["bash", "-n"], input=block, text=True, check=True)
    for block in blocks(text, "python no-run"):
        compile(block, page.name, "exec")


def test_the_check_finds_mistakes(monkeypatch):
    monkeypatch.chdir(ROOT)
    text = "`entrain clutser g`, `bench/run sped`, `scripts/tset`\n"
    text += "```sh no-run\nsrun entrain info g \\\n --jsno | wc -l\n```"
    assert set().union(*map(faults_of, commands_in(text))) == {"clutser", "sped", "scripts/tset", "--jsno"}


@pytest.fixture
def checkout(tmp_path):
    for folder in ("examples", "configs", "docs"):
        if (ROOT / folder).exists():
            shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / "build").mkdir()
    (tmp_path / "build" / "release").symlink_to(RELEASE)
    for name, body in {"scripts/run": f'exec {shlex.quote(str(ENTRAIN))} "$@"', **dict.fromkeys(NOT_RUN, "")}.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    return tmp_path


def with_a_port_of_its_own(code):
    """A block may only talk to the server that its page starts."""
    assert set(re.findall(r"\bhttps?://([^/\s'\"]+)", code)) <= {f"127.0.0.1:{PORT}", f"localhost:{PORT}"}
    assert all(f"--port {PORT}" in line for line in re.findall(r"(?:entrain|run) serve.*", code))
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return re.sub(rf"\b{PORT}\b", str(listener.getsockname()[1]), code)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page.read_text(), "sh", "python")], ids=lambda page: page.name
)
def test_the_blocks_run(page, checkout):
    script, program = ("".join(blocks(page.read_text(), language)) for language in ("sh", "python"))
    if "entrain-mpi" in script and not MPI.exists():
        pytest.skip("entrain-mpi was not built")
    if "cpack" in script and not shutil.which("dpkg-shlibdeps"):
        pytest.skip("a .deb needs dpkg-dev")
    if program:
        script += f"{shlex.quote(sys.executable)} -W error - <<'END_OF_PROGRAM'\n{program}END_OF_PROGRAM\n"
    environment = os.environ | {
        "HOME": str(checkout),
        "PATH": f"{ENTRAIN.parent}:{os.environ['PATH']}",
        "PYTHONPATH": str(RELEASE / "python"),
        "no_proxy": "127.0.0.1,localhost",
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
    }
    log = checkout / ".log"
    with log.open("w") as output:
        command = ["bash", "-exo", "pipefail", "-c", with_a_port_of_its_own(script)]
        streams = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": output}
        with subprocess.Popen(command, cwd=checkout, env=environment, start_new_session=True, **streams) as shell:
            try:
                shell.wait(600)
            finally:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(shell.pid, signal.SIGKILL)  # the page's background jobs
    assert shell.returncode == 0, log.read_text(errors="replace")[-1500:]
