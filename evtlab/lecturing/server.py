"""Serving one lecture on loopback, under a secret path."""

import json
import secrets
import threading
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from .pages import Deck

LONGEST_REQUEST = 10_000  # bytes


class LectureServer(ThreadingHTTPServer):
    """`url` shows the slides, and `url + "notes"` the notes. A POST to `url + NUMBER` moves that slide's explorer."""

    def __init__(self, deck: Deck, port: int = 0) -> None:
        self.deck = deck
        self.prefix = f"/{secrets.token_urlsafe(12)}/"
        self.drawing = threading.Lock()
        super().__init__(("127.0.0.1", port), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}{self.prefix}"


class _Handler(BaseHTTPRequestHandler):
    server: LectureServer
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True  # or each step of a slider would wait 40 ms

    def do_GET(self) -> None:
        deck = self.server.deck
        page = {self.server.prefix: deck.slides, f"{self.server.prefix}notes": deck.notes}.get(self.path)
        if page is None:
            self.send_error(HTTPStatus.NOT_FOUND, "Open the address that `evtlab lecture` printed")
            return
        with self.server.drawing:
            content = page()
        self._send(content, "text/html")

    def do_POST(self) -> None:
        stage = {f"{self.server.prefix}{n}": stage for n, stage in self.server.deck.stages.items()}.get(self.path)
        if stage is None:
            self.send_error(HTTPStatus.NOT_FOUND)
            return
        try:
            request = json.loads(self.rfile.read(min(int(self.headers["Content-Length"]), LONGEST_REQUEST)))
            with self.server.drawing:
                if request.get("reset"):
                    stage.reset()
                stage.move(request.get("places", {}), hurried=request.get("hurried", False))
                answer = stage.state(sharp=request.get("sharp", False))
        except Exception as error:  # the slide shows it, and the lecture goes on
            answer = {"problem": f"{type(error).__name__}: {error}"}
        self._send(json.dumps(answer), "application/json")

    def _send(self, text: str, kind: str) -> None:
        content = text.encode()
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        self.send_header("Content-Length", str(len(content)))
        self.send_header("Referrer-Policy", "no-referrer")
        self.end_headers()
        self.wfile.write(content)

    def handle(self) -> None:
        with suppress(ConnectionError):  # the page was closed or reloaded
            super().handle()

    def log_message(self, *_: Any, **__: Any) -> None:
        """Keep the terminal quiet."""
