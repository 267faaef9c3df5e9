"""Weights in memory, by the rules for those in a file (host/io/weights.cpp)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from entrain import _core
from entrain._calls import warn
from entrain._edges import Array, Keywords
from entrain._errors import InputError

HEAVIEST = float(np.finfo(np.float32).max)
LIGHTEST = float(np.finfo(np.float32).smallest_subnormal)
TINY_E_VALUE = 1e-10
SMALL_E_VALUE = 1e-5
LARGEST_E_VALUE = 10


def _numbers(values: Array) -> Array:
    if values.dtype.kind in "biuf":
        return values
    if values.dtype.kind not in "OUST":
        raise InputError(f"weights must be real numbers, not {values.dtype}")
    try:
        return values.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"a weight is not a number: {error}") from None


def _warn_of_tiny(values: Array, highest: float) -> None:
    positive = values > 0
    least = float(values.min(where=positive, initial=np.inf))
    are_tiny = np.count_nonzero(positive & (values < TINY_E_VALUE)) > len(values) // 10
    are_small = np.count_nonzero((values >= 0) & (values < SMALL_E_VALUE)) > len(values) // 2
    are_spread = highest > 1e4 * least or (np.count_nonzero(values == 0) > len(values) // 10 and least < SMALL_E_VALUE)
    if highest <= LARGEST_E_VALUE and (are_tiny or (are_small and are_spread)):
        warn("the weights look like e-values, where smaller means more alike; if they are, add transform='neg-log10'")
    elif (positive & (values < LIGHTEST / 2)).any():
        warn("weights below 1e-45 count as 0; scale the weights up, or see transform")


def prepared(values: Array, keywords: Keywords, edge_at: Callable[[int], str]) -> NDArray[np.float32]:
    """After `transform`, and with NaN for each edge that `min_weight` drops."""
    values = _numbers(values)
    if len(values) == 0:
        return np.empty(0, np.float32)

    def refuse(faulty: Array, cause: str) -> InputError:
        at = int(faulty.argmax())
        return InputError(f"{edge_at(at)}: the weight {values[at]} {cause}")

    weights, lowest, highest = values, float(values.min()), float(values.max())
    if not np.isfinite([lowest, highest]).all():
        raise refuse(~np.isfinite(values), "is not a finite number; correct it or remove the edge")
    neg_log = keywords.get("transform") == "neg-log10"
    if neg_log:
        if lowest < 0:
            raise refuse(values < 0, "is negative, so it has no logarithm; leave out transform")
        with np.errstate(divide="ignore"):
            weights = np.minimum(_core.LARGEST_NEG_LOG, 0 - np.log10(values, dtype=np.float64))
        lowest = float(weights.min())
    elif highest > HEAVIEST:
        raise refuse(values > HEAVIEST, "is past the limit of 3.4e38; scale the weights down")
    elif lowest < SMALL_E_VALUE and values.dtype.kind == "f":
        _warn_of_tiny(values, highest)

    if "min_weight" in keywords:
        weights = np.where(weights < float(keywords["min_weight"]), np.nan, weights)
    elif lowest < 0:
        cause = "is above 1, so its -log10 is negative" if neg_log else "is negative"
        raise refuse(weights < 0, f"{cause}; min_weight=0 drops such edges")
    return np.ascontiguousarray(weights, np.float32)
