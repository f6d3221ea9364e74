"""The `evtlab` command. Bad input gives a message and exit status 2."""

import argparse
import sys
from collections.abc import Sequence

from .. import __version__
from ..support.console import spell_out_everywhere
from ..support.errors import EVTError
from . import course, fit, homework, lecture


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    spell_out_everywhere()
    parser = argparse.ArgumentParser(prog="evtlab", description="A course on extreme value theory, and its fits.")
    parser.add_argument("--version", action="version", version=f"evtlab {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    course.add_commands(commands)
    lecture.add_command(commands)
    fit.add_command(commands)
    homework.add_commands(commands)
    options, extra = parser.parse_known_args(fit.joined(sys.argv[1:] if arguments is None else arguments))
    if extra and options.command != "lab":
        parser.error(f"unrecognised arguments: {' '.join(extra)}")
    try:
        return options.run(options, *extra)
    except (EVTError, OSError) as error:
        print(f"evtlab: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
