"""A model, and what can be asked of it."""

import os
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from . import _native
from ._arguments import Constant, constants, intruder, limits, listed, optional_text, text, whole_number
from ._contents import Contents
from ._errors import Diagnostic, ModelError
from ._names import Names
from ._results import Picture, PictureFormat, Result, Results, as_html, result_of
from ._states import Coding, Named, brief
from ._text import AutomatonText

Condition = Iterable[Any] | Callable[[Any], object] | str
Engine = Literal["auto", "explicit", "modular", "symbolic", "paper"]
Means = Literal["hiding", "merging", "control", "insertion", "extended-insertion", "editing"]
Subject = Literal[
    "model",
    "automata",
    "leak",
    "timeline",
    "observer",
    "projected",
    "secret-involved",
    "trees",
    "verifier",
    "diagnoser",
    "leakage",
]


def load(
    path: str | os.PathLike[str], *, const: Mapping[str, Constant] | None = None, secret: str | None = None
) -> "Model":
    """Reads a file in any format that `desc` knows, and whatever it imports.

    `const` replaces constants, as `--const` does. `secret` replaces the unnamed secret, and is written as it would
    stand between `secret` and `;`.
    """
    return Model(_native.Model.open(os.fsdecode(path), constants(const), _secret(secret)))


def parse(text: str | bytes, *, const: Mapping[str, Constant] | None = None, secret: str | None = None) -> "Model":
    """Reads the content of such a file. Imports start from the current folder."""
    if not isinstance(text, str | bytes):
        raise TypeError(f"text must be the content of a file, not {type(text).__name__}; `load` takes a path")
    content = text.encode() if isinstance(text, str) else text
    return Model(_native.Model.parse(content, constants(const), _secret(secret)))


def model_of_text(text: AutomatonText) -> "Model":
    """A check reads the text anew, with itself in it. So a small one, as in a sweep, is not read before."""
    content = text.finish()
    is_small = len(content) < 20_000
    return Model(content if is_small else _native.Model.parse(content, [], None), Named(text.states), text.events)


