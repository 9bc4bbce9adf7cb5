"""Times `check leakage` beside Storm, and then alone at sizes that Storm cannot list: compare.py DESC

desc is charged its whole process, in which it finds both figures and the most telling outcomes. Storm is charged only
for building its model and solving it, and not for the sums that turn its chances into bits.
"""

from __future__ import annotations

import argparse
import json
import math
import os
import subprocess
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import prism
import stormpy  # type: ignore[import-not-found,import-untyped,unused-ignore]
import stormpy.pomdp  # type: ignore[import-not-found,import-untyped,unused-ignore]

HERE = Path(__file__).parent
BESIDE_STORM = [
    ("cryptographers", {"N": 10}),
    ("election", {"N": 5}),
    ("exponent", {"N": 15}),
    ("keypad", {"N": 3, "LENGTH": 2}),
    ("crowd", {"N": 30}),
]
ALONE = [
    ("cryptographers", {"N": 300}),
    ("election", {"N": 16}),
    ("exponent", {"N": 256}),
    ("keypad", {"N": 20, "LENGTH": 4}),
    ("crowd", {"N": 400}),
]


def run_desc(desc: str, name: str, constants: dict[str, int]) -> tuple[float, float, int]:
    """The bits, the processor time and the most memory in MiB."""
    options = [f"-D{constant}={value}" for constant, value in constants.items()]
    command = [desc, "check", "--format", "json", *options, str(HERE / "channels" / f"{name}.des")]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout
        report = json.load(process.stdout)
        _, _, usage = os.wait4(process.pid, 0)
    return report["files"][0]["checks"][0]["leakage"]["bits"], usage.ru_utime + usage.ru_stime, usage.ru_maxrss >> 10


def build(text: str) -> tuple[Any, Any]:
    with tempfile.NamedTemporaryFile("w", suffix=".prism") as file:
        file.write(text)
        file.flush()
        program = stormpy.parse_prism_program(file.name)
    options = stormpy.BuilderOptions()
    options.set_build_state_valuations()
    options.set_build_choice_labels()
    options.set_build_all_labels()
    return program, stormpy.build_model(program, options=options)


def chain_bits(text: str) -> tuple[float, float]:
    """Storm gives the chance of each final state, which is the joint distribution of secret and outcome."""
    start = time.process_time()
    _, model = build(text)
    chances = stormpy.analysis.compute_steady_state_distribution(model)
    seconds = time.process_time() - start
    joint: dict[tuple[str, str], float] = defaultdict(float)
    for state in model.labeling.get_states("over"):
        values = json.loads(str(model.state_valuations.to_json(state)))
        seen = str([value for name, value in values.items() if name.startswith("o")])
        joint[str(values["s"]), seen] += chances[state]
    before: dict[str, float] = defaultdict(float)
    after: dict[str, float] = defaultdict(float)
    for (secret, seen), chance in joint.items():
        before[secret] += chance
        after[seen] = max(after[seen], chance)
    return math.log2(sum(after.values()) / max(before.values())), seconds


def keypad_bits(tries: int, length: int) -> tuple[float, float]:
    """Storm explores the POMDP's beliefs, all of them, for the best chance of a right guess."""
    start = time.process_time()
    program, model = build(prism.keypad(tries, length))
    goal = stormpy.parse_property('Pmax=? [F "right"]', context=program)
    result = stormpy.pomdp.verify_with_belief_unfolding(model, goal)
    assert result.completed_exploration
    return math.log2(result.value * 10**length), time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("desc")
    desc = parser.parse_args().desc
    # A child starts with its parent's size as its most memory, so these go first.
    for name, constants in ALONE:
        bits, seconds, memory = run_desc(desc, name, constants)
        print(f"{name:15} {constants!s:24} {bits:8.4f} bits  desc {seconds:6.3f} s, {memory} MiB")
    for name, constants in BESIDE_STORM:
        bits, seconds, _ = run_desc(desc, name, constants)
        size = constants["N"]
        if name == "keypad":
            storm_bits, storm_seconds = keypad_bits(size, constants["LENGTH"])
        else:
            storm_bits, storm_seconds = chain_bits(getattr(prism, name)(size))
        if abs(bits - storm_bits) > 1e-4:
            raise SystemExit(f"{name}: desc finds {bits} bits, and Storm {storm_bits}")
        times = f"desc {seconds:6.3f} s  Storm {storm_seconds:6.2f} s  ratio {storm_seconds / seconds:.0f}"
        print(f"{name:15} {constants!s:24} {bits:8.4f} bits  {times}")


if __name__ == "__main__":
    main()
