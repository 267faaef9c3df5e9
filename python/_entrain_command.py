"""The `entrain` command of a pip installation. It is outside the package, so that it doesn't wait for NumPy to load."""

import os
import sys
from importlib.util import find_spec


def main() -> None:
    package = find_spec("entrain")
    for folder in (package and package.submodule_search_locations) or ():
        program = os.path.join(folder, "bin", "entrain")
        if os.path.isfile(program):
            os.execv(program, sys.argv)  # under the name that was typed, which may be mcl
    sys.exit("entrain: the package's program is missing; install the package again")