class Model(Contents):
    """Automata with their secrets, intruders and checks. Get one from `automaton`, `compose`, `load` or `parse`.

    Its states and events are the values that were given. In a model from a file an event is its name, and so is a state
    of one automaton; any other state is a `State`. Listing more than 2,000,000 states raises a `ModelError`.

    It never changes, so threads may share it, and it can be pickled. Where a method takes limits, `timeout` is in
    seconds and `max_memory` in bytes, and both are for each check. By default a check may take any time, all cores, and
    40% of the free memory.
    """

    def __init__(
        self,
        source: _native.Model | bytes,
        coding: Coding | None = None,
        events: Names | None = None,
        from_functions: frozenset[str] = frozenset(),
        made_by: "tuple[Model, dict[str, Any]] | None" = None,
    ) -> None:
        super().__init__(source, coding, events)
        # Which of `secret` and `marked` came from a function, which was asked only about the reachable states.
        self._from_functions = from_functions
        # The model that `replace` began with, and all changes since. Only it still has its constants and definitions.
        self._made_by = made_by

    def observer(
        self, against: str | None = None, *, timeout: float | None = None, max_memory: int | None = None
    ) -> "Model":
        """The deterministic automaton whose states are the estimates, as frozensets.

        Those that give the secret away are its secret, and those with a marked member are marked.
        """
        rows, signals, nodes, triples = self._loaded.observer(intruder(against), limits(timeout, max_memory))
        states = self._states.decode_all(rows)
        briefs = list(map(brief, states))
        estimates, events = Names("state"), Names("event")
        for members, _, _ in nodes:
            name = ", ".join([briefs[member] for member in members])
            estimates.add(frozenset([states[member] for member in members]), f"{{{name}}}")
        for signal in signals:
            events.add(self._event_names.value(signal), signal)

        sets = estimates.values
        transitions = [(sets[source], events.values[signal], sets[target]) for source, signal, target in triples]
        text = AutomatonText(estimates, events, transitions)
        text.add_statement("initial", estimates, sets[:1])
        text.add_statement("secret", estimates, [sets[at] for at, (_, reveals, _) in enumerate(nodes) if reveals])
        text.add_statement("marked", estimates, [sets[at] for at, (_, _, is_marked) in enumerate(nodes) if is_marked])
        text.add_statement("uncontrollable", events, [event for event in events.values if event in self.uncontrollable])
        return model_of_text(text)

    def replace(
        self,
        *,
        secret: Condition | None = None,
        unobservable: Iterable[Hashable] | None = None,
        initial: Iterable[Any] | None = None,
        marked: Condition | None = None,
        const: Mapping[str, Constant] | None = None,
    ) -> "Model":
        """A copy with these in place of its own. What is left out stays, and `[]` takes a set away.

        `secret` and `marked` take states, a function that says whether a state is one, or a condition as it would stand
        between `secret` and `;`. A function is asked about each reachable state of the copy, and only now.
        """
        origin, earlier = self._made_by or (self, {})
        changes = earlier | {"const": earlier.get("const", {}) | dict(constants(const))}
        for key, value in [("secret", secret), ("marked", marked)]:
            if value is not None:
                changes[key] = value if isinstance(value, str) or callable(value) else list(listed(key, value))
        for key, values in [("unobservable", unobservable), ("initial", initial)]:
            if values is not None:
                changes[key] = list(listed(key, values))

        model, from_functions = origin._with_changes(changes)
        kept = self._from_functions - {
            key for key, value in [("secret", secret), ("marked", marked)] if value is not None
        }
        if kept and (const or initial is not None and not model.initial <= self.states):
            raise ModelError(
                f"`{min(kept)}` came from a function that was asked only about the states that could be reached then, "
                f"and this change may reach others; pass `{min(kept)}` again with it"
            )
        return Model(model._loaded, model._given_coding, self._given_events, kept | from_functions, (origin, changes))

    def check(
        self,
        check: str,
        *,
        engine: Engine = "auto",
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
    ) -> Result:
        """Runs one check, written as it would stand between `check` and `;`, such as `"K-step weak 2 of pin"`."""
        check, bounds = text("check", check, "current-state"), limits(timeout, max_memory, threads, engine)
        if isinstance(self._source, bytes):
            return self._results(_native.Model.check_text(self._source, check, bounds))[0]
        return self._results(self._loaded.with_checks([check]).run_checks(bounds))[0]

    def run_checks(
        self,
        *,
        engine: Engine = "auto",
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
    ) -> list[Result]:
        """Runs the model's own checks, in their order."""
        return self._results(self._loaded.run_checks(limits(timeout, max_memory, threads, engine)))

    def show(
        self,
        what: Subject = "model",
        *,
        check: str | None = None,
        format: PictureFormat | None = None,
        of: str | None = None,
        against: str | None = None,
        only: str | None = None,
        max_nodes: int | None = None,
        width: str | None = None,
        math: bool = False,
        fragment: bool = False,
        timeout: float | None = None,
        max_memory: int | None = None,
    ) -> Picture:
        """What `desc show` would give with those options. `check` stands in for the model's own checks.

        The format is SVG, or TikZ with `math` or `fragment`. `width` is a length such as `"8.5cm"`.
        """
        native = self._loaded if check is None else self._loaded.with_checks([text("check", check, "current-state")])
        format = format or ("tikz" if math or fragment else "svg")
        request = {
            "of": optional_text("of", of, "pin"),
            "against": intruder(against),
            "only": optional_text("only", only, "privacy"),
            "max_nodes": whole_number("max_nodes", max_nodes),
            "width": optional_text("width", width, "8.5cm"),
            "math": bool(math),
            "fragment": bool(fragment),
        }
        what_and_format = text("what", what, "observer"), text("format", format, "svg")
        return Picture(format, native.show(*what_and_format, request, limits(timeout, max_memory)))

    def fix(
        self,
        by: Means,
        *,
        check: str | Iterable[str] | None = None,
        against: str | None = None,
        using: str | Iterable[Hashable] | None = None,
        before: str | Iterable[Hashable] | None = None,
        after: str | Iterable[Hashable] | None = None,
        at_most: int | None = None,
        erasing: bool = True,
        may_break: bool = False,
        keeping: str | None = None,
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
    ) -> "Fix":
        """Finds the least change of one kind that makes the checks pass, as `desc fix` does with those options."""
        native = self._loaded if check is None else self._loaded.with_checks(_strings("check", check, str))
        request: dict[str, Any] = {
            "against": intruder(against),
            "at_most": whole_number("at_most", at_most, least=0),
            "erasing": bool(erasing),
            "may_break": bool(may_break),
            "keeping": optional_text("keeping", keeping, "x == shown(x)"),
        }
        for name, signals in [("using", using), ("before", before), ("after", after)]:
            request[name] = [] if signals is None else _strings(name, signals, self._event_names.name)
        fields, mended = native.fix(text("by", by, "hiding"), request, limits(timeout, max_memory, threads))
        if mended is None:
            return Fix(**fields, _model=None)
        # A supervisor or a filter is one more automaton, and the states are then mappings of names.
        has_same_states = _declared(mended) == _declared(self._loaded)
        coding = self._given_coding if has_same_states else None
        return Fix(**fields, _model=Model(mended, coding, self._given_events, self._from_functions))

    def to_des(self) -> str:
        """The model as one `.des` file, as `desc convert` would write it."""
        return self._loaded.export(".des")[0]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes `.des`, `.fsm` or `.gen`, by the extension. What the format cannot hold gives a `UserWarning`."""
        content, losses = self._loaded.export(Path(path).suffix.lower())
        Path(path).write_bytes(content.encode())
        for loss in losses:
            warnings.warn(f"{path}: {loss['message']}", stacklevel=2)

    def __repr__(self) -> str:
        return f"<Model automata={len(self.automata)} variables={len(self.variables)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        # The sets that were listed are left behind.
        return Model, (self._source, self._given_coding, self._given_events, self._from_functions, self._made_by)

    def _results(self, checked: "_native.Checked") -> list[Result]:
        outcomes, found = checked
        diagnostics = [Diagnostic(**fields) for fields in found]
        return Results([result_of(fields, diagnostics, self._seen_of) for fields in outcomes])

    def _seen_of(self, events: list[str]) -> list[str]:
        observable = {name for name, is_observable, _ in self._loaded.events() if is_observable}
        return [event for event in events if event in observable]

    def _with_changes(self, changes: dict[str, Any]) -> tuple["Model", frozenset[str]]:
        """Puts its states in place of each function among the changes, and also says which those were."""
        model = self
        if changes["const"]:
            model = Model(self._loaded.with_constants(list(changes["const"].items())), None, self._given_events)

        # Text needs the file's definitions, and the initial states decide what a function is asked about.
        first = {key: changes[key] for key in ("secret", "marked") if isinstance(changes.get(key), str)}
        if "initial" in changes:
            first["initial"] = model._states.encode_all(changes["initial"], "initial")
        model = model._with_rows(first)

        functions = frozenset(key for key in ("secret", "marked") if callable(changes.get(key)))
        for key in functions:
            changes[key] = list(filter(changes[key], model.states))
        listed_keys = [key for key in ("secret", "marked") if isinstance(changes.get(key), list)]
        second: dict[str, Any] = {key: model._states.encode_all(changes[key], key) for key in listed_keys}
        if "unobservable" in changes:
            events = model._event_names
            second["unobservable"] = [events.names[events.number(it, "unobservable")] for it in changes["unobservable"]]
        return model._with_rows(second), functions

    def _with_rows(self, changes: dict[str, Any]) -> "Model":
        return Model(self._loaded.replace(**changes), self._coding, self._given_events) if changes else self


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
    _model: Model | None = field(repr=False, compare=False)
    breaks: list[str] = field(default_factory=list, repr=False)
    """The model's other checks that passed, and that the fix makes fail."""
    unchecked: list[str] = field(default_factory=list, repr=False)
    """Those that there was no time to run again."""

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


def _strings(what: str, given: str | Iterable[Any], name: Callable[[Any], str]) -> list[str]:
    strings = [name(item) for item in ([given] if isinstance(given, str) else listed(what, given))]
    if not strings:
        raise ValueError(f"{what} cannot be empty; leave it out for the default")
    return strings


def _secret(secret: object) -> str | None:
    if secret is not None and not isinstance(secret, str):
        raise TypeError("secret must be a condition as text here; `Model.replace` also takes states or a function")
    return secret


def _declared(native: _native.Model) -> "list[_native.Component]":
    return [component for component in native.components() if component[0] != "happened"]
