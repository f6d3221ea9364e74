"""`evtlab lecture`: present a lecture, or write its handout."""

import argparse
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..support.errors import EVTError
from ..support.files import write_new

KEYS = "The arrow keys turn the slides. F fills the screen, and N opens your notes. Ctrl+C here ends the lecture."


def add_command(commands: Any) -> None:
    """Add it to the parser's commands."""
    about = "present a lecture in the browser, with its explorers alive"
    parser = commands.add_parser("lecture", help=about, description=about)
    parser.add_argument("lecture", help="a chapter's number, such as 5; 5b for its second lecture; or a .md file")
    parser.add_argument("--handout", type=Path, metavar="FILE", help="write the slides to one HTML file instead")
    parser.add_argument("--notes", type=Path, metavar="FILE", help="write the speaker's notes to one instead")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument("--port", type=int, default=0, help="by default, any free one")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    """Serve the slides until Ctrl+C, or write the files."""
    from ..lecturing import script
    from ..lecturing.pages import Deck
    from ..lecturing.server import LectureServer

    path = script.find(options.lecture, Path.cwd())
    files = {file: page for file, page in ((options.handout, Deck.handout), (options.notes, Deck.notes)) if file}
    for file in files:
        if file.exists() or file.suffix.lower() not in (".html", ".htm"):
            raise EVTError(f"{file} exists, or does not end in .html. Name a new file, such as handout.html.")
    if not 0 <= options.port < 65536:
        raise EVTError("--port must be from 0 to 65535.")
    print(f"Preparing {path} ...", flush=True)
    deck = Deck(script.read(path))
    for file, page in files.items():
        write_new(file, page(deck).encode())
        print(f"Wrote {file}. For a PDF, print it from a browser.")
    if files:
        return 0
    with LectureServer(deck, options.port) as server, suppress(KeyboardInterrupt):
        print(f"{deck.lecture.title}\n{server.url}\n{KEYS}", flush=True)
        if not options.no_browser:
            threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()  # some browsers block
        server.serve_forever()
    return 0
