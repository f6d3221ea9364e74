"""`evtlab fit FILE`: from a file to return levels."""

import argparse
import io
import json
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..estimation.families import METHODS
from ..estimation.intervals.methods import METHODS as INTERVALS
from ..fitting.analysis import Study, study
from ..reporting import page, repeat
from ..reporting.whole_study import for_terminal
from ..series.cadence import SAMPLINGS
from ..series.reading import read_series
from ..series.reading.source import contents
from ..support.errors import IN_TERMINAL, EVTError, EVTWarning
from ..support.files import write_new
from . import imperfect

_READING: dict[str, dict[str, Any]] = {
    "column": {"help": "the values' column: its name, or its number counting from 1"},
    "time": {"nargs": "+", "metavar": "COLUMN", "help": 'the dates\' column or columns, or "none"'},
    "missing": {
        "nargs": "*",
        "action": "extend",
        "metavar": "CODE",
        "help": "what marks a missing value; alone: no code",
    },
    "day_first": {"action": argparse.BooleanOptionalAction, "help": "01/02/2003 is 1 February, or 2 January"},
    "decimal": {"choices": [".", ","], "metavar": "MARK", "help": "the decimal mark: . or ,"},
    "separator": {"help": 'one character, "tab" or "space"'},
    "encoding": {"help": "such as cp1250"},
    "sheet": {"help": "a workbook's sheet or a zip archive's file, by name"},
    "table": {"type": int, "metavar": "N", "help": "which of several tables in the file, counting from 1"},
    "where": {
        "nargs": "?",
        "action": "append",
        "metavar": "COLUMN=VALUE",
        "help": "keep only these rows, as in STATION=Elm; may be repeated; alone: every row",
    },
    "replace": {
        "action": "append",
        "metavar": "WORD=NUMBER",
        "help": "read a word as a number, as in T=0; may be repeated",
    },
}
_BLOCKS: dict[str, dict[str, Any]] = {
    "block_size": {"type": int, "metavar": "N", "help": "blocks of N values instead of years"},
    "year_start_month": {"type": int, "metavar": "M", "help": "10 for water years from October"},
    "months": {"nargs": "+", "metavar": "M", "help": "one season only, such as 12 1 2"},
    "min_coverage": {"type": float, "metavar": "SHARE", "help": "drop a block that is less observed (default 0.9)"},
    "keep": {"nargs": "+", "metavar": "YEAR", "help": "keep these years, however poorly observed"},
    "blocks_per_year": {"type": float, "metavar": "N", "help": "12 for monthly maxima; periods are then in years"},
}
_PEAKS: dict[str, dict[str, Any]] = {
    "threshold": {"type": float, "metavar": "U", "help": "fit a GPD to the values beyond U"},
    "k": {"type": int, "help": "or to the K most extreme"},
    "obs_per_year": {"type": float, "metavar": "N", "help": "needed if there are no dates"},
    "years": {"type": float, "metavar": "N", "help": "the observed time, if you know it"},
    "run_length": {"metavar": "R", "help": "fit cluster peaks only; a count, or a duration such as 3D"},
}
_FITTING: dict[str, dict[str, Any]] = {
    "minima": {"action": "store_true", "help": "study the low extremes"},
    "method": {"choices": list(METHODS), "help": "default mle"},
    "xi": {"type": float, "help": "hold the shape fixed; 0 is the Gumbel or exponential fit"},
    "sampling": {"choices": SAMPLINGS, "help": "whether absent dates are gaps (regular) or quiet (events)"},
    "periods": {"nargs": "+", "metavar": "T", "help": "return periods (default 10 50 100)"},
    "interval": {"choices": INTERVALS, "metavar": "METHOD", "help": ", ".join(INTERVALS)},
    "confidence_level": {"type": float, "metavar": "LEVEL", "help": "default 0.95"},
}
_SWITCHES = {"day_first=True": "--day-first", "day_first=False": "--no-day-first", "missing=[]": "--missing alone"}
_GROUPS = {
    "reading": _READING,
    "block maxima": _BLOCKS,
    "peaks over a threshold": _PEAKS,
    "fitting": _FITTING,
    "rounded, censored or historical values": imperfect.FLAGS,
}


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def add_command(commands: Any) -> None:
    """Add `fit` to the parser's commands."""
    about = "fit block maxima, or with --threshold the peaks, of one column of a file"
    parser = commands.add_parser("fit", help=about, description=about)
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, aligned text, xlsx or ods; - for standard input")
    for title, flags in _GROUPS.items():
        group = parser.add_argument_group(title)
        for name, settings in flags.items():
            group.add_argument(_flag(name), **settings)
    output = parser.add_argument_group("output")
    output.add_argument("--plot", type=Path, metavar="FILE.png", help="save the diagnostic panel to a new file")
    output.add_argument("--report", type=Path, metavar="FILE.html", help="save a whole study as one new page")
    output.add_argument("--json", action="store_true", help="print JSON; a limit that does not exist is null")
    parser.set_defaults(run=run)


def joined(arguments: Sequence[str]) -> list[str]:
    """The arguments, with a value such as -1e-3, -9,-99 or -1=0 tied to its flag: argparse would take it for a flag."""
    found: list[str] = []
    for argument in arguments:
        if re.match(r"-\.?\d.*[e,=]", argument) and found and re.fullmatch(r"--[a-z-]+", found[-1]):
            found[-1] += f"={argument}"
        else:
            found.append(argument)
    return found


