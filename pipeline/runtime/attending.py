"""What every function of the API that can take long has in common."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from stratspine.pipeline.runtime.notebook import status_line
from stratspine.warehouse.interrupts import interruptibly, stop_if_interrupted

P = ParamSpec("P")
R = TypeVar("R")


def attended(function: Callable[P, R]) -> Callable[P, R]:
    """Let it be interrupted at once. Unless it is given a `progress`, a notebook shows its own."""
    signature = inspect.signature(function)

    @wraps(function)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> R:
        call = signature.bind(*args, **kwargs)
        listener = call.arguments.get("progress")
        with status_line(function.__name__, wanted=listener is None) as line:

            def progress(message: str) -> None:
                stop_if_interrupted()
                line.text = message
                if listener:
                    listener(message)

            if "progress" in signature.parameters:
                call.arguments["progress"] = progress
            return interruptibly(lambda: function(*call.args, **call.kwargs), line.refresh)

    return wrapper
