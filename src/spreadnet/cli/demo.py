"""`spreadnet demo`."""

from pathlib import Path
from typing import Annotated

from spreadnet.cli.groups import option
from spreadnet.cli.show import print_fit
from spreadnet.text import printable


def demo(
    output: Annotated[
        Path, option("--output", "DIR", "The folder for the results (default spreadnet-demo).", None, "-o")
    ] = Path("spreadnet-demo"),
) -> None:
    """Simulate a cascade, fit it, and show the truth beside the estimates."""
    import spreadnet as sn
    from spreadnet.data.spreadsheet import csv_bytes
    from spreadnet.posterior.folder import claim, write_files
    from spreadnet.sampler.progress import compile_notice

    claim(output)
    with compile_notice(quiet=False):
        cascade = sn.simulate(size=300, mu=1.5, beta=0.4, seed=1)
    fitted = sn.fit(cascade, seed=1, output=output)
    write_files(output, {"cascade.csv": csv_bytes(cascade.to_frame())})
    print_fit(fitted, checks=True, truth=cascade.truth)
    print(f"\nWrote {printable(output / 'report.html')}, and the simulated data as cascade.csv beside it.")
