"""Times `desc fix`, and its supervisor beside libFAUDES' synthesis: compare.py DESC

desc is charged its whole process, which includes minimising and checking the fix. libFAUDES is
charged only its call of `SupConClosed`, on automata that are already built.
"""

from __future__ import annotations

import argparse
import json
import resource
import subprocess
import time
from pathlib import Path
from typing import Any

import faudes  # type: ignore[import-not-found,import-untyped,unused-ignore]

HERE = Path(__file__).parent
RUNS = 3
MOVES = {"north": (0, -1), "south": (0, 1), "west": (-1, 0), "east": (1, 0)}
BLOCKABLE = ["south", "west", "east"]


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def time_fix(desc: str, model: str, *options: str) -> tuple[float, Any]:
    """The least processor time of a few runs, and the report."""
    times = []
    for _ in range(RUNS):
        start = children_seconds()
        done = subprocess.run(
            [desc, "fix", HERE / model, "--format", "json", *options], capture_output=True, check=True
        )
        times.append(children_seconds() - start)
    return min(times), json.loads(done.stdout)


def floor(side: int, has_secrets: bool) -> Any:
    """The grid as a generator. Without its secret tiles it is the specification."""
    generator = faudes.Generator()
    generator.StateNamesEnabled(False)
    events = {name: generator.InsEvent(name) for name in MOVES}
    tiles = [(x, y) for x in range(side) for y in range(side) if has_secrets or (x % 3, y % 3) != (1, 1)]
    states = {tile: generator.InsState() for tile in tiles}
    generator.SetInitState(states[0, 0])
    for (x, y), state in states.items():
        for name, (dx, dy) in MOVES.items():
            if (x + dx, y + dy) in states:
                generator.SetTransition(state, events[name], states[x + dx, y + dy])
    return generator


def time_faudes(side: int) -> tuple[float, int]:
    """The least processor time of a few runs, and the states of the supervisor."""
    plant, specification, controllable = floor(side, True), floor(side, False), faudes.EventSet()
    for name in BLOCKABLE:
        controllable.Insert(name)
    times = []
    for _ in range(RUNS):
        supervisor, start = faudes.Generator(), time.process_time()
        faudes.SupConClosed(plant, controllable, specification, supervisor)
        times.append(time.process_time() - start)
    return min(times), supervisor.Size()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("desc")
    desc = parser.parse_args().desc

    ours, report = time_fix(desc, "grid.des", "--const", "N=400", "--by", "control", "--using", ",".join(BLOCKABLE))
    theirs, states = time_faudes(400)
    print(f"control, N = 400: desc {ours:.3f} s, {report['machine']['states']} states")
    print(f"             libFAUDES {theirs:.3f} s, {states} states; ratio {theirs / ours:.1f}")
    for side in 30, 100:
        seconds, report = time_fix(desc, "grid.des", "--const", f"N={side}", "--by", "insertion")
        print(f"insertion, N = {side}: {seconds:.3f} s, {report['machine']['states']} states")
    seconds, report = time_fix(desc, "building.des", "--by", "hiding")
    print(f"hiding: {seconds:.3f} s, {len(report['hide'])} of 40 sensors, best: {report['best']}")


if __name__ == "__main__":
    main()
