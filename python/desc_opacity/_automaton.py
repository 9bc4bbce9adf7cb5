"""Models from Python's own lists and graphs, and from other models."""

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, SupportsFloat

from . import _native
from ._arguments import listed
from ._errors import ModelError
from ._model import Model, model_of_text
from ._names import Names
from ._states import Tuples
from ._text import AutomatonText

if TYPE_CHECKING:
    import networkx

Transition = tuple[Hashable, Hashable, Hashable] | tuple[Hashable, Hashable, Hashable, SupportsFloat]


def automaton(
    transitions: Iterable[Transition],
    initial: Iterable[Hashable],
    secret: Iterable[Hashable] = (),
    unobservable: Iterable[Hashable] = (),
    *,
    states: Iterable[Hashable] = (),
    events: Iterable[Hashable] = (),
    marked: Iterable[Hashable] = (),
    uncontrollable: Iterable[Hashable] = (),
) -> Model:
    """Makes one automaton from triples `(source, event, target)`. A fourth member is a weight, for `leakage`.

    Its states and events are those of the transitions, and any more in `states` and `events`. They may be any hashable
    values, and those that are equal are one. Checks, witnesses and pictures call each by its `str`.
    """
    if callable(secret) or callable(marked):
        raise TypeError("`secret` and `marked` are lists of states here; `Model.replace` takes a function for them")
    state_names, event_names = Names("state", listed("states", states)), Names("event", listed("events", events))
    text = AutomatonText(state_names, event_names, listed("transitions", transitions))
    text.add_statement("initial", text.states, initial)
    text.add_statement("secret", text.states, secret)
    text.add_statement("marked", text.states, marked)
    text.add_statement("unobservable", text.events, unobservable)
    text.add_statement("uncontrollable", text.events, uncontrollable)
    return model_of_text(text)


def from_networkx(
    graph: "networkx.DiGraph[Any]",
    initial: Iterable[Hashable],
    secret: Iterable[Hashable] = (),
    unobservable: Iterable[Hashable] = (),
    *,
    marked: Iterable[Hashable] = (),
    uncontrollable: Iterable[Hashable] = (),
) -> Model:
    """Makes one automaton from a directed graph. An edge's `label` is its event, and it may have a `weight`."""
    if not hasattr(graph, "is_directed") or not graph.is_directed():
        raise TypeError(f"graph must be a networkx.DiGraph or MultiDiGraph, not {type(graph).__name__}")
    transitions: list[Transition] = []
    for source, target, data in graph.edges(data=True):
        if "label" not in data:
            raise ModelError(f"the edge from {source!r} to {target!r} has no `label` to say which event it is")
        triple = (source, data["label"], target)
        transitions.append((*triple, data["weight"]) if "weight" in data else triple)
    return automaton(
        transitions,
        initial,
        secret,
        unobservable,
        states=graph.nodes,
        events=graph.graph.get("events", ()),
        marked=marked,
        uncontrollable=uncontrollable,
    )


def compose(*models: Model) -> Model:
    """The synchronous product, which is explored only as far as a question needs. A state is the tuple of theirs.

    An event happens when every model that has it can take it, and is unobservable or uncontrollable if it is so in any.
    A state is secret when one of its parts is, and marked when all are whose model marks anything. The models share no
    variables, and their checks are left out. An automaton without a name is called after its position, as `G2`.
    """
    for model in models:
        if not isinstance(model, Model):
            raise TypeError(f"compose takes models, as in compose(a, b) or compose(*parts), not {type(model).__name__}")
    events = Names("event")
    parts = []
    for model in models:
        own = model._event_names
        numbers = [events.add(own.value(name), name) for name, _, _ in model._loaded.events()]
        parts.append((model._loaded, [events.names[number] for number in numbers]))
    native, positions = _native.Model.compose(parts)
    coding = Tuples(
        [(model._coding, own) for model, own in zip(models, positions, strict=True)], sum(map(len, positions))
    )
    return Model(native, coding, events, frozenset().union(*[model._from_functions for model in models]))
