"""`spreadnet simulate`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from spreadnet.cli.flags import Network, Rates, Seed, Source
from spreadnet.cli.groups import FlagGroup, option, with_flag_groups
from spreadnet.errors import InputError
from spreadnet.text import counted, printable

_MODEL, _DATA = "The model", "What is observed"


@dataclass
class SimulationFlags(FlagGroup):
    """The keywords of `spreadnet.simulate`."""

    size: Annotated[
        int | None,
        option("--size", "N", "People (default 400), or with --population the cases to stop at.", _MODEL),
    ] = None
    mu: Annotated[float | None, option("--mu", "MU", "Contacts that each newcomer makes (default 2).", _MODEL)] = None
    beta: Annotated[float | None, option("--beta", "BETA", "The infection rate (default 0.4).", _MODEL)] = None
    network: Network = None
    gamma: Annotated[float | None, option("--gamma", "VALUE", "The weight of recency (default 0).", _MODEL)] = None
    p: Annotated[float | None, option("--p", "P", "The Bernoulli graph's edge probability.", _MODEL)] = None
    rates: Rates = None
    spreader_shape: Annotated[float | None, option("--spreader-shape", "K", "Default 1.", _MODEL)] = None
    recipient_shape: Annotated[float | None, option("--recipient-shape", "K", "Default 1.", _MODEL)] = None
    source: Source = None
    outside_rate: Annotated[
        float | None, option("--outside-rate", "RATE", "Default beta/40, or beta for a broadcast.", _MODEL)
    ] = None
    decay_time: Annotated[float | None, option("--decay-time", "TIME", "Default 1/beta.", _MODEL)] = None
    decay_power: Annotated[float | None, option("--decay-power", "POWER", "Default 1.", _MODEL)] = None
    rise_time: Annotated[float | None, option("--rise-time", "TIME", "By default there is no rise.", _MODEL)] = None
    population: Annotated[
        int | None, option("--population", "N", "People in all. Only the cases are then listed.", _DATA)
    ] = None
    observed_until: Annotated[float | None, option("--observed-until", "TIME", "When observation stops.", _DATA)] = None
    resolution: Annotated[float | None, option("--resolution", "STEP", "Round times down to this step.", _DATA)] = None
    seed: Seed = None


@with_flag_groups
def simulate(
    output: Annotated[Path, option("--output", "FILE", "The CSV file for the cases.", None, "-o")],
    model: SimulationFlags,
    network_out: Annotated[Path | None, option("--network-out", "FILE", "A CSV file for the true network.")] = None,
    cascades: Annotated[int, option("--cascades", "N", "How many cascades on the one network.", _MODEL)] = 1,
) -> None:
    """Simulate a network and a cascade on it."""
    import pandas as pd

    from spreadnet.data.spreadsheet import csv_bytes
    from spreadnet.model.request import new_seed
    from spreadnet.model.simulation import simulate_many
    from spreadnet.posterior.folder import write_file
    from spreadnet.sampler.progress import compile_notice

    if network_out is not None and network_out.resolve() == output.resolve():
        raise InputError("--network-out and --output name the same file")
    keywords = {"seed": new_seed()} | model.keywords()
    with compile_notice(quiet=False):
        made = simulate_many(cascades, **keywords)  # type: ignore[arg-type]
    table = pd.concat([each.to_frame().assign(cascade=each.name) for each in made])
    write_file(output, csv_bytes(table[["cascade"] * (cascades > 1) + ["id", "time", "infector"]]))
    if network_out is not None:
        write_file(network_out, csv_bytes(made[0].edges()))
    cases = counted(sum(each.cases for each in made), "case")
    print(f"Wrote {cases} to {printable(output)}, with seed {keywords['seed']}.")
    if cascades == 1 and made[0].observed_until is not None:
        population = f" --population {model.population}" if model.population else ""
        print(f"Fit it with --observed-until {made[0].observed_until!r}{population}")
