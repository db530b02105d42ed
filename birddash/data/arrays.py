"""Array types shared by data sets and results. Each tells pydantic how to make it from a list."""

from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import GetPydanticSchema
from pydantic_core import core_schema


def _from_list(dtype: type) -> GetPydanticSchema:
    return GetPydanticSchema(lambda *_: core_schema.no_info_plain_validator_function(partial(np.array, dtype=dtype)))


Floats = Annotated[np.ndarray[tuple[Any, ...], np.dtype[np.float64]], _from_list(np.float64)]
Ints = Annotated[np.ndarray[tuple[Any, ...], np.dtype[np.int64]], _from_list(np.int64)]
Flags = Annotated[np.ndarray[tuple[Any, ...], np.dtype[np.bool_]], _from_list(np.bool_)]
