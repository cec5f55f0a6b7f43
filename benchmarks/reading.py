"""CPU time of `spreadnet check` on large files, beside `pandas.read_csv` on the same files, and of `--help`.

Run with `python benchmarks/reading.py [ROWS]`, on Unix. Each figure is a whole process, start-up included.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd


def tables(rows: int) -> dict[str, pd.DataFrame]:
    """Shuffled random trees with text ids, in which 1% of rows repeat an id."""
    rng = np.random.default_rng(1)
    position = np.arange(rows)
    seconds = np.cumsum(rng.integers(0, 30, rows))

    def cascades(size: int) -> pd.DataFrame:
        within = position % size
        parents = position - within + (rng.random(rows) * within).astype(int)
        repeats = (rng.random(rows) < 0.01) & (within > 0)
        ids = np.char.add("user", np.where(repeats, parents, position).astype(str))
        infectors = np.where(within > 0, ids[parents], "")
        frame = pd.DataFrame({"cascade": position // size, "id": ids, "time": seconds / 100, "infector": infectors})
        return frame.sample(frac=1, random_state=1)

    one = cascades(rows).drop(columns="cascade")
    stamps = np.datetime64("2024-01-01T00:00:00") + seconds[one.index]
    return {
        "one cascade, numbers": one,
        "one cascade, ISO timestamps": one.assign(time=stamps.astype(str)),
        "cascades of 200, numbers": cascades(200),
    }


def cpu_seconds(*arguments: str) -> float:
    """User and system time of a Python process with these arguments."""
    before = os.times()
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def main() -> None:
    rows = int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000
    print(f"--help: {min(cpu_seconds('-m', 'spreadnet', '--help') for _ in range(3)):.2f} s (best of 3)")
    print(f"{f'{rows:,} rows':<30} {'check':>8} {'read_csv':>9} {'ratio':>6}")
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "cases.csv")
        for name, frame in tables(rows).items():
            frame.to_csv(path, index=False)
            check = cpu_seconds("-m", "spreadnet", "check", path)
            plain = cpu_seconds("-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", path)
            print(f"{name:<30} {check:>6.1f} s {plain:>7.1f} s {check / plain:>6.1f}")


if __name__ == "__main__":
    main()
