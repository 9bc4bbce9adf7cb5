"""Times `desc check` beside Mata's antichain inclusion: compare.py DESC MODEL...

Each model is one automaton with one weak or strong check. desc is charged its whole process in wall
time. Mata is charged only the processor time of its own calls, at the better of two settings;
reading the model and removing its unobservable moves are free for it. A time-out counts as the cap.
"""

from __future__ import annotations

import argparse
import json
import multiprocessing
import re
import statistics
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from libmata.nfa import nfa as mata  # type: ignore[import-not-found,import-untyped,unused-ignore]

Move = tuple[int, int, int]


@dataclass
class Result:
    is_opaque: bool | None
    seconds: float


class Model:
    """The reachable states as numbers, from `desc show model`."""

    def __init__(self, desc: str, path: Path) -> None:
        shown = subprocess.run([desc, "show", "model", "--format", "json", path], capture_output=True, check=True)
        graph = json.loads(shown.stdout)["graphs"][0]
        self.size = len(graph["nodes"])
        self.initial = [state for state, node in enumerate(graph["nodes"]) if node["initial"]]
        self.secret = frozenset(state for state, node in enumerate(graph["nodes"]) if node["secret"])
        self.symbols: dict[str, int] = {}
        self.hidden: dict[int, list[int]] = defaultdict(list)
        self.observed: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for edge in graph["edges"]:
            if edge.get("unobservable"):
                self.hidden[edge["from"]].append(edge["to"])
            else:
                symbol = self.symbols.setdefault(edge["event"], len(self.symbols))
                self.observed[edge["from"]].append((symbol, edge["to"]))

    def closure(self, state: int, avoid: frozenset[int] = frozenset()) -> set[int]:
        reached: set[int] = set()
        waiting = [state]
        while waiting:
            if (current := waiting.pop()) not in reached and current not in avoid:
                reached.add(current)
                waiting += self.hidden[current]
        return reached

    def moves(self, avoid: frozenset[int] = frozenset()) -> set[Move]:
        return {
            (state, symbol, target)
            for state in range(self.size)
            for source in self.closure(state, avoid)
            for symbol, target in self.observed[source]
            if target not in avoid
        }


def encode(model: Model, is_strong: bool, k: int | None) -> tuple[Any, Any]:
    """Automata for the claims and the alibis over words u·mark·v. Opacity is their inclusion."""
    size, mark, free = model.size, len(model.symbols), model.moves()

    def automaton(windows: Iterable[tuple[int, int]], inside: set[Move], depth: int | None) -> Any:
        layers = 1 if depth is None else depth + 1
        moves = [(source, mark, size + target) for source, target in windows]
        if not is_strong or k is not None:
            moves += free
        for layer in range(1, 2 if depth is None else layers):
            next_layer = layer if depth is None else layer + 1
            moves += [(layer * size + source, symbol, next_layer * size + target) for source, symbol, target in inside]
        result = mata.Nfa(size * (1 + layers))
        for state in model.initial:
            result.make_initial_state(state)
        for move in sorted(moves):
            result.add_transition(*move)
        for state in range(size, size * (1 + layers)):
            result.make_final_state(state)
        return result

    if is_strong:
        stay = [(state, state) for state in range(size)]
        public = [pair for pair in stay if pair[0] not in model.secret]
        return automaton(stay, free, k), automaton(public, model.moves(model.secret), None)
    reach = [(state, other) for state in range(size) for other in model.closure(state)]
    return (
        automaton([pair for pair in reach if pair[1] in model.secret], free, k),
        automaton([pair for pair in reach if pair[1] not in model.secret], free, None),
    )


def decide(claims: Any, alibis: Any, reduce: bool, answer: Connection) -> None:
    start = time.process_time()
    if reduce:
        claims, alibis = mata.reduce(claims), mata.reduce(alibis)
    is_included = mata.is_included(claims, alibis, params={"algorithm": "antichains"})
    answer.send(Result(is_included, time.process_time() - start))


def time_mata(claims: Any, alibis: Any, cap: float) -> Result:
    best = Result(None, cap)
    for reduce in False, True:
        reader, writer = multiprocessing.Pipe(duplex=False)
        child = multiprocessing.get_context("fork").Process(target=decide, args=(claims, alibis, reduce, writer))
        child.start()
        if reader.poll(best.seconds):
            best = min(best, reader.recv(), key=lambda result: result.seconds)
        child.kill()
        child.join()
    return best


def time_desc(desc: str, path: Path, cap: float) -> tuple[str, Result]:
    command = [desc, "check", "--format", "json", "--timeout", f"{cap}s", str(path)]
    times: list[float] = []
    while len(times) < 5 and sum(times) < 2:
        start = time.perf_counter()
        output = subprocess.run(command, capture_output=True, check=False).stdout
        times.append(time.perf_counter() - start)
    check = json.loads(output)["files"][0]["checks"][0]
    if check["verdict"] == "unknown":
        return check["property"], Result(None, cap)
    return check["property"], Result(check["verdict"] == "opaque", statistics.median(times))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("desc")
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--cap", type=float, default=10, help="seconds for each side")
    arguments = parser.parse_args()
    ratios, disagreements = [], 0
    for path in arguments.models:
        question, ours = time_desc(arguments.desc, path, arguments.cap)
        if not (words := re.fullmatch(r"\S+-step (weak|strong) ?(\d+)?", question)):
            sys.exit(f"{path}: the first check is `{question}`, not a weak or strong one")
        sides = encode(Model(arguments.desc, path), words[1] == "strong", int(words[2]) if words[2] else None)
        theirs = time_mata(*sides, arguments.cap)
        disagreements += {ours.is_opaque, theirs.is_opaque} == {True, False}
        ratios.append(theirs.seconds / ours.seconds)
        verdict = {True: "opaque", False: "leaks", None: "unknown"}[ours.is_opaque]
        times = [f"{'>' if side.is_opaque is None else ' '}{side.seconds:7.3f} s" for side in (ours, theirs)]
        print(f"{path.stem:13} {question:21} {verdict:8} desc {times[0]}  Mata {times[1]} {ratios[-1]:7.1f}x")
    print(f"geometric mean {statistics.geometric_mean(ratios):.1f}x; {disagreements} verdicts differ")
    sys.exit(bool(disagreements))


if __name__ == "__main__":
    main()
