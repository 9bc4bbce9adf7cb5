"""A model, and what can be asked of it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from . import _native
from ._errors import Diagnostic
from ._results import Picture, PictureFormat, Result, Results, Witness, as_html

Constant = int | bool | str | Sequence["Constant"]
Means = Literal["hiding", "merging", "control", "insertion", "extended-insertion", "editing"]
Subject = Literal[
    "model", "automata", "leak", "timeline", "observer", "projected", "secret-involved", "trees", "verifier"
]


def load(
    path: str | os.PathLike[str], *, const: Mapping[str, Constant] | None = None, secret: str | None = None
) -> "Model":
    """Reads a file in any format that `desc` knows, and whatever it imports.

    `const` replaces constants, as `--const` does. `secret` replaces the unnamed secret, and is written as it would
    stand between `secret` and `;`.
    """
    return Model(_native.Model.open(os.fspath(path), _constants(const), secret))


def parse(text: str | bytes, *, const: Mapping[str, Constant] | None = None, secret: str | None = None) -> "Model":
    """Reads the content of such a file. Imports start from the current folder."""
    return Model(_native.Model.parse(text.encode() if isinstance(text, str) else text, _constants(const), secret))


class Model:
    """Automata with their secrets, intruders and checks. Get one from `load`, `parse` or `automaton`.

    It never changes, so threads may share it. Where a method takes limits, `timeout` is in seconds and `max_memory` in
    bytes, and both are for each check. By default a check may take any time, all cores, and 40% of the free memory.
    """

    def __init__(self, native: _native.Model) -> None:
        self._native = native

    @property
    def automata(self) -> list[str | None]:
        """Their names. The one automaton of a file without blocks has none."""
        return self._native.automata()

    @property
    def variables(self) -> list[str]:
        return self._native.variables()

    def check(
        self, check: str, *, timeout: float | None = None, max_memory: int | None = None, threads: int | None = None
    ) -> Result:
        """Runs one check, written as it would stand between `check` and `;`, such as `"K-step weak 2 of pin"`."""
        return self._asking([check]).run_checks(timeout=timeout, max_memory=max_memory, threads=threads)[0]

    def run_checks(
        self, *, timeout: float | None = None, max_memory: int | None = None, threads: int | None = None
    ) -> list[Result]:
        """Runs the model's own checks, in their order."""
        outcomes = self._native.run_checks(_limits(timeout, max_memory, threads))
        warnings = [Diagnostic(**fields) for fields in self._native.warnings()]
        return Results(self._result(fields, warnings) for fields in outcomes)

    def show(
        self,
        what: Subject = "model",
        *,
        check: str | None = None,
        format: PictureFormat = "svg",
        timeout: float | None = None,
        max_memory: int | None = None,
    ) -> Picture:
        """What `desc show` would give. `check` stands in for the model's own checks, as for the picture of a leak."""
        model = self if check is None else self._asking([check])
        return Picture(format, model._native.show(what, format, _limits(timeout, max_memory, None)))

    def fix(
        self,
        by: Means,
        *,
        check: str | Iterable[str] | None = None,
        against: str | None = None,
        using: str | Iterable[object] | None = None,
        before: str | Iterable[object] | None = None,
        after: str | Iterable[object] | None = None,
        at_most: int | None = None,
        erasing: bool = True,
        keeping: str | None = None,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
    ) -> "Fix":
        """Finds the least change of one kind that makes the checks pass, as `desc fix` does with those options."""
        model = self if check is None else self._asking(_strings(check))
        request: dict[str, Any] = {"against": against, "at_most": at_most, "erasing": erasing, "keeping": keeping}
        for name, signals in [("using", using), ("before", before), ("after", after)]:
            request[name] = [] if signals is None else _strings(signals)
        fields, mended = model._native.fix(by, request, _limits(timeout, max_memory, threads))
        return Fix(**fields, _model=None if mended is None else Model(mended))

    def to_des(self) -> str:
        """The model as one `.des` file, as `desc convert` would write it."""
        return self._native.to_des()

    def __repr__(self) -> str:
        return f"<Model automata={len(self.automata)} variables={len(self.variables)}>"

    def _asking(self, checks: list[str]) -> "Model":
        return Model(self._native.with_checks(checks))

    def _result(self, fields: dict[str, Any], warnings: list[Diagnostic]) -> Result:
        if (witness := fields["witness"]) is not None:
            names = self.variables
            witness["values"] = [dict(zip(names, values, strict=True)) for values in witness["values"]]
            fields["witness"] = Witness(**witness)
        return Result(**fields, warnings=warnings)


@dataclass(frozen=True)
class Fix:
    """The outcome of `Model.fix`. It is true if there is a model that passes, and prints as its explanation."""

    result: Literal["fixed", "already-opaque", "impossible", "unknown"]
    text: str | None = field(repr=False)
    """The mended model as a `.des` file, if the result is `fixed`."""
    best: bool = field(repr=False)
    """False if a limit was reached before a better fix was ruled out."""
    hide: list[str] = field(repr=False)
    """The signals to hide."""
    merge: list[list[str]] = field(repr=False)
    """The groups of signals to make alike."""
    explanation: str = field(repr=False)
    _model: Model | None = field(repr=False)

    @property
    def model(self) -> Model:
        """The mended model, or the same one if it was opaque already. If there is none, the `ValueError` says why."""
        if self._model is None:
            raise ValueError(f"there is no mended model:\n{self.explanation}")
        return self._model

    def __bool__(self) -> bool:
        return self._model is not None

    def __str__(self) -> str:
        return self.explanation

    def _repr_html_(self) -> str:
        return as_html(self.explanation)


def _strings(given: str | Iterable[object]) -> list[str]:
    strings = [given] if isinstance(given, str) else [str(item) for item in given]
    if not strings:
        raise ValueError("a list of checks or signals cannot be empty; leave it out for the default")
    return strings


def _constants(constants: Mapping[str, Constant] | None) -> list[tuple[str, str]]:
    return [(name, _written(value)) for name, value in (constants or {}).items()]


def _written(value: Constant) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, Iterable) and not isinstance(value, str):
        return f"[{', '.join(map(_written, value))}]"
    return str(value)


def _limits(timeout: float | None, max_memory: int | None, threads: int | None) -> "_native.Limits":
    for name, value in [("timeout", timeout), ("max_memory", max_memory), ("threads", threads)]:
        if value is not None and not value > 0:
            raise ValueError(f"{name} must be above 0, not {value!r}")
    return timeout, max_memory, threads
