"""What all results share: intervals, progress reports and one JSON form."""

import math
from collections.abc import Callable, Mapping
from dataclasses import field, fields, is_dataclass
from functools import cache
from typing import Any, TypeVar

import numpy as np
import pydantic_core
from pydantic import TypeAdapter

R = TypeVar("R")

Interval = tuple[float | None, float | None]  # 95%; None is an open end
Progress = Callable[[str, float], None]  # the stage in words, and the share of all the work that is done


def no_progress(stage: str, done: float) -> None:
    """The default for callers that show no progress."""


def bulk() -> Any:
    """Mark a field, such as posterior draws or a curve's points, that a summary leaves out."""
    return field(metadata={"bulk": True}, repr=False)


def to_json(value: Any, *, with_bulk: bool = True) -> Any:
    """A result as plain dicts, lists and numbers. What is not finite becomes None, and `lambda_` becomes `lambda`."""
    if is_dataclass(value):
        return {
            each.name.removesuffix("_"): to_json(getattr(value, each.name), with_bulk=with_bulk)
            for each in fields(value)
            if with_bulk or not each.metadata.get("bulk")
        }
    if isinstance(value, Mapping):
        return {str(key): to_json(item, with_bulk=with_bulk) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_json(item, with_bulk=with_bulk) for item in value]
    if isinstance(value, np.ndarray):
        if value.dtype.kind == "f" and not np.isfinite(value).all():
            return np.where(np.isfinite(value), value, np.array(None)).tolist()
        return value.tolist()
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def to_stored(result: Any) -> bytes:
    """A whole result as JSON, NaN and infinity included, for `from_stored`."""
    return pydantic_core.to_json(result, inf_nan_mode="constants", fallback=lambda array: array.tolist())


def from_stored(result_type: type[R], stored: bytes | str) -> R:
    return _adapter(result_type).validate_json(stored)


def from_json(result_type: type[R], data: Any) -> R:
    """Rebuild a result from the dicts and lists of a file. Raises `ValueError` if they do not fit its annotations."""
    return _adapter(result_type).validate_python(data)


_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)
