"""Weights in memory, by the rules for those in a file (host/io/weights.cpp)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from entrain import _core
from entrain._edges import Array, Keywords
from entrain._errors import InputError

HEAVIEST = float(np.finfo(np.float32).max)
LIGHTEST = float(np.finfo(np.float32).smallest_subnormal)
TINY_E_VALUE = 1e-10
SMALL_E_VALUE = 1e-5
LARGEST_E_VALUE = 10


def reads_distances(keywords: Keywords) -> bool:
    return keywords.get("transform") == "distance" or "max_distance" in keywords


def as_numbers(values: Array) -> Array:
    if values.dtype.kind in "biuf":
        return values
    if values.dtype.kind not in "OUST":
        raise InputError(f"weights must be real numbers, not {values.dtype}")
    try:
        return values.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"a weight is not a number: {error}") from None


def _warn_of_tiny(values: Array, highest: float, is_stated: bool, warn: Callable[[str], None]) -> None:
    positive = values > 0
    least = float(values.min(where=positive, initial=np.inf))
    are_tiny = np.count_nonzero(positive & (values < TINY_E_VALUE)) > len(values) // 10
    are_small = np.count_nonzero((values >= 0) & (values < SMALL_E_VALUE)) > len(values) // 2
    are_spread = highest > 1e4 * least or (np.count_nonzero(values == 0) > len(values) // 10 and least < SMALL_E_VALUE)
    if not is_stated and highest <= LARGEST_E_VALUE and (are_tiny or (are_small and are_spread)):
        warn("the weights look like e-values, where smaller means more alike; if they are, add transform='neg-log10'")
    elif (positive & (values < LIGHTEST / 2)).any():
        warn("weights below 1e-45 count as 0; scale the weights up, or see transform")


def prepared(
    values: Array, keywords: Keywords, edge_at: Callable[[int], str], warn: Callable[[str], None]
) -> NDArray[np.float32]:
    """After `transform`, with NaN for each edge that is dropped. Distances are only cut; the library weighs them."""
    values = as_numbers(values)
    if len(values) == 0:
        return np.empty(0, np.float32)

    def refuse(faulty: Array, cause: str) -> InputError:
        at = int(faulty.argmax())
        return InputError(f"{edge_at(at)}: the weight {values[at]} {cause}")

    weights, lowest, highest = values, float(values.min()), float(values.max())
    if np.isnan(lowest) or lowest == -np.inf:
        raise refuse(~(values > -np.inf), "is not a finite number; correct it or remove the edge")
    if reads_distances(keywords):
        if lowest < _core.LEAST_DISTANCE:
            raise refuse(values < _core.LEAST_DISTANCE, "is negative, so it is no distance; correct it")
        farthest = min(float(keywords.get("max_distance", HEAVIEST)), HEAVIEST)
        return np.ascontiguousarray(np.where(values <= farthest, values, np.nan), np.float32)
    if highest == np.inf and "max_weight" not in keywords:
        raise refuse(values == np.inf, "is not a finite number; cap it, as with max_weight=1000, or remove the edge")
    neg_log = keywords.get("transform") == "neg-log10"
    if neg_log:
        if lowest < 0:
            raise refuse(values < 0, "is negative, so it has no logarithm; leave out transform")
        with np.errstate(divide="ignore"):
            weights = np.minimum(_core.LARGEST_NEG_LOG, 0 - np.log10(values, dtype=np.float64))
        lowest = float(weights.min())
    elif highest > HEAVIEST and "max_weight" not in keywords:
        raise refuse(values > HEAVIEST, "is past the limit of 3.4e38; scale the weights down")
    elif lowest < SMALL_E_VALUE and values.dtype.kind == "f":
        _warn_of_tiny(values, highest, keywords.get("transform") == "none", warn)

    if "min_weight" in keywords:
        weights = np.where(weights < float(keywords["min_weight"]), np.nan, weights)
    elif lowest < 0:
        cause = "is above 1, so its -log10 is negative" if neg_log else "is negative"
        raise refuse(weights < 0, f"{cause}; min_weight=0 drops such edges")
    if "max_weight" in keywords:
        weights = np.minimum(weights, float(keywords["max_weight"]))
    return np.ascontiguousarray(weights, np.float32)
