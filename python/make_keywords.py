"""Writes entrain/_keywords.pyi from the table of options. After scripts/test has built the module:

PYTHONPATH=build/release/python build/venv/bin/python -m python.make_keywords
"""

import json
from pathlib import Path

from entrain import _core
from entrain._api import GROUP_OPTIONS
from entrain._options import CLUSTER_OPTIONS, ESTIMATOR_OPTIONS, SCORE_OPTIONS

STUB = Path(__file__).parent / "entrain" / "_keywords.pyi"
OPENING = """\
# Written by python/make_keywords.py.
# ruff: noqa: E501
# fmt: off
from collections.abc import Iterable
from os import PathLike
from typing import Literal, TypedDict
"""


def annotation(option: _core.Option) -> str:
    if option.name in GROUP_OPTIONS:
        return "object"
    if option.takes_list:
        return "float | str | Iterable[float] | None"
    if option.choices:
        return f"Literal{json.dumps(option.choices)}{' | bool' * ('yes' in option.choices)} | None"
    if option.kind == "str":
        return "str | PathLike[str] | None" if option.placeholder in ("FILE", "DIR") else "str | int | None"
    return f"{option.kind} | None"


def stub_text() -> str:
    text = OPENING
    for name, table in (("Cluster", CLUSTER_OPTIONS), ("Score", SCORE_OPTIONS), ("Estimator", ESTIMATOR_OPTIONS)):
        text += f"\nclass {name}Options(TypedDict, total=False):\n"
        text += "".join(f"    {option.name}: {annotation(option)}\n" for option in table.values())
    return text


if __name__ == "__main__":
    STUB.write_text(stub_text())
