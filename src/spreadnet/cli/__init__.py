"""The `spreadnet` command: thin wrappers over the Python API.

Command modules import the numerical libraries inside their functions, so that `--help` stays quick.
"""

import io
import sys

from spreadnet.errors import InputError


def main() -> None:
    """Run the command line. Bad input ends in one line on standard error and status 2."""
    from spreadnet.cli.app import app

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
