"""Argument checks. Each failure names the argument, what was given and what is expected."""

from collections.abc import Collection, Sequence
from typing import Any, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]
Integers: TypeAlias = NDArray[np.intp]
Booleans: TypeAlias = NDArray[np.bool_]
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None


def _is_list(value: object) -> TypeGuard[Sequence[Any]]:
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def _refuse_mask(name: str, value: object) -> None:
    """Raise if anything is masked, at any depth: `numpy.asarray` would use what lies beneath."""
    if isinstance(value, np.ma.MaskedArray) and value.recordmask.any():
        raise ValueError(
            f"{name} has masked entries, and needs a value for each. Supply them, or leave out "
            "the sensors or draws concerned. Only calibrate and run_scheme take gaps."
        )
    if _is_list(value):
        for item in value:
            if not isinstance(item, float | int):
                _refuse_mask(name, item)


def _gaps_as_nan(value: Any) -> Any:
    """Put NaN for each masked entry, None and pandas.NA, and unwrap arrays of objects."""
    if value is None or type(value).__name__ == "NAType":
        return np.nan
    if isinstance(value, np.ma.MaskedArray):
        value = np.where(value.recordmask, np.nan, value.data)
    if hasattr(value, "columns") and hasattr(value, "iloc"):  # a DataFrame, without boxing it
        numeric = all(dtype.kind in "iuf" for dtype in value.dtypes)
        value = value.to_numpy(float, na_value=np.nan) if numeric else value
    if _is_list(value):
        return [item if isinstance(item, float) else _gaps_as_nan(item) for item in value]
    array = np.asarray(value)
    return _gaps_as_nan(array.tolist()) if array.dtype == object and array.ndim else array


def numbers(
    name: str, value: ArrayLike, kinds: str, expected: str, *, gaps: bool = False
) -> NDArray[Any]:
    """Return an array whose NumPy dtype is of one of these `kinds`. Any `gaps` become NaN."""
    if not gaps:
        _refuse_mask(name, value)
    try:
        array = np.asarray(_gaps_as_nan(value) if gaps else value)
        if array.dtype == object and array.ndim:  # as from a DataFrame of nullable floats
            array = np.asarray(_gaps_as_nan(array))
    except (TypeError, ValueError):
        array = np.asarray(None)
    if array.dtype.kind not in kinds:
        given = f"{value!r:.80}"
        dtypes: Any = getattr(value, "dtypes", None)
        if hasattr(dtypes, "items"):  # a DataFrame
            labels = [label for label, dtype in dtypes.items() if dtype.kind not in kinds]
            given = (
                f"a table with other columns, {labels}. Drop them, or make them the index. If "
                'only some cells are text, pandas.to_numeric(errors="coerce") makes those gaps.'
            )
        raise ValueError(f"{name} must hold {expected}, got {given}")
    return array


def require(name: str, array: NDArray[Any], valid: Booleans, expected: str) -> None:
    """Raise for the first entry of `array` that is not `valid`."""
    if not np.all(valid):
        index = tuple(int(i) for i in np.argwhere(~valid)[0])
        place = f" at index {list(index)}" if index else ""
        raise ValueError(f"{name} must be {expected}, got {array[index]}{place}")


def real(name: str, value: ArrayLike) -> Floats:
    """Return an array of finite real numbers."""
    array = numbers(name, value, "iuf", "real numbers").astype(float, copy=False)
    require(name, array, np.isfinite(array), "finite")
    return array


def complex_numbers(name: str, value: ArrayLike) -> Complexes:
    """Return an array of finite complex numbers."""
    array = numbers(name, value, "iufc", "complex numbers").astype(complex, copy=False)
    require(name, array, np.isfinite(array), "finite")
    return array


def real_with_gaps(name: str, value: ArrayLike) -> Floats:
    """Return an array of real numbers, with NaN wherever one is missing or masked."""
    array = numbers(name, value, "iuf", "real numbers", gaps=True).astype(float, copy=False)
    require(name, array, ~np.isinf(array), "finite, or NaN for a gap")
    return array


