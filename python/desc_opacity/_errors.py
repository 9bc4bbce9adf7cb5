"""Errors and warnings about a model."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning about a place in a file. Lines and columns count from 1."""

    code: str
    """As `desc explain` takes it. That of an error starts with `E`, and that of a warning with `W`."""
    message: str
    help: str | None
    path: str
    line: int
    column: int

    def __str__(self) -> str:
        severity = "warning" if self.code.startswith("W") else "error"
        advice = f"; {self.help}" if self.help else ""
        return f"{self.path}:{self.line}:{self.column}: {severity}[{self.code}]: {self.message}{advice}"


class ModelError(ValueError):
    """A model, or a question about it, is wrong. The text is the report that `desc` would print."""

    diagnostics: list[Diagnostic]
    """In the order of the source. There are none if the cause is in no file."""

    def __init__(self, report: str, diagnostics: Iterable[Mapping[str, Any]] = ()) -> None:
        super().__init__(report)
        self.diagnostics = [Diagnostic(**fields) for fields in diagnostics]
