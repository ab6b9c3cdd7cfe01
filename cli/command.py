"""What every command shares: groups of options defined once, and errors without tracebacks."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

import typer

from stratspine.cli.terminal import complain
from stratspine.warehouse import StratspineError
from stratspine.warehouse.spelling import with_flags

Command = Callable[..., None]


def command(**groups: Callable[..., Any]) -> Callable[[Command], Command]:
    """Turn a function into a command. For each of `groups`, the command line gets the options of
    that factory, and the function gets what the factory makes of them.
    """
    members = {name: inspect.signature(factory).parameters for name, factory in groups.items()}

    def decorate(function: Command) -> Command:
        @wraps(function)
        @with_flags()
        def wrapper(**values: Any) -> None:
            try:
                for name, factory in groups.items():
                    values[name] = factory(**{key: values.pop(key) for key in members[name]})
                function(**values)
            except StratspineError as error:
                complain(str(error))
                raise typer.Exit(2) from error
            except MemoryError as error:
                complain("Out of memory. Lower --radius or --max-dim, or use fewer points.")
                raise typer.Exit(2) from error

        own = [p for p in inspect.signature(function).parameters.values() if p.name not in groups]
        shared = [parameter for group in members.values() for parameter in group.values()]
        parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in own + shared]
        wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
        return wrapper

    return decorate
