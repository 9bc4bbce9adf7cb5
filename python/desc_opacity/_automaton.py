"""A model from Python's own lists."""

import re
from collections.abc import Hashable, Iterable

from ._errors import ModelError
from ._model import Model, parse


def automaton(
    transitions: Iterable[tuple[Hashable, Hashable, Hashable]],
    initial: Iterable[Hashable],
    secret: Iterable[Hashable] = (),
    unobservable: Iterable[Hashable] = (),
    *,
    states: Iterable[Hashable] = (),
    events: Iterable[Hashable] = (),
) -> Model:
    """Makes one automaton from triples `(source, event, target)`.

    Its states and events are those of the transitions, and any more in `states` and `events`. Each goes by its `str`.
    """
    state_names, event_names = _Names("states"), _Names("events")
    for state in _listed("states", states):
        state_names.add(state)
    for event in _listed("events", events):
        event_names.add(event)
    lines = []
    for transition in transitions:
        parts = tuple(_listed("a transition", transition))
        if len(parts) != 3:
            raise ModelError(f"a transition is (source, event, target), not {transition!r}")
        source, event, target = parts
        lines.append(f"{state_names.add(source)} -{event_names.add(event)}-> {state_names.add(target)};\n")
    statements = [
        _statement("states", state_names.values.values()),
        _statement("events", event_names.values.values()),
        _statement("initial", _listed("initial", initial)),
        _statement("secret", _listed("secret", secret)),
        _statement("unobservable", _listed("unobservable", unobservable)),
    ]
    return parse("".join(statements + lines))


class _Names:
    def __init__(self, plural: str) -> None:
        self.plural = plural
        self.values: dict[str, Hashable] = {}

    def add(self, value: Hashable) -> str:
        """Gives the name as it is written. `1` and `"1"` would silently become one, so that is refused."""
        known = self.values.setdefault(str(value), value)
        if known is not value and known != value:
            raise ModelError(f"the {self.plural} {known!r} and {value!r} would have the same name")
        return _written(value)


def _listed(what: str, values: Iterable[Hashable]) -> Iterable[Hashable]:
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise TypeError(f"{what} must be a list or a tuple, such as [{values!r}]")
    return values


def _statement(keyword: str, values: Iterable[Hashable]) -> str:
    names = ", ".join(map(_written, values))
    return f"{keyword} {names};\n" if names else ""


_ESCAPES = {ord("\\"): "\\\\", ord('"'): '\\"'} | {
    code: f"\\u{code:04x}" for code in [*range(32), 0x85, 0x2028, 0x2029]
}


def _written(value: Hashable) -> str:
    name = str(value)
    return name if re.fullmatch(r"[A-Za-z0-9_]+", name) else f'"{name.translate(_ESCAPES)}"'
