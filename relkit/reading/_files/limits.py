"""How much is read. Anything larger is refused before it is parsed."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import ParamSpec, TypeVar

from ...errors import InputError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

LIMITS = {
    "rows": 2_000_000,
    "columns": 700,
    "cells": 20_000_000,
    "bytes": 200_000_000,
    "bytes when unpacked": 600_000_000,
}


def check_size(size: float, unit: str) -> None:
    if size > LIMITS[unit]:
        raise InputError(
            f"The data are too large: the limit is {LIMITS[unit]:,} {unit}. Keep only "
            "the cells that hold the data, or merge equal rows and add a count column."
        )


def within_memory(read: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make a reader say so when the computer has too little memory for the table."""

    @wraps(read)
    def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with suppress(MemoryError):  # leaving the block frees what had been read
            return read(*args, **kwargs)
        raise InputError(
            "There is not enough free memory to read these data. Close other programs, "
            "keep only the columns that are needed, or merge equal rows and add a "
            "count column."
        )

    return guarded
