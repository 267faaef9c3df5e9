"""What the command's own help says that it takes."""

import re
from functools import cache

from bench.measure import ENTRAIN
from tests.install.installing import run


@cache
def subcommands():
    listing = re.split(r"(?i)subcommands:", run(ENTRAIN, "--help").stdout)[1]
    return re.findall(r"^  (\w+)", listing, re.M)


@cache
def flags(*command):
    """Those that begin a line of the help, or follow one that does."""
    text = run(*command, "--help").stdout
    return {
        flag
        for start in re.findall(r"^ +(-\S+(?: <\w+>)?(?:,? ?-\S+)*)", text, re.M)
        for flag in re.findall(r"(?<![\w-])--?\w[\w-]*", start)
    }
