"""The simulator beside igraph and EoN (the `bench` extra), and the wait before a command starts work."""

import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import spreadnet as sn
from benchmarks.common import report

SIZE, MU = 1_000_000, 6
_COMMAND = [sys.executable, "-m", "spreadnet"]


def simulation(data: Path | None) -> None:
    import EoN
    import igraph
    import networkx

    sn.simulate(10, seed=1)
    began = time.process_time()
    sn.simulate(SIZE, MU, seed=1)
    own, began = time.process_time() - began, time.process_time()
    random.seed(1)
    edges = igraph.Graph.Barabasi(SIZE, MU).get_edgelist()
    generating = time.process_time() - began
    graph, began = networkx.Graph(edges), time.process_time()  # The conversion for EoN is not counted.
    EoN.fast_SIR(graph, 0.4, 0.0, initial_infecteds=[SIZE // 2])
    spreading = time.process_time() - began
    times = {"spreadnet, s": own, "igraph, s": generating, "EoN, s": spreading}
    report(f"{SIZE:,} people", times | {"ratio": (generating + spreading) / own})


def _fit_times(folder: str, environment: dict[str, str]) -> dict[str, float | bool]:
    """Seconds until the first sweep, which the first checkpoint marks, and until the end with the report."""
    output = Path(tempfile.mkdtemp(dir=folder))
    command = [*_COMMAND, "fit", f"{folder}/cases.csv", "-o", str(output), "--draws", "100", "--seed", "1"]
    began = time.perf_counter()
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as fit:
        while fit.poll() is None and not (output / "checkpoint.spreadnet").exists():
            time.sleep(0.02)
        sampling = time.perf_counter() - began
        said = fit.communicate()[1]
    return {
        "to sampling, s": sampling,
        "in all, s": time.perf_counter() - began,
        "says it compiles": "Compiling" in said,
    }


def startup(data: Path | None) -> None:
    began = time.perf_counter()
    subprocess.run([*_COMMAND, "--help"], check=True, capture_output=True)
    report("--help", {"s": time.perf_counter() - began})
    with tempfile.TemporaryDirectory() as folder:
        sn.simulate(400, 1.0, seed=1).to_frame().to_csv(f"{folder}/cases.csv", index=False)
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}
        report("first run", _fit_times(folder, environment))
        report("second run", _fit_times(folder, environment))
