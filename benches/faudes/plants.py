"""Families of plants as plain automata, so that both tools are given the same ones."""

from __future__ import annotations

import random
from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass
class Automaton:
    """Its first transition starts in its initial state."""

    name: str
    transitions: list[tuple[str, str, str]]
    marked: list[str]

    def states(self) -> list[str]:
        return list(dict.fromkeys(state for source, _, target in self.transitions for state in (source, target)))


@dataclass
class Plant:
    """With faults the question is whether they are diagnosable, and else whether it is nonblocking."""

    automata: list[Automaton]
    faults: list[str] = field(default_factory=list)
    hidden: list[str] = field(default_factory=list)

    def events(self) -> list[str]:
        return list(dict.fromkeys(event for automaton in self.automata for _, event, _ in automaton.transitions))

    def text(self) -> str:
        lines = [f"events {', '.join(self.events())};"]
        for automaton in self.automata:
            lines.append(f"automaton {automaton.name} {{")
            lines.append(f"states {', '.join(automaton.states())}; initial {automaton.transitions[0][0]};")
            lines.append(f"marked {', '.join(automaton.marked)};")
            lines += [f"{source} -{event}-> {target};" for source, event, target in automaton.transitions]
            lines.append("}")
        if self.faults:
            lines.append(f"unobservable {', '.join(self.faults + self.hidden)};")
            lines.append(f"check diagnosable {' | '.join(f'happened({fault})' for fault in self.faults)};")
        else:
            lines.append("check nonblocking;")
        return "\n".join(lines) + "\n"


def automaton(name: str, *chains: str) -> Automaton:
    """Each chain is `state event state event state …`. The initial state is the only marked one."""
    transitions = []
    for words in map(str.split, chains):
        transitions += list(zip(words[::2], words[1::2], words[2::2]))
    return Automaton(name, transitions, [transitions[0][0]])


def counter(name: str, most: int, ups: list[str], downs: list[str]) -> Automaton:
    steps = [f"n{n} {up} n{n + 1} {down} n{n}" for n in range(most) for up, down in zip(ups, downs)]
    return automaton(name, *steps)


def philosophers(seats: int, is_flawed: bool) -> Plant:
    """They block unless one of them takes the forks in the other order."""
    automata = []
    for seat in range(seats):
        first, second = ("right", "left") if seat == 0 and not is_flawed else ("left", "right")
        neighbour = (seat - 1) % seats
        automata.append(automaton(f"P{seat}", f"think {first}{seat} wait {second}{seat} eat drop{seat} think"))
        own, other = f"free left{seat} own drop{seat} free", f"free right{neighbour} lent drop{neighbour} free"
        automata.append(automaton(f"F{seat}", own, other))
    return Plant(automata)


def line(cells: int, is_flawed: bool) -> Plant:
    """A transfer line whose testers may send a part back. It blocks unless each cell limits its parts."""
    automata = []
    for cell in range(cells):
        load, put, get, back, on = f"load{cell}", f"put{cell}", f"get{cell}", f"back{cell}", f"load{cell + 1}"
        automata.append(automaton(f"M{cell}", f"idle {load} busy {put} idle {back} busy"))
        automata.append(counter(f"B{cell}", 3, [put], [get]))
        automata.append(
            automaton(f"T{cell}", f"idle {get} test pass{cell} good {on} idle", f"test fail{cell} bad {back} idle")
        )
        if not is_flawed or cell < cells - 1:
            automata.append(counter(f"L{cell}", 3, [load], [on]))
    return Plant(automata)


def crossing(tracks: int, is_flawed: bool) -> Plant:
    """A gate that may open unseen while trains are about. Nobody notices if its proper opening is unseen too."""
    near, gone, cross = ([f"{name}{track}" for track in range(tracks)] for name in ("near", "gone", "cross"))
    trains = [automaton(f"T{i}", f"far {near[i]} close {cross[i]} on {gone[i]} far") for i in range(tracks)]
    count = counter("Count", tracks, near, gone)
    count.transitions += [(f"n{n}", event, f"n{n}") for n in range(1, tracks + 1) for event in ("shut", "spring")]
    count.transitions.append(("n0", "lift", "n0"))
    gate = automaton("Gate", "up shut down lift up", "down spring up", *(f"down {event} down" for event in cross))
    return Plant([*trains, count, gate], ["spring"], cross + ["lift"] * is_flawed)


def shift(workers: int, is_flawed: bool) -> Plant:
    """Each worker signs off a checked job before the bell. One who signs without checking is not found out."""
    automata = []
    for i in range(workers):
        chains = [f"idle begin{i} busy verify{i} sure sign{i} done bell idle", f"busy omit{i} sloppy bell idle"]
        automata.append(automaton(f"W{i}", *chains, *[f"sloppy sign{i} done"] * (is_flawed and i == 0)))
    return Plant(automata, [f"omit{i}" for i in range(workers)], [f"verify{i}" for i in range(workers)])


def flat(states: int, is_flawed: bool) -> Plant:
    """One random automaton, and a copy after the fault that raises an alarm at its third step, or else never."""
    rng = random.Random(states)
    moves = [(state, event, rng.randrange(states)) for state in range(states) for event in "abc"]
    transitions = [(f"ok{source}", event, f"ok{target}") for source, event, target in moves]
    transitions += [(f"ok{state}", "drift", f"ok{state + 1}") for state in range(0, states - 1, 10)]
    transitions += [(f"ok{state}", "fault", f"late0x{state}") for state in range(5, states, 10)]
    for age in range(2):
        transitions += [(f"late{age}x{source}", event, f"late{age + 1}x{target}") for source, event, target in moves]
    transitions += [(f"late2x{state}", "a" if is_flawed else "alarm", "ok0") for state in range(states)]
    return Plant([Automaton("A", transitions, ["ok0"])], ["fault"], ["drift"])


def maze(states: int, is_flawed: bool) -> Plant:
    """One random automaton with a way back from everywhere, or else with one dead end."""
    rng = random.Random(states)
    transitions = [(f"s{state}", "a", f"s{(state + 1) % states}") for state in range(states)]
    transitions += [(f"s{state}", event, f"s{rng.randrange(states)}") for state in range(states) for event in "bc"]
    transitions += [(f"s{states - 1}", "d", "pit")] * is_flawed
    return Plant([Automaton("A", transitions, ["s0"])])


# Each with the sizes to try, smallest first.
FAMILIES: dict[str, tuple[Callable[[int, bool], Plant], list[int]]] = {
    "crossing": (crossing, [3, 4, 5, 30]),
    "shift": (shift, [3, 4, 5, 100]),
    "flat": (flat, [30, 100, 300, 1000]),
    "philosophers": (philosophers, [30, 100, 300, 3000]),
    "line": (line, [3, 10, 30, 300]),
    "maze": (maze, [10_000, 100_000, 1_000_000]),
}