def run(options: argparse.Namespace) -> int:
    """Read, fit and print. Warnings go to standard error, and they and errors name flags instead of arguments."""
    if options.plot and options.plot.exists():
        raise EVTError(f"{options.plot} exists already, and is left as it is. Give --plot a new name.")
    if options.report:
        page.refuse_unless_new(options.report, "--report")
        if options.plot and options.plot.resolve() == options.report.resolve():
            raise EVTError("--plot and --report name the same file. Give each its own.")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", EVTWarning)
        before = IN_TERMINAL.set(True)
        try:
            source = contents(sys.stdin.buffer) if options.file == "-" else options.file  # --censored reads it again
            series = read_series(source, **_given(options, _READING))
            print(*series.attrs["notes"], sep="\n", file=sys.stderr if options.json else sys.stdout)
            given = _given(options, _BLOCKS | _PEAKS | _FITTING)
            given |= imperfect.arguments(options, series, source, _given(options, _READING))
            result = study(series, **given)
            messages = [_in_flags(str(warning.message)) for warning in caught]
            print(json.dumps(result.to_dict() | {"warnings": messages}, indent=2) if options.json else result)
            if options.plot:
                _save_plot(result, options.plot)
            if options.report:
                _save_report(series, given, options, [str(warning.message) for warning in caught])
        except EVTError as error:
            raise EVTError(_in_flags(str(error))) from None
        finally:
            IN_TERMINAL.reset(before)
            for message in dict.fromkeys(str(warning.message) for warning in caught):
                print(f"evtlab: warning: {_in_flags(message)}", file=sys.stderr)
    return 0


def _given(options: argparse.Namespace, flags: dict[str, Any]) -> dict[str, Any]:
    """The flags that were used, as the functions want them."""
    given = {name: getattr(options, name) for name in flags if getattr(options, name) is not None}
    for name in given.keys() & {"periods", "months", "missing", "keep"}:
        given[name] = [part for word in given[name] for part in word.split(",") if part]
        try:
            given[name] = given[name] if name == "missing" else [float(part) for part in given[name]]
        except ValueError:
            raise EVTError(f"{name}= takes numbers, not {' '.join(given[name])!r}.") from None
    if "time" in given:
        words = [part for word in given["time"] for part in re.split(r",(?=\S)", word)]
        given["time"] = False if words == ["none"] else words
    if given.get("run_length", "").isdecimal():
        given["run_length"] = int(given["run_length"])
    if "separator" in given:
        given["separator"] = {"tab": "\t", "\\t": "\t", "space": " "}.get(given["separator"], given["separator"])
    for name in given.keys() & {"where", "replace"}:
        given[name] = _as_dict(name, given[name])
    return given


def _as_dict(name: str, words: list[str | None]) -> dict[str, Any]:
    """The words of --where or --replace. A column that is named twice gets both of its values."""
    found: dict[str, Any] = {}
    for word in filter(None, words):
        left, mark, right = word.partition("=") if name == "where" else word.rpartition("=")
        if not mark:
            raise EVTError(f"{_flag(name)} takes {_READING[name]['metavar']}, not {word!r}.")
        found[left] = [*found.get(left, []), right] if name == "where" else right
    return found


def _in_flags(message: str) -> str:
    """`Pass decimal=","` becomes `Pass --decimal ","`. What stands in quotes is the user's own text, and is left."""

    def rewritten(found: re.Match[str]) -> str:
        if not found["name"]:
            return _SWITCHES.get(found[0], found[0])
        return _flag(found["name"]) + (" " if found["value"] else "")

    quoted = r"""(?<!\w)'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
    names = "|".join(name for flags in _GROUPS.values() for name in flags)
    argument = rf"""(?<![^\s(])(?P<name>{names})=(?=(?P<value>[\w"'-])?)"""
    return re.sub("|".join([quoted, *map(re.escape, _SWITCHES), argument]), rewritten, message)


def _save_report(series: Any, given: dict[str, Any], options: argparse.Namespace, warned: list[str]) -> None:
    fitting = _BLOCKS | _PEAKS | _FITTING | imperfect.FLAGS
    found = for_terminal(
        series,
        given,
        file=options.file,
        reading=_given(options, _READING),
        command=repeat.command(options.file, vars(options), _READING | fitting),
        warned=warned,
        in_flags=_in_flags,
        censored_code=imperfect.censored_code(options, _given(options, _READING)),
    )
    found.to_html(options.report)
    print(f"The report is in {options.report}.", file=sys.stderr)


def _save_plot(result: Study, path: Path) -> None:
    import matplotlib

    matplotlib.use("Agg")
    from ..plots.style import STYLE

    picture = io.BytesIO()
    with matplotlib.rc_context(STYLE):
        figure = result.fit.plot()
        kind = path.suffix[1:].lower() or "png"
        if kind not in ("png", "pdf", "svg", "jpg", "jpeg"):
            raise EVTError(f"--plot writes png, pdf, svg or jpg, not {kind}.")
        figure.savefig(picture, format=kind, dpi=120)
    write_new(path, picture.getvalue())
