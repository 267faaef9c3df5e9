"""Long calls into the library, which can be interrupted.

Python handles a signal only between its own instructions, so the call runs on another thread, without the GIL, while
this one waits. The library's helper threads end with that one.
"""

import inspect
import logging
import threading
import warnings
from collections.abc import Callable
from typing import TypeVar

from entrain import _core
from entrain._errors import EntrainWarning
from entrain._options import in_keywords

POLL_SECONDS = 0.1
LOG = logging.getLogger("entrain")

Value = TypeVar("Value")


def warn(message: str) -> None:
    """Points at the first caller outside the package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, EntrainWarning, stacklevel=level)


def watched(call: Callable[[_core.Watch], Value], quiet: bool = False) -> Value:
    watch, done = _core.Watch(), threading.Event()
    values: list[Value] = []
    errors: list[BaseException] = []

    def work() -> None:
        try:
            values.append(call(watch))
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    thread = threading.Thread(target=work, name="entrain", daemon=True)
    try:
        thread.start()
        finished = False
        while not finished:
            finished = done.wait(POLL_SECONDS)
            for message in watch.take_warnings():
                warn(in_keywords(message))
            if (progress := watch.take_progress()) and not quiet:
                LOG.info("%s", progress)
    finally:
        watch.cancel()
        if thread in threading.enumerate() and not thread.is_alive():  # interrupted as it was starting
            done.wait(1)
        if thread.is_alive():
            thread.join()  # so that memory is freed and unfinished files are removed
    if errors:
        raise errors.pop()
    return values.pop()
