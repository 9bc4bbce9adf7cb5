"""Times a sweep of small automata, and the building of a large one, beside baselines in plain Python.

DESops is not on PyPI. So the sweep's baseline follows its published method for current-state opacity, which is to build
the whole observer and test each estimate, on dictionaries and frozensets. The two must agree on every verdict.
"""

import argparse
import random
import time
from collections import defaultdict
from collections.abc import Callable
from typing import TypeVar

import desc_opacity as desc
import networkx

Triples = list[tuple[int, str, int]]
T = TypeVar("T")

STATES = 20
SECRET = frozenset(range(1, 6))
HIDDEN = "u"


def random_triples(generator: random.Random, states: int, each: int) -> Triples:
    sources = (source for source in range(states) for _ in range(each))
    return [(source, generator.choice("abc" + HIDDEN), generator.randrange(states)) for source in sources]


def is_opaque(triples: Triples) -> bool:
    model = desc.automaton(triples, initial=[0], secret=SECRET, unobservable=[HIDDEN], events=[HIDDEN])
    result = model.check("current-state")
    if result.verdict == "unknown":
        raise RuntimeError(result.explanation)
    return result.passed


def is_opaque_by_observer(triples: Triples) -> bool:
    targets: defaultdict[tuple[int, str], set[int]] = defaultdict(set)
    for source, event, target in triples:
        targets[source, event].add(target)

    def closed(states: set[int]) -> frozenset[int]:
        waiting = list(states)
        while waiting:
            new = targets[waiting.pop(), HIDDEN] - states
            states |= new
            waiting += new
        return frozenset(states)

    waiting = [closed({0})]
    estimates = set(waiting)
    while waiting:
        estimate = waiting.pop()
        for event in "abc":
            following = closed({target for state in estimate for target in targets[state, event]})
            if following and following not in estimates:
                estimates.add(following)
                waiting.append(following)
    return not any(estimate <= SECRET for estimate in estimates)


def in_networkx(triples: Triples) -> "networkx.MultiDiGraph[int]":
    graph: networkx.MultiDiGraph[int] = networkx.MultiDiGraph()
    graph.add_edges_from((source, target, {"label": event}) for source, event, target in triples)
    return graph


def timed(work: Callable[[], T]) -> tuple[float, T]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def row(task: str, ours: float, baseline: str, theirs: float) -> None:
    print(f"| {task} | {ours:.2f} s | {baseline} | {theirs:.2f} s | {theirs / ours:.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--automata", type=int, default=10_000)
    parser.add_argument("--transitions", type=int, default=1_000_000)
    arguments, generator = parser.parse_args(), random.Random(1)
    print("| task | `desc` | baseline | its time | ratio |\n| --- | ---: | --- | ---: | ---: |")

    sweep = [random_triples(generator, STATES, 3) for _ in range(arguments.automata)]
    ours, verdicts = timed(lambda: list(map(is_opaque, sweep)))
    theirs, expected = timed(lambda: list(map(is_opaque_by_observer, sweep)))
    if verdicts != expected:
        raise SystemExit("the verdicts differ")
    task = f"build and check {len(sweep):,} automata of {STATES} states; {verdicts.count(False):,} leak"
    row(task, ours, "the whole observer in plain Python", theirs)

    large = random_triples(generator, arguments.transitions // 5, 5)
    ours, _ = timed(lambda: desc.automaton(large, initial=[0]))
    theirs, _ = timed(lambda: in_networkx(large))
    row(f"build one of {len(large):,} transitions", ours, "a `MultiDiGraph` of networkx", theirs)


if __name__ == "__main__":
    main()
