"""A model, and what can be asked of it."""

import os
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from . import _native
from ._arguments import Constant, constants, limits, listed, optional_text, text, whole_number
from ._errors import Diagnostic, ModelError
from ._names import Names
from ._results import Picture, PictureFormat, Result, Results, as_html, result_of
from ._states import Coding, Named, States, brief, coding_by_names
from ._text import AutomatonText

if TYPE_CHECKING:
    import networkx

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
    return Model(_native.Model.parse(text.finish(), [], None), Named(text.states), text.events)


class Model:
    """Automata with their secrets, intruders and checks. Get one from `automaton`, `compose`, `load` or `parse`.

    Its states and events are the values that were given. In a model from a file an event is its name, and so is a state
    of one automaton; any other state is a `State`. Listing more than 2,000,000 states raises a `ModelError`.

    It never changes, so threads may share it, and it can be pickled. Where a method takes limits, `timeout` is in
    seconds and `max_memory` in bytes, and both are for each check. By default a check may take any time, all cores, and
    40% of the free memory.
    """

    def __init__(
        self,
        native: _native.Model,
        coding: Coding | None = None,
        events: Names | None = None,
        from_functions: frozenset[str] = frozenset(),
        made_by: "tuple[Model, dict[str, Any]] | None" = None,
    ) -> None:
        self._native = native
        # Without these two, states and events are their names.
        self._given_coding, self._given_events = coding, events
        # Which of `secret` and `marked` came from a function, which was asked only about the reachable states.
        self._from_functions = from_functions
        # The model that `replace` began with, and all changes since. Only it still has its constants and definitions.
        self._made_by = made_by

    @property
    def automata(self) -> list[str | None]:
        """Their names. The one automaton of a file without blocks has none."""
        return self._native.automata()

    @property
    def variables(self) -> list[str]:
        """Their names, with that of the automaton which declares them, as in `Pump.level`."""
        return self._native.variables()

    @cached_property
    def states(self) -> frozenset[Any]:
        """The reachable states."""
        return frozenset(self._states.decode_all(self._native.states("states")))

    @cached_property
    def initial(self) -> frozenset[Any]:
        """The states in which a run can start."""
        return frozenset(self._states.decode_all(self._native.states("initial")))

    @cached_property
    def secret(self) -> frozenset[Any]:
        """The reachable states of the unnamed secret, or if there is none, of the first check's."""
        return frozenset(self._states.decode_all(self._native.states("secret")))

    @cached_property
    def marked(self) -> frozenset[Any]:
        """The reachable states that are marked."""
        return frozenset(self._states.decode_all(self._native.states("marked")))

    @cached_property
    def events(self) -> frozenset[Any]:
        """All its events, whether or not they can happen."""
        return frozenset(self._event_names.value(name) for name, _, _ in self._native.events())

    @cached_property
    def unobservable(self) -> frozenset[Any]:
        """The events that the intruder without a name does not see."""
        return frozenset(self._event_names.value(name) for name, is_seen, _ in self._native.events() if not is_seen)

    @cached_property
    def uncontrollable(self) -> frozenset[Any]:
        """The events that a supervisor may not block."""
        return frozenset(self._event_names.value(name) for name, _, may_block in self._native.events() if not may_block)

    @cached_property
    def transitions(self) -> frozenset[tuple[Any, Any, Any]]:
        """The reachable triples `(source, event, target)`, if they are no more than 20,000,000."""
        return frozenset(self._graph()[1])

    def count_states(self, *, timeout: float | None = None, max_memory: int | None = None) -> int:
        """The number of reachable states, also where they are too many to list. A limit raises a `ModelError`."""
        return int(self._native.count_states(limits(timeout, max_memory)), 16)

    def estimate(
        self,
        observation: Iterable[Hashable],
        against: str | None = None,
        *,
        timeout: float | None = None,
        max_memory: int | None = None,
    ) -> frozenset[Any]:
        """The states that the system could be in after these events were seen. It is empty if they cannot occur.

        `against` is the name of an intruder, and the observation then consists of its signals.
        """
        seen = [self._event_names.name(event) for event in listed("observation", observation)]
        rows = self._native.estimate(seen, _intruder(against), limits(timeout, max_memory))
        return frozenset(self._states.decode_all(rows))

    def observer(
        self, against: str | None = None, *, timeout: float | None = None, max_memory: int | None = None
    ) -> "Model":
        """The deterministic automaton whose states are the estimates, as frozensets.

        Those that give the secret away are its secret, and those with a marked member are marked.
        """
        rows, signals, nodes, triples = self._native.observer(_intruder(against), limits(timeout, max_memory))
        states = self._states.decode_all(rows)
        briefs = list(map(brief, states))
        estimates, events = Names("state"), Names("event")
        for members, _, _ in nodes:
            name = ", ".join([briefs[member] for member in members])
            estimates.add(frozenset([states[member] for member in members]), f"{{{name}}}")
        for signal in signals:
            events.add(self._event_names.value(signal), signal)

        text, sets = AutomatonText(estimates, events), estimates.values
        text.add_transitions((sets[source], events.values[signal], sets[target]) for source, signal, target in triples)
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
        return Model(model._native, model._given_coding, self._given_events, kept | from_functions, (origin, changes))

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
        return self._run([text("check", check, "current-state")], limits(timeout, max_memory, threads, engine))[0]

    def run_checks(
        self,
        *,
        engine: Engine = "auto",
        timeout: float | None = None,
        max_memory: int | None = None,
        threads: int | None = None,
    ) -> list[Result]:
        """Runs the model's own checks, in their order."""
        return self._run([], limits(timeout, max_memory, threads, engine))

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
        native = self._native if check is None else self._native.with_checks([text("check", check, "current-state")])
        format = format or ("tikz" if math or fragment else "svg")
        request = {
            "of": optional_text("of", of, "pin"),
            "against": _intruder(against),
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
        native = self._native if check is None else self._native.with_checks(_strings("check", check, str))
        request: dict[str, Any] = {
            "against": _intruder(against),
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
        has_same_states = _declared(mended) == _declared(self._native)
        coding = self._given_coding if has_same_states else None
        return Fix(**fields, _model=Model(mended, coding, self._given_events, self._from_functions))

    def to_des(self) -> str:
        """The model as one `.des` file, as `desc convert` would write it."""
        return self._native.export(".des")[0]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes `.des`, `.fsm` or `.gen`, by the extension. What the format cannot hold gives a `UserWarning`."""
        content, losses = self._native.export(Path(path).suffix.lower())
        Path(path).write_bytes(content.encode())
        for loss in losses:
            warnings.warn(f"{path}: {loss['message']}", stacklevel=2)

    def to_networkx(self) -> "networkx.MultiDiGraph[Any]":
        """The reachable part as a graph. Each edge has its event as `label`, and no weight.

        Each node says whether it is `initial`, `secret` and `marked`, and the graph has all `events`.
        """
        try:
            import networkx
        except ImportError as error:
            raise ImportError("to_networkx needs networkx: pip install networkx") from error
        states, transitions = self._graph()
        graph: networkx.MultiDiGraph[Any] = networkx.MultiDiGraph()
        graph.graph["events"] = [self._event_names.value(name) for name, _, _ in self._native.events()]
        for state in states:
            graph.add_node(
                state, initial=state in self.initial, secret=state in self.secret, marked=state in self.marked
            )
        for source, event, target in transitions:
            graph.add_edge(source, target, label=event)
        return graph

    def __repr__(self) -> str:
        return f"<Model automata={len(self.automata)} variables={len(self.variables)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        # The sets that were listed are left behind.
        return Model, (self._native, self._given_coding, self._given_events, self._from_functions, self._made_by)

    @cached_property
    def _coding(self) -> Coding:
        return self._given_coding or coding_by_names(self._native.components())

    @cached_property
    def _states(self) -> States:
        calls = [name or "" for kind, name, _, _ in self._native.components() if kind == "happened"]
        return States(self._coding, calls)

    @cached_property
    def _event_names(self) -> Names:
        return self._given_events or Names("event", [name for name, _, _ in self._native.events()])

    def _graph(self) -> tuple[list[Any], list[tuple[Any, Any, Any]]]:
        rows, triples = self._native.transitions()
        states = self._states.decode_all(rows)
        events = [self._event_names.value(name) for name, _, _ in self._native.events()]
        return states, [(states[source], events[event], states[target]) for source, event, target in triples]

    def _run(self, checks: list[str], limits: "_native.Limits") -> list[Result]:
        outcomes, found = self._native.run_checks(checks, limits)
        diagnostics = [Diagnostic(**fields) for fields in found]
        return Results([result_of(fields, diagnostics, self._native) for fields in outcomes])

    def _with_changes(self, changes: dict[str, Any]) -> tuple["Model", frozenset[str]]:
        """Puts its states in place of each function among the changes, and also says which those were."""
        model = self
        if changes["const"]:
            model = Model(self._native.with_constants(list(changes["const"].items())), None, self._given_events)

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
        return Model(self._native.replace(**changes), self._coding, self._given_events) if changes else self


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


def _intruder(against: object) -> str | None:
    return optional_text("against", against, "camera")


def _declared(native: _native.Model) -> "list[_native.Component]":
    return [component for component in native.components() if component[0] != "happened"]
