"""Times the default engine beside each single method: compare.py DESC [MODEL.des…].

Each model has a size N and a flaw FLAWED. N is doubled until no engine gives a verdict within the cap. The exit
status is 1 if the default ever takes more than three times as long as the best single method, plus 0.2 s.
"""

import argparse
import math
import subprocess
import sys
import time
from pathlib import Path

METHODS = ["explicit", "modular", "symbolic"]
FAMILIES = Path(__file__).parent.parent / "products" / "families"
FACTOR, SLACK = 3, 0.2


def seconds(desc: str, model: Path, size: int, is_flawed: bool, engine: str, cap: float) -> float:
    """Wall time to a verdict, or infinity."""
    constants = ["-D", f"N={size}", "-D", f"FLAWED={str(is_flawed).lower()}"]
    command = [desc, "check", str(model), "--format", "short", "--engine", engine, *constants]
    start = time.perf_counter()
    try:
        status = subprocess.run(command, capture_output=True, timeout=cap, check=False).returncode
    except subprocess.TimeoutExpired:
        return math.inf
    return time.perf_counter() - start if status in (0, 1) else math.inf


def cell(time_taken: float) -> str:
    return f"{time_taken:.2f} s" if math.isfinite(time_taken) else "–"


def compare(desc: str, model: Path, is_flawed: bool, sizes: list[int], cap: float) -> bool:
    """Prints a row for each size, and says whether the default kept up in all."""
    keeps_up = True
    for size in sizes:
        default = seconds(desc, model, size, is_flawed, "auto", FACTOR * cap + SLACK)
        # A method that is slower than the default cannot show it up, so it is not waited for long.
        singles = [seconds(desc, model, size, is_flawed, method, min(cap, default + SLACK)) for method in METHODS]
        best = min(singles)
        if math.isinf(default) and math.isinf(best):
            break
        is_within = default <= FACTOR * best + SLACK
        keeps_up &= is_within
        name = f"{model.stem} {size}{', flawed' if is_flawed else ''}"
        ratio = f"{default / best:.1f}" if math.isfinite(best) else "–"
        cells = [name, cell(default), *map(cell, singles), ratio + ("" if is_within else " too slow")]
        print(f"| {' | '.join(cells)} |", flush=True)
    return keeps_up


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("desc")
    parser.add_argument("models", nargs="*", type=Path, default=sorted(FAMILIES.glob("*.des")))
    parser.add_argument("--sizes", type=int, nargs="+", default=[2**power for power in range(2, 15)])
    parser.add_argument("--cap", type=float, default=3, help="seconds for a single method")
    arguments = parser.parse_intermixed_args()
    print(f"| model | default | {' | '.join(METHODS)} | default / best |\n| --- |{' ---: |' * 5}")
    results = [
        compare(arguments.desc, model, is_flawed, arguments.sizes, arguments.cap)
        for model in arguments.models
        for is_flawed in (False, True)
    ]
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
