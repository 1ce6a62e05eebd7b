"""Turning a validation error into words that name the file, the key and what was expected."""

import difflib
import reprlib
from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

_MOST_PROBLEMS = 10


def explain(error: ValidationError, model: type[BaseModel], origin: str) -> str:
    """One line for each problem."""
    problems = error.errors()[:_MOST_PROBLEMS]
    return "\n".join(f"{origin}: {_describe(problem, model)}" for problem in problems)


def _describe(problem: ErrorDetails, model: type[BaseModel]) -> str:
    key = ".".join(str(part) for part in problem["loc"])
    found = reprlib.repr(problem["input"])
    match problem["type"]:
        case "extra_forbidden":
            return f"{key}: unknown key; {_suggestion(problem['loc'], model)}"
        case "missing":
            return f"{key}: this key is required"
        case "model_type" | "dict_type":
            return f"{key or 'the case'}: expected a section of keys and values, found {found}"
        case "value_error":
            message = problem["msg"].removeprefix("Value error, ")
            return f"{key}: {message}" if key else message
    return f"{key}: {problem['msg'].replace('Input should be', 'expected')}, found {found}"


def _suggestion(location: tuple[int | str, ...], model: type[BaseModel]) -> str:
    for part in location[:-1]:
        if part in model.model_fields:
            model = next(sections_in(model.model_fields[str(part)].annotation), model)
    known = list(model.model_fields)
    nearest = difflib.get_close_matches(str(location[-1]), known, n=1, cutoff=0.5)
    return f"did you mean {nearest[0]}?" if nearest else f"expected one of {', '.join(known)}"


def sections_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The sections that a key's type holds, through unions, lists and mappings."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from sections_in(argument)
