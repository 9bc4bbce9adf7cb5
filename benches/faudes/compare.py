"""Times `check diagnosable` and `check nonblocking` beside libFAUDES: compare.py DESC [FAMILY...]

desc is charged the processor time of its whole process: it reads the file, and finds, replays and prints a witness.
libFAUDES is given automata that are already built, and is charged only for the verdict. For `nonblocking` it uses its
compositional method on a product, and for `diagnosable` it composes the automata and calls `IsEventDiagnosable`.
It is not tried on sizes beyond the first that it does not settle within the cap.
"""

from __future__ import annotations

import argparse
import multiprocessing
import resource
import subprocess
import tempfile
import time
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import faudes  # type: ignore[import-not-found,import-untyped,unused-ignore]
from plants import FAMILIES, Automaton, Plant

MOST_BYTES = 4 << 30


def generator(automaton: Automaton) -> Any:
    result = faudes.Generator()
    result.StateNamesEnabled(False)
    states = {state: result.InsState() for state in automaton.states()}
    for source, event, target in automaton.transitions:
        result.SetTransition(states[source], result.InsEvent(event), states[target])
    result.SetInitState(states[automaton.transitions[0][0]])
    for state in automaton.marked:
        result.SetMarkedState(states[state])
    return result


def is_nonblocking(generators: list[Any]) -> bool:
    if len(generators) == 1:
        return bool(faudes.IsNonblocking(generators[0]))
    vector = faudes.GeneratorVector()
    for each in generators:
        vector.Append(each)
    return bool(faudes.IsNonblocking(vector))


def is_diagnosable(plant: Plant, generators: list[Any]) -> bool:
    product = generators[0]
    for each in generators[1:]:
        larger = faudes.Generator()
        faudes.Parallel(product, each, larger)
        product = larger
    system, faults, kinds = faudes.System(product), faudes.EventSet(), faudes.FailureTypeMap()
    for event in plant.events():
        (system.ClrObservable if event in plant.faults + plant.hidden else system.SetObservable)(event)
    for fault in plant.faults:
        faults.Insert(fault)
    kinds.AddFailureTypeMapping("F", faults)
    return bool(faudes.IsEventDiagnosable(system, kinds))


def send_verdict(plant: Plant, cap: int, pipe: Connection) -> None:
    generators = [generator(automaton) for automaton in plant.automata]
    start = time.process_time()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (int(start) + cap + 1,) * 2)
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES,) * 2)
    holds = is_diagnosable(plant, generators) if plant.faults else is_nonblocking(generators)
    pipe.send((holds, time.process_time() - start))


def time_faudes(plant: Plant, cap: int) -> tuple[bool, float] | None:
    """The verdict and the processor time, or `None` if it runs out of time or memory."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.Process(target=send_verdict, args=(plant, cap, sender))
    process.start()
    process.join()
    return receiver.recv() if receiver.poll() else None


def time_desc(desc: str, plant: Plant) -> tuple[bool, float]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plant.des")
        path.write_text(plant.text())
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        done = subprocess.run([desc, "check", path], capture_output=True, text=True, check=False)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode not in (0, 1):
        raise SystemExit(done.stdout + done.stderr)
    return done.returncode == 0, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def compare(desc: str, family: str, is_flawed: bool, cap: int) -> None:
    (make, sizes), is_in_reach = FAMILIES[family], True
    for size in sizes:
        plant = make(size, is_flawed)
        holds, ours = time_desc(desc, plant)
        theirs = time_faudes(plant, cap) if is_in_reach else None
        if holds == is_flawed or theirs and theirs[0] != holds:
            raise SystemExit(f"a wrong verdict on {family} at size {size}")
        if theirs:
            beside = f"{theirs[1]:8.3f} s  {theirs[1] / ours:8.1f}"
        else:
            beside = "   gave up" if is_in_reach else ""
            is_in_reach = False
        print(f"{family:13}{'fails' if is_flawed else 'holds':6}{size:9,}{ours:8.3f} s  {beside}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("desc")
    parser.add_argument("families", nargs="*", help=f"any of {', '.join(FAMILIES)}; all by default")
    parser.add_argument("--cap", type=int, default=20, help="the seconds of processor time that libFAUDES may take")
    arguments = parser.parse_intermixed_args()
    print(f"{'family':19}{'size':>9}{'desc':>10}  {'libFAUDES':>10}  {'ratio':>8}")
    for family in arguments.families or FAMILIES:
        for is_flawed in False, True:
            compare(arguments.desc, family, is_flawed, arguments.cap)


if __name__ == "__main__":
    main()
