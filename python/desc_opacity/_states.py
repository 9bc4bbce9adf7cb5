"""A model's states as Python's values. Rust has each as a row: one number for each automaton and variable."""

import itertools
import numbers
import reprlib
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from . import _native
from ._errors import ModelError
from ._names import Names


class State(Mapping[str, Any]):
    """A state of a model from a file: the state of each automaton and the value of each variable, by name.

    It is hashable, and equal to a dictionary with the same items. An automaton without a name is called `"state"`.
    """

    __slots__ = ("_hash", "_positions", "_values")

    def __init__(self, positions: Mapping[str, int], values: tuple[Any, ...]) -> None:
        self._positions, self._values = positions, values
        self._hash: int | None = None

    def __getitem__(self, name: str) -> Any:
        return self._values[self._positions[name]]

    def __iter__(self) -> Iterator[str]:
        return iter(self._positions)

    def __len__(self) -> int:
        return len(self._values)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, State) and self._positions is other._positions:
            return self._values == other._values
        return super().__eq__(other)

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(zip(self._positions, self._values, strict=True)))
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        # Another process hashes strings differently.
        return State, (self._positions, self._values)

    def __repr__(self) -> str:
        return f"State({dict(self)!r})"


class Coding(Protocol):
    """The way between rows and states."""

    def decode(self, row: Sequence[int]) -> Any: ...

    def encode(self, state: Any, where: str) -> list[int]:
        """`where` is the argument that an error is to name."""


@dataclass(frozen=True)
class Named:
    """The states of one automaton, or the values of one variable that is no integer."""

    names: Names

    def decode(self, row: Sequence[int]) -> Any:
        return self.names.values[row[0]]

    def encode(self, state: Any, where: str) -> list[int]:
        return [self.names.number(state, where)]


@dataclass(frozen=True)
class Integer:
    name: str
    low: int
    high: int

    def decode(self, row: Sequence[int]) -> Any:
        return row[0]

    def encode(self, state: Any, where: str) -> list[int]:
        if not isinstance(state, numbers.Real) or not self.low <= float(state) <= self.high or float(state) % 1:
            raise ModelError(f"`{self.name}` is {self.low}..{self.high}, and cannot be {state!r} in `{where}`")
        return [int(state) if isinstance(state, numbers.Integral) else int(float(state))]


@dataclass(frozen=True)
class Tuples:
    """States that are made of parts. Each part has some positions of the row, and the others hold 0."""

    parts: list[tuple[Coding, list[int]]]
    width: int

    def decode(self, row: Sequence[int]) -> Any:
        return tuple([coding.decode([row[position] for position in positions]) for coding, positions in self.parts])

    def encode(self, state: Any, where: str) -> list[int]:
        if not isinstance(state, tuple) or len(state) != len(self.parts):
            given = reprlib.repr(state)
            raise ModelError(f"a state of this product is a tuple of {len(self.parts)}, and `{where}` has {given}")
        row = [0] * self.width
        for (coding, positions), part in zip(self.parts, state, strict=True):
            for position, number in zip(positions, coding.encode(part, where), strict=True):
                row[position] = number
        return row


@dataclass(frozen=True)
class Mappings:
    """Such tuples, with a name for each part."""

    keys: dict[str, int]
    tuples: Tuples

    def decode(self, row: Sequence[int]) -> Any:
        return State(self.keys, self.tuples.decode(row))

    def encode(self, state: Any, where: str) -> list[int]:
        if not isinstance(state, Mapping) or state.keys() != self.keys.keys():
            keys, given = reprlib.repr(list(self.keys)), reprlib.repr(state)
            advice = "to speak of only some of them, give a function or a condition"
            raise ModelError(f"a state of this model has the keys {keys}, and `{where}` has {given}; {advice}")
        return self.tuples.encode(tuple(state[key] for key in self.keys), where)


def coding_by_names(components: "list[_native.Component]") -> Coding:
    """For a model from a file, without its calls of `happened`."""
    declared = [component for component in components if component[0] != "happened"]
    keys = Names("key")
    parts: list[tuple[Coding, list[int]]] = []
    for position, (kind, name, names, (low, high)) in enumerate(declared):
        if kind == "automaton" and not names:
            continue
        # An automaton and a variable may have the same name.
        key = keys.names[keys.add(position, name or "state")]
        if kind == "integer":
            parts.append((Integer(key, low, high), [position]))
        elif len(declared) == 1:
            return Named(Names("state", names))
        else:
            noun = "state" if kind == "automaton" else "value"
            parts.append((Named(Names(noun, (False, True) if kind == "bool" else names)), [position]))
    return Mappings({key: position for position, key in enumerate(keys.names)}, Tuples(parts, len(declared)))


@dataclass(frozen=True)
class States:
    """A coding, and the calls of `happened` that the model's secret, marking or transitions read.

    Where there are any, the rest does not say all about a state. It is then a `State` with an item for each call.
    """

    coding: Coding
    calls: list[str]

    def decode_all(self, rows: Sequence[Sequence[int]]) -> list[Any]:
        states = list(map(self.coding.decode, rows))
        if not self.calls:
            return states
        keys = {key: position for position, key in enumerate([*self._own_keys(), *self.calls])}
        own = [tuple(state.values()) if isinstance(self.coding, Mappings) else (state,) for state in states]
        flags = [tuple(map(bool, row[-len(self.calls) :])) for row in rows]
        return [State(keys, values + more) for values, more in zip(own, flags, strict=True)]

    def encode_all(self, states: Sequence[Any], where: str) -> list[list[int]]:
        """A state without the items for `happened` stands for itself, whatever has happened."""
        rows = []
        for state in states:
            histories = itertools.product((0, 1), repeat=len(self.calls))
            if self.calls and isinstance(state, Mapping) and state.keys() == {*self._own_keys(), *self.calls}:
                histories = itertools.product(*[[int(bool(state[call]))] for call in self.calls])
                is_mapping = isinstance(self.coding, Mappings)
                state = {key: state[key] for key in self._own_keys()} if is_mapping else state["state"]
            row = self.coding.encode(state, where)
            rows += [[*row, *history] for history in histories]
        return rows

    def _own_keys(self) -> list[str]:
        return list(self.coding.keys) if isinstance(self.coding, Mappings) else ["state"]


def brief(state: Hashable) -> str:
    """The state as it stands among the members of an estimate, in a picture."""
    if isinstance(state, State | tuple):
        return f"({', '.join(map(brief, state.values() if isinstance(state, State) else state))})"
    if isinstance(state, frozenset):
        return f"{{{', '.join(sorted(map(brief, state)))}}}"
    return str(state)
