"""How often `compare` picks the network that generated a cascade of 400."""

from typing import Any

import spreadnet as sn
from studies.common import parser, run_jobs, show


def work(network: str, number: int, size: int) -> dict[str, Any]:
    """Both networks have a mean degree of about 8."""
    density = {"mu": 4.0} if network == "pa" else {"p": 8 / (size - 1)}
    cascade = sn.simulate(size, network=network, seed=number, **density)
    found = sn.compare(cascade, checks=False, seed=number, cores=1, quiet=True)
    top = found.table.groupby("network")["score"].max()
    return {
        "right network": found.best["network"] == network,
        "right model": found.best == {"network": network, "source": "none", "rates": "equal"},
        "top score has the right network": top.idxmax() == network,
        "lead": 2 * top[network] - top.sum(),
    }


def main() -> None:
    options = parser(__doc__).parse_args()
    count, size = (1, 40) if options.quick else (10, 400)
    jobs = [{"network": network, "number": i, "size": size} for i in range(count) for network in ("pa", "bernoulli")]
    table = run_jobs("comparison", work, jobs, options)
    how = {name: "median" if name == "lead" else "sum" for name in table.columns[3:]}
    show(f"Of {count} cascades of {size} from each network", table.groupby("network").agg(how))


if __name__ == "__main__":
    main()
