"""Text for an output that lacks some letters, as a pipe or a file on Windows does."""

import codecs
import io
import sys

SPELL_OUT = "evtlab-spell-out"  # the name of an error handler
_SPELLINGS = {"−": "-", "≠": "!=", "≥": ">=", "≤": "<=", "≈": "~", "✓": "[right]", "✗": "[wrong]", "·": "."}
_SPELLINGS |= {"ξ": "xi", "μ": "mu", "σ": "sigma", "ρ": "rho", "θ": "theta", "α": "alpha", "χ": "chi"}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    letters = error.object[error.start : error.end]
    return "".join(_SPELLINGS.get(letter, ascii(letter)[1:-1]) for letter in letters), error.end


codecs.register_error(SPELL_OUT, _spell_out)


def for_output(text: str) -> str:
    """The text, with any letter that `print` could not write spelt out."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, SPELL_OUT).decode(encoding)


def spell_out_everywhere() -> None:
    """Do the same to all that this process prints. Only a program may ask for that, not a library."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=SPELL_OUT)
