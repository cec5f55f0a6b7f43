"""Measure speed, memory and mixing, with the baselines in the same run. Run it on an otherwise idle machine.

Sections that need files from the `--data` folder (see docs/real-data.md) simulate stand-ins or are skipped without it.
"""

import argparse
from pathlib import Path

from benchmarks import mixing, sampling, scale, startup

SECTIONS = {
    "efficiency": sampling.efficiency,
    "options": sampling.options,
    "cores": sampling.cores,
    "mixing": mixing.starts,
    "simulation": startup.simulation,
    "startup": startup.startup,
    "population": scale.population,
    "real": scale.real,
    "scaling": scale.scaling,
    "largest": scale.largest,
}


def main() -> None:
    flags = argparse.ArgumentParser(description=__doc__)
    flags.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)} (default all)")
    flags.add_argument("--data", type=Path, help="a folder with bench/ and data/")
    options = flags.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        flags.error(f"no section {min(unknown)}")
    for name in options.sections or SECTIONS:
        print(f"\n== {name}", flush=True)
        SECTIONS[name](options.data)


if __name__ == "__main__":
    main()
