"""What a model is made of, as Python's values."""

from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _native
from ._arguments import intruder, limits, listed
from ._names import Names
from ._states import Coding, States, coding_by_names

if TYPE_CHECKING:
    import networkx


class Contents:
    """The members of `Model` that only look inside it."""

    def __init__(self, source: _native.Model | bytes, coding: Coding | None, events: Names | None) -> None:
        # The model, or its text if that has not been read.
        self._source = source
        # Without these two, states and events are their names.
        self._given_coding, self._given_events = coding, events

    @property
    def automata(self) -> list[str | None]:
        """Their names. The one automaton of a file without blocks has none."""
        return self._loaded.automata()

    @property
    def variables(self) -> list[str]:
        """Their names, with that of the automaton which declares them, as in `Pump.level`."""
        return self._loaded.variables()

    @cached_property
    def states(self) -> frozenset[Any]:
        """The reachable states."""
        return frozenset(self._states.decode_all(self._loaded.states("states")))

    @cached_property
    def initial(self) -> frozenset[Any]:
        """The states in which a run can start."""
        return frozenset(self._states.decode_all(self._loaded.states("initial")))

    @cached_property
    def secret(self) -> frozenset[Any]:
        """The reachable states of the unnamed secret, or if there is none, of the first check's."""
        return frozenset(self._states.decode_all(self._loaded.states("secret")))

    @cached_property
    def marked(self) -> frozenset[Any]:
        """The reachable states that are marked."""
        return frozenset(self._states.decode_all(self._loaded.states("marked")))

    @cached_property
    def events(self) -> frozenset[Any]:
        """All its events, whether or not they can happen."""
        return frozenset(self._event_names.value(name) for name, _, _ in self._loaded.events())

    @cached_property
    def unobservable(self) -> frozenset[Any]:
        """The events that the intruder without a name does not see."""
        return frozenset(self._event_names.value(name) for name, is_seen, _ in self._loaded.events() if not is_seen)

    @cached_property
    def uncontrollable(self) -> frozenset[Any]:
        """The events that a supervisor may not block."""
        return frozenset(self._event_names.value(name) for name, _, may_block in self._loaded.events() if not may_block)

    @cached_property
    def transitions(self) -> frozenset[tuple[Any, Any, Any]]:
        """The reachable triples `(source, event, target)`, if they are no more than 20,000,000."""
        return frozenset(self._graph()[1])

    def count_states(self, *, timeout: float | None = None, max_memory: int | None = None) -> int:
        """The number of reachable states, also where they are too many to list. A limit raises a `ModelError`."""
        return int(self._loaded.count_states(limits(timeout, max_memory)), 16)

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
        rows = self._loaded.estimate(seen, intruder(against), limits(timeout, max_memory))
        return frozenset(self._states.decode_all(rows))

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
        graph.graph["events"] = [self._event_names.value(name) for name, _, _ in self._loaded.events()]
        for state in states:
            graph.add_node(
                state, initial=state in self.initial, secret=state in self.secret, marked=state in self.marked
            )
        for source, event, target in transitions:
            graph.add_edge(source, target, label=event)
        return graph

    @cached_property
    def _loaded(self) -> _native.Model:
        return _native.Model.parse(self._source, [], None) if isinstance(self._source, bytes) else self._source

    @cached_property
    def _coding(self) -> Coding:
        return self._given_coding or coding_by_names(self._loaded.components())

    @cached_property
    def _states(self) -> States:
        calls = [name or "" for kind, name, _, _ in self._loaded.components() if kind == "happened"]
        return States(self._coding, calls)

    @cached_property
    def _event_names(self) -> Names:
        return self._given_events or Names("event", [name for name, _, _ in self._loaded.events()])

    def _graph(self) -> tuple[list[Any], list[tuple[Any, Any, Any]]]:
        rows, triples = self._loaded.transitions()
        states = self._states.decode_all(rows)
        events = [self._event_names.value(name) for name, _, _ in self._loaded.events()]
        return states, [(states[source], events[event], states[target]) for source, event, target in triples]
