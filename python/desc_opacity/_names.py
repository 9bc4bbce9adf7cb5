"""Python's values as the names that a model has for its states and events."""

import difflib
import itertools
import reprlib
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable

from ._errors import ModelError


class Names:
    """Numbers values as they come, and gives each a name of its own.

    Values that are equal are one, however they print. The name is the `str` of the first. If another value has that
    name already, `#2` or a later number is added.
    """

    def __init__(self, noun: str, values: Iterable[Hashable] = ()) -> None:
        self.noun = noun
        self.values: list[Hashable] = []
        self.names: list[str] = []
        self._by_value: defaultdict[Hashable, int] = defaultdict()
        self._by_name: dict[str, int] = {}
        # For each text that several values print as, the last number that was added to it.
        self._repeats: dict[str, int] = {}
        if values := list(values):
            self.add_all(values)

    def add(self, value: Hashable, name: str) -> int:
        """The value's number. If it is new, `name` stands in for its `str`."""
        number = self._by_value.setdefault(value, len(self.values))
        if number == len(self.values):
            self._append(value, name)
        return number

    def add_all(self, values: list[Hashable]) -> list[int]:
        """Their numbers. There may be millions, so the loops are left to built-in functions."""
        known = len(self.values)
        self._by_value.default_factory = itertools.count(known).__next__
        try:
            numbers = list(map(self._by_value.__getitem__, values))
        except TypeError:
            # This says which is not hashable.
            for value in values:
                self.find(value)
            raise
        finally:
            self._by_value.default_factory = None
        new = list(itertools.islice(self._by_value, known, None))
        by_name = dict(zip(map(str, new), itertools.count(known)))
        if len(by_name) == len(new) and "".join(by_name).isascii() and by_name.keys().isdisjoint(self._by_name):
            self._by_name.update(by_name)
            self.values += new
            self.names += by_name
        else:
            for value in new:
                self._append(value, str(value))
        return numbers

    def find(self, value: Hashable) -> int | None:
        """What is none of the values may still stand for one by its name, as `"1"` for `1`, if that is clear."""
        try:
            number = self._by_value.get(value)
        except TypeError:
            advice = "use a tuple for a list, and a frozenset for a set"
            raise TypeError(f"each {self.noun} must be hashable, and {reprlib.repr(value)} is not; {advice}") from None
        if number is None and (name := _normalised(str(value))) not in self._repeats:
            return self._by_name.get(name)
        return number

    def number(self, value: Hashable, where: str, advice: str | None = None) -> int:
        number = self.find(value)
        if number is not None:
            return number
        # Comparing with millions of names would take longer than anyone waits for an error.
        if near := difflib.get_close_matches(str(value)[:100], self.names[:1000], n=1):
            advice = f"did you mean {reprlib.repr(self.value(near[0]))}?" + (f" Or {advice}" if advice else "")
        message = f"unknown {self.noun} {reprlib.repr(value)} in `{where}`"
        diagnostic = {"code": "E201", "message": message, "help": advice, "path": "<text>", "line": 1, "column": 1}
        raise ModelError(f"{message}; {advice}" if advice else message, [diagnostic])

    def name(self, value: Hashable) -> str:
        """What is not known, such as an intruder's own signal, goes by its `str`."""
        number = self.find(value)
        return str(value) if number is None else self.names[number]

    def value(self, name: str) -> Hashable:
        number = self._by_name.get(name)
        return name if number is None else self.values[number]

    def _append(self, value: Hashable, name: str) -> None:
        number, name = len(self.values), _normalised(name)
        wanted = name
        while self._by_name.setdefault(name, number) != number:
            self._repeats[wanted] = self._repeats.get(wanted, 1) + 1
            name = f"{wanted}#{self._repeats[wanted]}"
        self.values.append(value)
        self.names.append(name)


def _normalised(name: str) -> str:
    """As `desc` compares names: in NFC, and with only what UTF-8 can hold."""
    return name if name.isascii() else unicodedata.normalize("NFC", name.encode(errors="backslashreplace").decode())
