"""One automaton as the text of a `.des` file, which is how it reaches Rust. Reports then have lines to point at."""

import itertools
import math
import numbers
import re
import reprlib
from collections.abc import Hashable, Iterable
from decimal import Decimal
from typing import Any

from . import _native
from ._arguments import listed
from ._errors import ModelError
from ._names import Names


class AutomatonText:
    """The transitions add their states and events to those that are given. Statements about these come after."""

    def __init__(self, states: Names, events: Names, transitions: Iterable[Any]) -> None:
        triples = list(transitions)
        weights: list[str] = []
        if set(map(type, triples)) != {tuple} or set(map(len, triples)) != {3}:
            weighted = list(map(_with_weight, triples))
            triples, weights = [triple for triple, _ in weighted], [weight for _, weight in weighted]
        ends = list(itertools.chain.from_iterable(triples))
        labels = ends[1::3]
        del ends[1::3]
        numbers = states.add_all(ends), events.add_all(labels)
        spelled = _all_spelled(states.names), _all_spelled(events.names)

        self.states, self.events = states, events
        self._transitions = _native.write_transitions(*spelled, *numbers, weights)
        declared = zip(("states", "events"), spelled, strict=True)
        self._statements = [f"{keyword} {', '.join(names)};\n" for keyword, names in declared if names]

    def add_statement(self, keyword: str, names: Names, values: Iterable[Hashable]) -> None:
        advice = f"if no transition has it, add it to `{names.noun}s`"
        found = [names.names[names.number(value, keyword, advice)] for value in listed(keyword, values)]
        if found:
            spell = _in_condition if keyword in ("secret", "marked") else _spelled
            self._statements.append(f"{keyword} {', '.join(map(spell, dict.fromkeys(found)))};\n")
        elif keyword == "initial":
            raise ModelError("`initial` is empty, and a model needs at least one initial state")

    def finish(self) -> bytes:
        return "".join(self._statements).encode() + self._transitions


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


def _all_spelled(names: list[str]) -> list[str]:
    return names if all(names) and _is_word("".join(names)) else list(map(_spelled, names))


def _in_condition(name: str) -> str:
    """Words such as `if` and `true` have a meaning there, unless they are in quotes."""
    return name if _is_no_keyword(name) else f'"{name.translate(_ESCAPES)}"'
