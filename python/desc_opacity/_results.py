"""What checks and pictures give, and how a notebook shows it."""

import html
import json
import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from ._errors import Diagnostic

Value = int | bool | str
Verdict = Literal["opaque", "not-opaque", "reachable", "unreachable", "holds", "fails", "measured", "unknown"]
PictureFormat = Literal["svg", "dot", "tikz", "text", "json"]


def as_html(text: str) -> str:
    # Without the classes, a notebook would take a name with `$` in it for mathematics.
    return f'<pre class="tex2jax_ignore mathjax_ignore" style="line-height: 1.2">{html.escape(text)}</pre>'


@dataclass(frozen=True)
class Witness:
    """An observation that gives a secret away, and a run that shows it. It has names, as a report does.

    For `reachable` the run gets there, for `diagnosable` it is faulty, and for `nonblocking` it ends where no marked
    state can be reached.
    """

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
    ruled_out: list[Value] | None = None
    """For `noninterference`, a value of the secret that the observation excludes."""
    alibi: "Witness | None" = None
    """For `diagnosable`, a run that is not faulty and shows the same observation."""
    loop: int | None = None
    """For `diagnosable`, the index of the earlier state that equals the last, if the run repeats from there."""


@dataclass(frozen=True, repr=False)
class Result:
    """The result of one check. It is true if the check passed, and prints as its explanation."""

    check: str
    """The check as it would stand between `check` and `;`."""
    verdict: Verdict
    """What was found, whether or not the check says `not`."""
    passed: bool
    """Whether that is what the check expects. It is never so for `unknown`."""
    label: str | None
    witness: Witness | None
    max_k: int | float | None
    """For a `max` check, the largest K that holds: `math.inf` if all do, and `None` if none does or it is unknown."""
    limit: str | None
    """Why the verdict is unknown."""
    explanation: str
    warnings: list[Diagnostic]
    """The model's warnings. A model with a slip is often opaque by accident, and these say so."""
    min_k: int | None = None
    """For `diagnosable … within min`, the least K, if there is one and it is known."""
    bits: float | None = None
    """For `leakage`, the min-entropy leakage. This and the next three are `None` where they are not known."""
    shannon_bits: float | None = None
    """The mutual information of the secret and what is seen."""
    guess_before: float | None = None
    """The chance that the best single guess of the secret is right before anything is seen."""
    guess_after: float | None = None
    """That chance afterwards, on average."""
    bits_at_least: float | None = None
    """Where the figure that `leakage` asks about is not known exactly, this and the next bound it."""
    bits_at_most: float | None = None
    _json: str = field(default="{}", compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The check as `desc check --format json` has it. `pandas.DataFrame` takes a list of these."""
        fields: dict[str, Any] = json.loads(self._json)
        return fields

    def __repr__(self) -> str:
        shown = ["check", "verdict", "passed"]
        if self.verdict != "unknown":
            shown += [name for name in ("max_k", "min_k") if name in self.to_dict()]
        figure = "shannon_bits" if self.to_dict().get("property", "").startswith("shannon") else "bits"
        shown += [name for name in (figure, "bits_at_least", "bits_at_most") if getattr(self, name) is not None]
        return f"Result({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return "\n".join([self.explanation, *map(str, self.warnings)])

    def _repr_html_(self) -> str:
        return as_html(str(self))


def result_of(outcome: dict[str, Any], warnings: list[Diagnostic], seen_of: Callable[[list[str]], list[str]]) -> Result:
    """`seen_of` gives the observable ones among events, for a witness whose JSON has only a run."""
    fields = json.loads(outcome["json"])
    found, max_k = fields.get("witness"), fields.get("max_k")
    if found and "observation" not in found:
        found["observation"] = seen_of(found["run"]["events"])
    figures = (fields.get("leakage") or {}) | (fields.get("unknown") or {}) | fields
    return Result(
        outcome["check"],
        fields["verdict"],
        fields["passed"],
        fields["label"],
        found and _witness(found, found["run"]),
        {"none": None, "infinite": math.inf}.get(max_k, max_k),
        outcome["limit"],
        outcome["explanation"],
        warnings,
        **{name: figures.get(name) for name in _FIGURES},
        _json=outcome["json"],
    )


_FIGURES = ("min_k", "bits", "shannon_bits", "guess_before", "guess_after", "bits_at_least", "bits_at_most")


def _witness(found: dict[str, Any], run: dict[str, Any]) -> Witness:
    observation = found["observation"]
    alibi = found.get("alibi")
    return Witness(
        observation,
        found.get("delay", 0),
        run["events"],
        [[state] if isinstance(state, str) else list(state.values()) for state in run["states"]],
        run.get("values") or [{} for _ in run["states"]],
        found.get("candidates") or [],
        found.get("ruled_out"),
        alibi and _witness({"observation": observation}, alibi),
        run.get("loop"),
    )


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
