"""Tests of what callers pass, so that an error names the argument and not some function further in."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from . import _native

Constant = int | bool | str | Sequence["Constant"]
T = TypeVar("T")


def listed(what: str, values: Iterable[T]) -> Iterable[T]:
    """A string would be taken apart into its letters, so it is refused."""
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise TypeError(f"{what} must be a list or a tuple, such as [{values!r}]")
    return values


def text(what: str, value: object, example: str) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{what} must be a string, such as {example!r}, not {value!r}")
    return value


def optional_text(what: str, value: object, example: str) -> str | None:
    return None if value is None else text(what, value, example)


def intruder(against: object) -> str | None:
    return optional_text("against", against, "camera")


def whole_number(what: str, value: object, least: int = 1) -> int | None:
    """It may be written as a float, such as `2e9`."""
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or float(value) % 1 != 0:
        raise TypeError(f"{what} must be a whole number, not {value!r}")
    if float(value) < least:
        raise ValueError(f"{what} must be at least {least}, not {value!r}")
    return min(int(float(value)), 2**62)


def limits(
    timeout: float | None = None, max_memory: int | None = None, threads: int | None = None, engine: str | None = None
) -> "_native.Limits":
    if timeout is not None:
        if not hasattr(timeout, "__float__"):
            raise TypeError(f"timeout must be a number of seconds, not {timeout!r}")
        if not timeout > 0:
            raise ValueError(f"timeout must be above 0, not {timeout!r}")
    memory, cores = whole_number("max_memory", max_memory), whole_number("threads", threads)
    return timeout, memory, cores, optional_text("engine", engine, "symbolic")


def constants(given: Mapping[str, Constant] | None) -> list[tuple[str, str]]:
    if given is not None and not isinstance(given, Mapping):
        raise TypeError(f"const must be a dictionary, such as {{'N': 5}}, not {given!r}")
    return [(text("a constant's name", name, "N"), _written(value)) for name, value in (given or {}).items()]


def _written(value: Constant) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, Iterable) and not isinstance(value, str):
        return f"[{', '.join(map(_written, value))}]"
    return str(value)