def nonnegative(name: str, value: ArrayLike, *, infinite: bool = False) -> Floats:
    """Return an array of numbers that are zero or more, and finite unless `infinite`."""
    array = numbers(name, value, "iuf", "real numbers").astype(float, copy=False)
    if infinite:
        require(name, array, array >= 0, "non-negative")
    else:
        require(name, array, np.isfinite(array) & (array >= 0), "finite and non-negative")
    return array


def positive(name: str, value: ArrayLike) -> Floats:
    """Return an array of finite numbers above zero."""
    array = real(name, value)
    require(name, array, array > 0, "positive")
    return array


def single(name: str, array: Floats) -> float:
    """Return the one number that `array` must be."""
    if array.ndim:
        raise ValueError(f"{name} must be a single number, got shape {array.shape}")
    return float(array)


def real_number(name: str, value: ArrayLike) -> float:
    """Return one finite number."""
    return single(name, real(name, value))


def positive_number(name: str, value: ArrayLike) -> float:
    """Return one finite number above zero."""
    return single(name, positive(name, value))


def nonnegative_number(name: str, value: ArrayLike, *, infinite: bool = False) -> float:
    """Return one number that is zero or more, and finite unless `infinite`."""
    return single(name, nonnegative(name, value, infinite=infinite))


def count(name: str, value: object, least: int = 1) -> int:
    """Return a whole number of at least `least`. A float such as 1e6 is welcome."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, got {value!r}")
    return int(value)


def option(name: str, value: object, choices: Collection[str]) -> None:
    """Raise unless `value` is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, got {value!r}")


def one_each(name: str, array: Floats, size: int, item: str) -> Floats:
    """Return a vector of `size` values from one value, or from one per `item`."""
    if array.shape not in ((), (size,)):
        raise ValueError(
            f"{name} must be one value or one per {item} ({size}), got shape {array.shape}"
        )
    return np.broadcast_to(array, (size,))


def _per_cluster(name: str, array: NDArray[Any], clusters: int) -> NDArray[Any]:
    if array.shape[-1:] != (clusters,):
        raise ValueError(
            f"{name} must have shape (..., {clusters}), one entry per cluster, "
            f"got shape {array.shape}"
        )
    return array


def powers(name: str, value: ArrayLike, clusters: int, *, infinite: bool = False) -> Floats:
    """Return powers of shape (..., L). A single number goes to every cluster."""
    array = nonnegative(name, value, infinite=infinite)
    return _per_cluster(name, array, clusters) if array.ndim else np.full(clusters, array)


def channels(name: str, value: ArrayLike, clusters: int) -> Complexes:
    """Return finite complex numbers of shape (..., L)."""
    return _per_cluster(name, complex_numbers(name, value), clusters)


def batch_shape(**arrays: NDArray[Any]) -> tuple[int, ...]:
    """Return the leading axes that the named arrays, each of shape (..., L), broadcast to."""
    try:
        return np.broadcast_shapes(*(array.shape[:-1] for array in arrays.values()))
    except ValueError:
        given = ", ".join(f"{name} has {array.shape[:-1]}" for name, array in arrays.items())
        raise ValueError(f"the axes of draws must broadcast together, but {given}") from None


def as_rows(array: NDArray[Any], draws: tuple[int, ...]) -> NDArray[Any]:
    """Broadcast an array of shape (..., L) to these leading axes, and give each draw a row."""
    return np.broadcast_to(array, (*draws, array.shape[-1])).reshape(-1, array.shape[-1])


def power_list(name: str, array: Floats) -> Floats:
    """Return the one or more powers of a sweep."""
    if array.ndim != 1 or not array.size:
        raise ValueError(f"{name} must be a list of powers, got shape {array.shape}")
    return array


def generator(rng: Seed) -> np.random.Generator:
    """Return the generator for a seed, or the generator that was given."""
    _refuse_mask("rng", rng)
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(
            f"rng must be a non-negative integer or a numpy.random.Generator, got {rng!r}"
        ) from None
