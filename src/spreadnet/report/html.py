"""What every page shares: the templates, and figures embedded as images."""

from __future__ import annotations

import base64
import io
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from spreadnet._version import __version__
from spreadnet.model.settings import CHOICES
from spreadnet.report.wording import number, percent, short
from spreadnet.text import counted, printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Text stays text, so the browser's fonts draw any script. The salt makes the same figure give the same bytes.
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "spreadnet", "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"]}
# Matplotlib's settings and fonts are shared between threads.
_DRAWING = threading.RLock()


def _shown(value: Any) -> Any:
    """No value on a page can hold a control or bidi character."""
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _with_flags(text: str) -> Markup:
    """A message with its command-line flags set as code, so that no line breaks inside one."""
    values = "|".join(["free", *(value for choices in CHOICES.values() for value in choices)])
    parts = re.split(rf"(?<![\w-])(--[a-z][a-z-]*(?: (?:{values})\b)?)", printable(text))
    return Markup().join(Markup("<code>{}</code>").format(part) if i % 2 else part for i, part in enumerate(parts))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("spreadnet.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": number,
        "percent": percent,
        "counted": counted,
        "short": short,
        "flags": _with_flags,
    }
    environment.globals["version"] = __version__
    return environment


def render_template(name: str, **values: Any) -> str:
    """Fill a file of `templates/`. Every value is escaped. Filters: `number, percent, counted, short, flags`."""
    return _environment().get_template(name).render(**values)


@contextmanager
def page_style() -> Iterator[None]:
    """Draw with matplotlib's own defaults, whatever the user's are, and put the user's back afterwards."""
    import matplotlib.style

    with _DRAWING, matplotlib.style.context(["default", _STYLE]):
        yield


def embed_figure(figure: Figure) -> str:
    """A `data:` address for the `src` of an image. Inside an image, SVG can neither run nor fetch anything."""
    stream = io.BytesIO()
    with page_style():
        figure.savefig(stream, format="svg", dpi=170, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return "data:image/svg+xml;base64," + base64.b64encode(stream.getvalue()).decode()
