"""Times `desc check` beside Mata on published inclusion problems: collection.py DESC FOLDER

The folder holds pairs NAME-lhs.mata and NAME-rhs.mata, as `benchmarks/automata_inclusion` of
VeriFIT/nfa-bench does. Each pair becomes a model that is current-state opaque exactly if the left
language is inside the right. The two sides are charged as in compare.py.
"""

from __future__ import annotations

import argparse
import statistics
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from compare import Move, time_desc, time_mata
from libmata.nfa import nfa as mata  # type: ignore[import-not-found,import-untyped,unused-ignore]


@dataclass
class Automaton:
    initial: list[int] = field(default_factory=list)
    final: list[int] = field(default_factory=list)
    moves: list[Move] = field(default_factory=list)
    size: int = 0

    def for_mata(self) -> Any:
        result = mata.Nfa(self.size)
        for state in self.initial:
            result.make_initial_state(state)
        for state in self.final:
            result.make_final_state(state)
        for move in sorted(self.moves):
            result.add_transition(*move)
        return result


def read(path: Path, symbols: dict[str, int]) -> Automaton:
    """Each label in these files fixes all its bits, and so is one symbol."""
    automaton = Automaton()
    states: dict[str, int] = {}

    def number(name: str) -> int:
        return states.setdefault(name, len(states))

    for line in path.read_text().splitlines():
        match line.replace("|", " ").split():
            case ["%Initial", *names]:
                automaton.initial += map(number, names)
            case ["%Final", *names]:
                automaton.final += map(number, names)
            case [source, *label, target] if label and source[0] not in "%@#":
                symbol = symbols.setdefault(" ".join(label), len(symbols))
                automaton.moves.append((number(source), symbol, number(target)))
    if not all(name.isalnum() for name in states):
        sys.exit(f"{path}: its initial or final states are given by a formula")
    automaton.size = len(states)
    return automaton


def as_model(left: Automaton, right: Automaton, symbols: int) -> str:
    """The two run side by side. A word of the left leads on to the secret, and one of the right to its alibi."""
    lines = ["states accepted, excused;", f"events e0..e{symbols}, end;", "secret accepted;", "check current-state;"]
    for prefix, automaton, last in ("l", left, "accepted"), ("r", right, "excused"):
        lines.append(f"states {prefix}0..{prefix}{automaton.size - 1};")
        lines += [f"initial {prefix}{state};" for state in automaton.initial]
        lines += [f"{prefix}{source} -e{symbol}-> {prefix}{target};" for source, symbol, target in automaton.moves]
        lines += [f"{prefix}{state} -end-> {last};" for state in automaton.final]
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("desc")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cap", type=float, default=10, help="seconds for each side")
    parser.add_argument("--least", type=float, default=0.05, help="leave out what takes Mata fewer seconds")
    arguments = parser.parse_args()
    ratios, disagreements = [], 0
    for path in sorted(arguments.folder.glob("*-lhs.mata")):
        name = path.name.removesuffix("-lhs.mata")
        symbols: dict[str, int] = {}
        left, right = read(path, symbols), read(path.with_name(f"{name}-rhs.mata"), symbols)
        theirs = time_mata(left.for_mata(), right.for_mata(), arguments.cap)
        if theirs.seconds < arguments.least:
            continue
        with tempfile.TemporaryDirectory() as folder:
            model = Path(folder, "inclusion.des")
            model.write_text(as_model(left, right, len(symbols)))
            _, ours = time_desc(arguments.desc, model, arguments.cap)
        disagreements += {ours.is_opaque, theirs.is_opaque} == {True, False}
        ratios.append(theirs.seconds / ours.seconds)
        print(f"{name:60} desc {ours.seconds:6.3f} s  Mata {theirs.seconds:6.3f} s {ratios[-1]:7.1f}x")
    if not ratios:
        sys.exit(f"{arguments.folder} holds no problem that takes Mata {arguments.least} s")
    mean = statistics.geometric_mean(ratios)
    print(
        f"{len(ratios)} problems: geometric mean {mean:.1f}x, worst {min(ratios):.1f}x; {disagreements} verdicts differ"
    )
    sys.exit(bool(disagreements))


if __name__ == "__main__":
    main()
