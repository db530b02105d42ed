"""The JSON body of a request, checked."""

from typing import TypeVar

from flask import request
from pydantic import BaseModel, ValidationError

from birddash.data import DataError

Body = TypeVar("Body", bound=BaseModel)


def body(shape: type[Body]) -> Body:
    try:
        return shape.model_validate_json(request.get_data() or b"{}")
    except ValidationError as problem:
        first = problem.errors(include_input=False)[0]
        raise DataError(
            f"The request was not understood ({'.'.join(map(str, first['loc']))}: {first['msg']})."
        ) from None
