"""What checks and pictures give, and how a notebook shows it."""

import html
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from ._errors import Diagnostic

Value = int | bool | str
Verdict = Literal["opaque", "not-opaque", "reachable", "unreachable", "unknown"]
PictureFormat = Literal["svg", "dot", "tikz", "text", "json"]


def as_html(text: str) -> str:
    # Without the classes, a notebook would take a name with `$` in it for mathematics.
    return f'<pre class="tex2jax_ignore mathjax_ignore" style="line-height: 1.2">{html.escape(text)}</pre>'


@dataclass(frozen=True)
class Witness:
    """An observation that gives a secret away, and a run that shows it. For `reachable`, a run that gets there."""

    observation: list[str]
    """What the intruder sees."""
    delay: int
    """How many observed events before the end the secret lies."""
    events: list[str]
    """The events of the run, unobservable ones included."""
    states: list[list[str]]
    """The states before, between and after those events. Each has one name for each of `Model.automata`."""
    values: list[dict[str, Value]]
    """For each of those states, the value of each variable."""
    candidates: list[list[Value]]
    """For `secret value of`, the values that the intruder has narrowed it down to."""


@dataclass(frozen=True)
class Result:
    """The result of one check. It is true if the check passed, and prints as its explanation."""

    check: str
    """The check as it would stand between `check` and `;`."""
    verdict: Verdict
    """What was found, whether or not the check says `not`."""
    passed: bool
    """Whether that is what the check expects. It is never so for `unknown`."""
    label: str | None = field(repr=False)
    witness: Witness | None = field(repr=False)
    max_k: int | float | None = field(repr=False)
    """For a `max` check, the largest K that holds: `math.inf` if all do, and `None` if none does or it is unknown."""
    limit: str | None = field(repr=False)
    """Why the verdict is unknown."""
    explanation: str = field(repr=False)
    warnings: list[Diagnostic] = field(repr=False)
    """The model's warnings. A model with a slip is often opaque by accident, and these say so."""

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return "\n".join([self.explanation, *map(str, self.warnings)])

    def _repr_html_(self) -> str:
        return as_html(str(self))


class Results(list[Result]):
    """A list that a notebook shows as its explanations."""

    def __str__(self) -> str:
        warnings = self[0].warnings if self else []
        return "\n".join([*(result.explanation for result in self), *map(str, warnings)])

    def _repr_html_(self) -> str:
        return as_html(str(self))


@dataclass(frozen=True)
class Picture:
    """A drawing or a listing. A notebook shows it, and it prints as its text."""

    format: PictureFormat
    text: str = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        Path(path).write_text(self.text, encoding="utf-8")

    def __str__(self) -> str:
        return self.text

    def _repr_svg_(self) -> str | None:
        return self.text if self.format == "svg" else None

    def _repr_html_(self) -> str | None:
        return None if self.format == "svg" else as_html(self.text)
