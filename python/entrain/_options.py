"""Keywords, from the library's table of options. Nothing here names an option's type, range or default."""

import difflib
import inspect
import numbers
import os
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import numpy as np

from entrain import _core
from entrain._errors import InputError

Table = dict[str, _core.Option]
Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS: Table = {option.name: option for option in _core.option_table()}
CLUSTER_OPTIONS = {name: option for name, option in OPTIONS.items() if option.group != "Scoring"}
SCORE_OPTIONS = {
    name: option
    for name, option in OPTIONS.items()
    if option.group in ("Reading", "Scoring") or name in ("threads", "quiet")
}
ESTIMATOR_OPTIONS = {
    name: option
    for name, option in OPTIONS.items()
    if option.group in ("Method", "Engine") or name in ("min_weight", "max_distance", "repeats")
}


def default_of(option: _core.Option) -> object:
    if option.kind == "bool":
        return False
    if option.chooses_method:  # so that it shows whether one was given
        return None
    return {"int": int, "float": float, "str": str}[option.kind](option.default) if option.default else None


def _text_of(option: _core.Option, value: object) -> bytes:
    """The value as it would be typed on the command line."""
    if isinstance(value, bool | np.bool_):
        if option.kind == "bool":
            return b"true" if value else b"false"
        if {"yes", "no"} <= set(option.choices):
            return b"yes" if value else b"no"
    elif option.kind != "bool":
        if isinstance(value, str | bytes | os.PathLike):
            return encoded(value, option.name)
        if isinstance(value, numbers.Integral):
            return str(int(value)).encode()
        if isinstance(value, numbers.Real):
            return repr(float(value)).encode()
        if option.takes_list and isinstance(value, Iterable):
            return b",".join(_text_of(option, each) for each in value)
    wanted = "True or False" if option.kind == "bool" else option.allowed or "text"
    raise TypeError(f"{option.name} must be {wanted}, not {type(value).__name__}")


def encoded(text: "str | bytes | os.PathLike[Any]", what: str) -> bytes:
    raw: bytes = os.fsencode(text)
    if b"\0" in raw:
        raise InputError(f"{what} has a null character")
    return raw


def check_names(caller: str, table: Table, keywords: Iterable[str]) -> None:
    for name in keywords:
        if name not in table:
            guess = "".join(f". Did you mean {near!r}?" for near in difflib.get_close_matches(name, table, 1))
            raise TypeError(f"{caller}() got an unexpected keyword argument {name!r}{guess}")


def job_of(keywords: Mapping[str, object]) -> _core.Job:
    """None stands for an option's default."""
    job = _core.Job()
    for name, value in keywords.items():
        if value is not None:
            job.set(name, _text_of(OPTIONS[name], value))
    return job


def in_keywords(message: str) -> str:
    """Rewrites the flags in the library's advice: "add --method mcl" becomes "add method='mcl'"."""

    def keyword(match: re.Match[str]) -> str:
        option, word = OPTIONS.get(match[1].replace("-", "_")), match[2]
        if option is None:
            return match[0]
        if word in option.choices:
            return f"{option.name}={word!r}"
        return option.name + ("" if word is None else f"={word}" if word.isdigit() else f" {word}")

    return re.sub(r"(?<!\S)--([a-z][a-z-]*)(?: ([\w-]+))?", keyword, message)


def takes(table: Table) -> Callable[[Function], Function]:
    """Shows the options in place of **options, to help(), to editors and to scikit-learn."""

    def describe(function: Function) -> Function:
        signature = inspect.signature(function)
        parameters = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
        lines = ["", "", "Options:"]
        for name, option in table.items():
            parameters.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default_of(option)))
            about = f"{name}: {in_keywords(option.help)}" + (f" ({option.allowed})" if option.allowed else "")
            lines += textwrap.wrap(about, 100, initial_indent=" " * 4, subsequent_indent=" " * 8)
        function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        function.__doc__ = inspect.cleandoc(function.__doc__ or "") + "\n".join(lines)
        return function

    return describe
