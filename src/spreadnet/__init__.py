"""Infer how fast a cascade spreads, and the unseen network behind it.

The names in ``__all__`` are the public interface. They load on first use, so that the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from spreadnet._version import __version__
from spreadnet.errors import InputError

if TYPE_CHECKING:
    from spreadnet.data.cascade import Cascade
    from spreadnet.data.contacts import Contacts, read_contacts
    from spreadnet.data.read import read, read_many
    from spreadnet.model.simulation import Simulation, simulate, simulate_many
    from spreadnet.posterior.checks import Check
    from spreadnet.posterior.fit import Fit, load
    from spreadnet.posterior.forecast import Forecast
    from spreadnet.posterior.prediction import Prediction
    from spreadnet.workflow.batch import batch
    from spreadnet.workflow.comparison import Comparison, compare
    from spreadnet.workflow.fitting import fit

_HOMES = {
    "Cascade": "data.cascade",
    "Check": "posterior.checks",
    "Comparison": "workflow.comparison",
    "Contacts": "data.contacts",
    "Fit": "posterior.fit",
    "Forecast": "posterior.forecast",
    "Prediction": "posterior.prediction",
    "Simulation": "model.simulation",
    "batch": "workflow.batch",
    "compare": "workflow.comparison",
    "fit": "workflow.fitting",
    "load": "posterior.fit",
    "read": "data.read",
    "read_contacts": "data.contacts",
    "read_many": "data.read",
    "simulate": "model.simulation",
    "simulate_many": "model.simulation",
}

__all__ = [
    "Cascade",
    "Check",
    "Comparison",
    "Contacts",
    "Fit",
    "Forecast",
    "InputError",
    "Prediction",
    "Simulation",
    "__version__",
    "batch",
    "compare",
    "fit",
    "load",
    "read",
    "read_contacts",
    "read_many",
    "simulate",
    "simulate_many",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'spreadnet' has no attribute {name!r}")
    return getattr(import_module(f"spreadnet.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
