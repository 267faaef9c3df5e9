"""The man page and the completion scripts, read by man and by the shells themselves."""

import os
import pty
import re
import select
import subprocess

import pytest

from bench.measure import ENTRAIN
from tests.install.command_help import flags, subcommands
from tests.install.installing import run

BASH = """source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
compopt() { [[ $2 != default ]] || mapfile -t COMPREPLY < <(compgen -f -- "${COMP_WORDS[-1]}"); }
_entrain; printf '%s\\n' "${COMPREPLY[@]}"
"""


def test_the_man_page_has_every_command_and_flag(tmp_path):
    (tmp_path / "entrain.1").write_text(run(ENTRAIN, "manual").stdout)
    shown = run("groff", "-man", "-ww", "-Tascii", "-P-cbou", tmp_path / "entrain.1")
    assert shown.stderr == ""
    explained = set(re.findall(r"^ +(?:(-\w), )?(--[\w-]+)(?:$| )", shown.stdout, re.M))
    for command in subcommands():
        assert f"entrain {command}" in shown.stdout
        assert command == "mcl" or flags(ENTRAIN, command) <= {flag for pair in explained for flag in pair}


@pytest.fixture
def script(tmp_path):
    def write(shell, name="script"):
        (tmp_path / "graph.tsv").touch()
        (tmp_path / name).write_text(run(ENTRAIN, "completion", shell).stdout)
        return tmp_path / name

    return write


@pytest.mark.parametrize("shell", ["bash", "fish"])
def test_completion_offers_commands_flags_choices_and_files(script, tmp_path, shell):
    path = script(shell)

    def offered(line):
        bash = ["bash", "-c", BASH, "bash", path, *line.split(" ")]
        fish = ["fish", "--no-config", "-c", "source $argv[1]; complete -C $argv[2]", path, line]
        printed = run(*(bash if shell == "bash" else fish), cwd=tmp_path, HOME=tmp_path / ".home").stdout
        return {row.split("\t")[0] for row in printed.splitlines() if row}

    assert offered("entrain ") == set(subcommands())
    assert offered("entrain score --") == {flag for flag in flags(ENTRAIN, "score") if flag.startswith("--")}
    assert offered("entrain cluster g --backend c") == {"cpu", "cuda"}
    assert offered("entrain cluster gr") == offered("entrain cluster g -o gr") == {"graph.tsv"}
    assert offered("entrain cluster g --seed ") == set()
    assert offered("entrain completion ") == {"bash", "zsh", "fish"}


def test_zsh_completes_at_a_terminal(script, tmp_path):
    script("zsh", "_entrain")
    terminal, other_end = pty.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), other_end)
    environment = {**os.environ, "TERM": "vt100"}
    shell = subprocess.Popen(["zsh", "-fi"], cwd=tmp_path, env=environment, start_new_session=True, **streams)

    def typed(keys, awaited):
        os.write(terminal, keys.encode())
        shown = ""
        while awaited not in shown:
            assert select.select([terminal], [], [], 60)[0], shown
            shown += os.read(terminal, 4096).decode(errors="replace")

    try:
        setup = 'fpath=($PWD $fpath); autoload compinit; compinit -uD; entrain() { echo "<$*>" }; PS1="ready$((1+1))"\n'
        typed(setup, "ready2")
        typed(
            "entrain clu\tgr\t--backe\tref\t--largest\t\n",
            "<cluster graph.tsv --backend=reference --largest-component>",
        )
    finally:
        shell.kill()
        shell.wait()
        os.close(terminal)
        os.close(other_end)


def test_an_unknown_shell_is_refused(entrain):
    assert "bash, zsh or fish" in entrain("completion", "csh", code=2).stderr
