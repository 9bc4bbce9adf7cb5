"""One automaton as the text of a `.des` file, which is how it reaches Rust. Reports then have lines to point at."""

import math
import numbers
import re
import reprlib
from collections.abc import Hashable, Iterable
from decimal import Decimal
from typing import Any

from ._arguments import listed
from ._errors import ModelError
from ._names import Names


class AutomatonText:
    """Gathers states, events, transitions and statements about them."""

    def __init__(self, states: Names, events: Names) -> None:
        self.states, self.events = states, events
        self._statements: list[str] = []
        self._transitions: list[str] = []

    def add_transitions(self, transitions: Iterable[Any]) -> None:
        states, events, add = _Spellings(self.states), _Spellings(self.events), self._transitions.append
        for transition in transitions:
            weight = ""
            if type(transition) is not tuple or len(transition) != 3:
                transition, weight = _with_weight(transition)
            source, event, target = transition
            try:
                add(f"{states[source]} -{events[event]}-> {states[target]}{weight};\n")
            except TypeError:
                # These say which of the three is not hashable.
                self.states.add(source)
                self.events.add(event)
                self.states.add(target)
                raise

    def add_statement(self, keyword: str, names: Names, values: Iterable[Hashable]) -> None:
        advice = f"if no transition has it, add it to `{names.noun}s`"
        found = dict.fromkeys(names.number(value, keyword, advice) for value in listed(keyword, values))
        spell = _in_condition if keyword in ("secret", "marked") else _spelled
        if found:
            self._statements.append(f"{keyword} {', '.join([spell(names.names[number]) for number in found])};\n")
        elif keyword == "initial":
            raise ModelError("`initial` is empty, and a model needs at least one initial state")

    def finish(self) -> bytes:
        declared = [names for names in (self.states, self.events) if names.names]
        declarations = [f"{names.noun}s {', '.join(map(_spelled, names.names))};\n" for names in declared]
        return "".join(declarations + self._statements + self._transitions).encode()


class _Spellings(dict[Hashable, str]):
    """Each value as it is written. A transition then costs three look-ups and no call."""

    def __init__(self, names: Names) -> None:
        self._names = names

    def __missing__(self, value: Hashable) -> str:
        spelling = self[value] = _spelled(self._names.names[self._names.add(value)])
        return spelling


def _with_weight(transition: Any) -> tuple[tuple[Hashable, ...], str]:
    is_sequence = isinstance(transition, Iterable) and not isinstance(transition, str | bytes | set | frozenset | dict)
    parts = tuple(transition) if is_sequence else ()
    if len(parts) not in (3, 4):
        message = f"a transition is (source, event, target), and may have a weight; not {reprlib.repr(transition)}"
        raise ModelError(message) if is_sequence else TypeError(message)
    if len(parts) == 3:
        return parts, ""
    weight = parts[3]
    if not isinstance(weight, numbers.Real | Decimal) or not 0 <= float(weight) < math.inf:
        raise ModelError(f"a weight is a number that is not negative; not {weight!r}, in {reprlib.repr(transition)}")
    if isinstance(weight, numbers.Integral) and int(weight) < 2**63:
        return parts[:3], f" weight {int(weight)}"
    # The language has no exponents.
    digits = format(Decimal(repr(abs(float(weight)))), "f")
    return parts[:3], f" weight {digits}" + ("" if "." in digits else ".0")


_is_word = re.compile(r"[A-Za-z0-9_]+").fullmatch
_is_no_keyword = re.compile(r"[A-Za-z_]*[0-9]+").fullmatch
_ESCAPES = {ord("\\"): "\\\\", ord('"'): '\\"'} | {
    code: f"\\u{code:04x}" for code in [*range(32), 0x85, 0x2028, 0x2029]
}


def _spelled(name: str) -> str:
    return name if _is_word(name) else f'"{name.translate(_ESCAPES)}"'


def _in_condition(name: str) -> str:
    """Words such as `if` and `true` have a meaning there, unless they are in quotes."""
    return name if _is_no_keyword(name) else f'"{name.translate(_ESCAPES)}"'
