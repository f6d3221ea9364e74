"""Chapter 14: upload a file, and fit one of its columns. Controls bear the names that the package's messages use."""

import ast
import calendar
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from typing import Any

import ipywidgets as widgets
import pandas as pd
from matplotlib.figure import Figure

from ..estimation.families import METHODS
from ..fitting.analysis import Study, study
from ..series.cadence import SAMPLINGS
from ..series.reading import read_series, value_columns
from ..series.record import Record, as_record, is_dated, label_of
from ..support.course_files import ROOT
from ..support.errors import EVTError, EVTWarning
from .ch14_button import UploadButton, why_too_large
from .ch14_picture import draw
from .controls import choice, steps, switch
from .frame import Explorer, Move, Moved
from .own import attempt, thresholds
from .refining import InPieces, Pieces

BLOCKS, PEAKS = "blocks", "peaks over a threshold"
RUNS = (0, 1, 2, 3, 5, 7, 10, 14, 24, 48, 72, 120)
ALWAYS_SHOWN = ("column", "day_first", "decimal", "time", "sheet", "missing")
ON_DEMAND = ("table", "where", "replace")  # shown when a message names them
READING = (*ALWAYS_SHOWN, *ON_DEMAND)
ON_ITS_WAY = "The file is being received and read. If this message stays for minutes, run the cell again."
ONLY_FOR = {BLOCKS: ("year_start_month", "block_size"), PEAKS: ("threshold", "run_length", "obs_per_year")}


@contextmanager
def _collect(messages: list[str]) -> Iterator[None]:
    """Turn the package's warnings and its error into sentences."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", EVTWarning)
        try:
            yield
        except EVTError as error:
            messages.append(f"Error: {error}")
    messages.extend(dict.fromkeys(f"Warning: {warning.message}" for warning in caught))


def _paragraphs(lines: list[str], style: str = "") -> str:
    """Text, never markup. The classes keep MathJax from reading a user's dollar signs."""
    text = "<br>".join(map(escape, lines))
    return f'<div class="tex2jax_ignore mathjax_ignore" style="line-height: 1.4; {style}">{text}</div>'


def _menu(name: str, options: dict[str, Any]) -> widgets.Widget:
    return widgets.Dropdown(options=list(options.items()), description=name)


def _box(name: str, if_empty: str) -> widgets.Widget:
    return widgets.Text(description=name, placeholder=if_empty, continuous_update=False)


def _literal(box: widgets.Widget) -> Any:
    """A number or a dict, typed as in the message that asks for it. Nothing is run."""
    text = box.value.strip().removeprefix(f"{box.description}=")
    try:
        return ast.literal_eval(text) if text else None
    except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
        raise EVTError(f"{box.description} cannot be read. Type it like this: {box.placeholder}") from None


def _look_alike(one: pd.Series | None, other: pd.Series | None) -> bool:
    """Whether two readings give the same picture of the record."""
    if one is None or other is None:
        return False
    return bool(one.equals(other) and one.index.identical(other.index) and label_of(one) == label_of(other))


class OwnData(Explorer):
    """An explorer with a file behind it. `fields` holds every control; `record` and `result` are what it shows."""

    def __init__(self) -> None:
        self._uploads = UploadButton()
        self.fields = {
            "column": _menu("column", {}),
            "day_first": _menu("day_first", {"find out": "", "True: 31/12": True, "False: 12/31": False}),
            "decimal": _menu("decimal", {"find out": "", "point: 1.5": ".", "comma: 1,5": ","}),
            "time": _box("time", "the dates' column, or none"),
            "sheet": _box("sheet", "of a workbook"),
            "missing": _box("missing", "codes, or none"),
            "table": _box("table", "2"),
            "where": _box("where", '{"station": "Elm"}'),
            "replace": _box("replace", '{"T": 0}'),
            "model": choice("model", [BLOCKS, PEAKS]),
            "method": choice("method", METHODS),
            "sampling": choice("sampling", SAMPLINGS),
            "year_start_month": _menu("year_start_month", {calendar.month_name[m]: m for m in range(1, 13)}),
            "block_size": _box("block_size", "years, if dated"),
            "threshold": steps("threshold", [0], value=0),
            "run_length": steps("run_length", RUNS, value=0),
            "obs_per_year": _box("obs_per_year", "from the dates"),
            "minima": switch("minima", value=False),
        }
        for field in self.fields.values():
            field.style.description_width = "115px"
            field.layout.width = "456px" if isinstance(field, widgets.SelectionSlider) else "302px"
        self.about = widgets.HTML()
        self.messages = widgets.HTML()
        self.table = widgets.HTML()
        self.record: pd.Series | None = None
        self._result: Study | None = None
        self._neutral = {name: field.value for name, field in self.fields.items() if name != "threshold"}
        self._busy = False

        content = (ROOT / "data" / "delaware.csv").read_bytes()
        head = content[: content.index(b"\n", 2000)]  # names the columns as well as the whole file does
        self._open({"name": "delaware.csv", "content": content, "head": head, "label": "Daily flow (m³/s)"})
        self.fields["model"].value = PEAKS
        self.fields["run_length"].value = 5
        self._offer_what_applies()
        controls = {name: self.fields[name] for name in ("threshold", "run_length", "model", "minima")}
        super().__init__(self._picture, figsize=(9.5, 5.8), **controls)
        self._watch([self._uploads, *(field for name, field in self.fields.items() if name not in controls)])

    @property
    def result(self) -> Study | None:
        """The study that the controls ask for, or None if there is no fit."""
        self._complete()
        return self._result

    @property
    def upload(self) -> widgets.FileUpload:
        """The upload button. A new one takes its place after a file that is too large for the server."""
        return self._uploads.button

    def reset(self) -> None:
        """Put the choices for the fit back to where they were when the file was read."""
        for name in ("method", "sampling", "year_start_month", "block_size", "obs_per_year"):
            self.fields[name].value = self._neutral[name]
        for name in ("minima", "model", "run_length", "threshold"):  # the thresholds on offer depend on the first
            self.fields[name].value = self._start[name]

    def _rows(self) -> list[widgets.Widget]:
        def panel(*children: widgets.Widget) -> widgets.Widget:
            return widgets.Box(children, layout={"flex_flow": "row wrap", "max_width": "950px"})

        return [
            panel(self._uploads, self.about),
            panel(*(field for name, field in self.fields.items() if name in READING)),
            panel(*(field for name, field in self.fields.items() if name not in READING)),
            self._problem,
            self.messages,
            self.image,
            self._buttons,
            self.table,
        ]

    def _follow(self, change: Any) -> None:
        if self._busy:  # one control is resetting others
            return
        self._busy = True
        changed = change["owner"]
        is_new_record = changed is self._uploads or any(changed is self.fields[name] for name in READING)
        try:
            if changed is self._uploads:
                self._open(change["new"])
            elif is_new_record:
                self._read()
            elif changed is self.fields["minima"]:
                self._offer_thresholds()
            if is_new_record:
                self._start = {name: control.value for name, control in self.controls.items()}
            self._offer_what_applies()
        finally:
            self._busy = False
        super()._follow(change)

    def _open(self, file: dict[str, Any]) -> None:
        """A new file starts afresh: the last one's settings would misread it in silence."""
        self._file = file
        self.table.value = ""  # at once, or it would stand under the new name until the picture is drawn
        for field, value in self._neutral.items():
            self.fields[field].value = value
        self._read()

    def _read(self) -> None:
        column, day_first, decimal, time, sheet, missing = (self.fields[name].value for name in ALWAYS_SHOWN)
        time = time.strip()
        time_column = False if time == "none" else (time or None)
        codes = [] if missing.split() == ["none"] else (missing.split() or None)
        day_first = None if day_first == "" else day_first
        layout: dict[str, Any] = {"decimal": decimal or None, "sheet": sheet.strip() or None}
        drawn = self.record
        self.record = None
        names = []
        self._reading_messages: list[str] = []
        self._checked: dict[str, Record] = {}  # the record under each sampling, with its observed time
        self._studies = InPieces(self._study)  # kept, so that a slider returns fast
        if "content" in self._file:
            content = bytes(self._file["content"])
            with _collect(self._reading_messages):
                layout["table"] = _literal(self.fields["table"])
                names = value_columns(self._file.get("head", content), **layout)
                layout |= {name: _literal(self.fields[name]) for name in ("where", "replace")}
                if column not in names or column == time:
                    column = next((name for name in names if name != time), None)
                self.record = read_series(content, column, time_column, codes, day_first=day_first, **layout)
                if "label" in self._file:
                    self.record.attrs["label"] = self._file["label"]
        else:
            self._reading_messages.append(why_too_large(self._file["size"]) or ON_ITS_WAY)
        if not _look_alike(drawn, self.record):
            self._scene_values = None
        self.fields["column"].options = names
        self.fields["column"].value = column if names else None
        notes = () if self.record is None else self.record.attrs["notes"]
        self.about.value = _paragraphs([f"File: {self._file['name']}", " ".join(notes)], "max-width: 770px")
        self._offer_thresholds()

    def _offer_thresholds(self) -> None:
        if self.record is not None:
            levels, first = thresholds(self.record, self.fields["minima"].value)
            self.fields["threshold"].options = [(f"{level:,.10g}", level) for level in levels]
            self.fields["threshold"].value = first

    def _offer_what_applies(self) -> None:
        for model, names in ONLY_FOR.items():
            for name in names:
                self.fields[name].layout.display = None if model == self.fields["model"].value else "none"
        for name in ON_DEMAND:
            wanted = self.fields[name].value or any(f"{name}=" in message for message in self._reading_messages)
            self.fields[name].layout.display = None if wanted else "none"

    def _options(self) -> dict[str, Any]:
        """The controls, as arguments of `study`."""
        names = ("method", "sampling", "minima", *ONLY_FOR[self.fields["model"].value])
        options = {name: self.fields[name].value for name in names}
        for name in options.keys() & {"block_size", "obs_per_year"}:
            try:
                options[name] = float(options[name]) if options[name].strip() else None
            except ValueError:
                raise EVTError(f"{name} takes a number, such as 365 or 4.4, not {options[name]!r}.") from None
        if options.get("block_size") is not None or not is_dated(self.record):
            options.pop("year_start_month", None)
        if options.get("run_length") == 0:
            del options["run_length"]
        return options

    def _study(self, *_fields: Any) -> Pieces[tuple[Study | None, list[str]]]:
        """The fit that the controls ask for, and all that there is to say. It is kept under the fields' values."""
        yield
        result = None
        messages = list(self._reading_messages)
        if self.record is not None and self.record.nunique() == 1:
            cause = f"no variation: every value is {self.record.max():g}, so there is nothing to fit"
            messages.append(f"Error: {cause}. Choose another column, or upload another file.")
        elif self.record is not None:
            with _collect(messages):
                result = study(self.record, **self._options())
            blocks_failed = self.fields["model"].value == BLOCKS and result is None
            if blocks_failed and not is_dated(self.record):
                messages.append("There are no dates: unless each value is a block's extreme, give a block_size.")
        return result, messages

    def _rough_study(self) -> Study:
        """The same fit with the quickest intervals, which are not shown."""
        options = self._options()
        sampling = options.pop("sampling")
        if sampling not in self._checked:
            self._checked[sampling] = as_record(self.record, sampling=sampling)
        return study(self._checked[sampling], **options, interval="delta")

    def _shown(self) -> tuple[Study | None, bool]:
        """The study to draw, and whether it is provisional. Also fills the messages and the table."""
        fields = [field.value for field in self.fields.values()]
        rough = None
        if self.record is not None and self._studies.if_ready(*fields) is None:
            rough = attempt(self._rough_study)
        for words in (self.messages, self.table):
            words.layout.visibility = None if rough is None else "hidden"  # which keeps their room on the page
        if rough is not None:
            return rough, True
        self._result, messages = self._studies(*fields)
        self.messages.value = _paragraphs(messages, "color: var(--jp-error-color1, #B00020); max-width: 950px")
        self.table.value = "" if self._result is None else _as_html(self._result)
        return self._result, False

    def _picture(self, figure: Figure, minima: bool) -> Move:
        show = None if self.record is None else draw(figure, self.record, minima)
        if show is None:
            figure.text(0.5, 0.5, "There are no data to draw: see the message above.", ha="center")

        def move(model: str, threshold: float) -> Moved:
            result, provisional = self._shown()
            if show is None:
                return []
            if model == BLOCKS and result is not None:
                return show(result, None, result.fit.sign * result.fit.values[0], provisional)
            mildest = self.fields["threshold"].options[-1 if minima else 0][1]
            return show(result, threshold if model == PEAKS else None, mildest, provisional)

        return move


def _as_html(result: Study) -> str:
    """Outside JupyterLab, nothing else keeps a widget's columns apart."""
    style = "<style>.evtlab-fit td, .evtlab-fit th {padding-left: 0.5em; padding-right: 0.5em}</style>"
    return f'{style}<div class="jp-RenderedHTMLCommon evtlab-fit" style="line-height: 1.4">{result._repr_html_()}</div>'


def your_own_data() -> OwnData:
    """The record, the fit and the return levels of an uploaded file; until there is one, of the Delaware.

    The upper panel shows the record. The lower panels show a QQ plot and the return levels. Warnings and errors appear
    as sentences above the picture. The button uploads a file, and the other controls are in the dict `fields`.

    A file may have up to 100 MB, or 10 MB if evtlab is not installed where the Jupyter server runs. A server's own
    `websocket_max_message_size` comes before both. Give a larger file to `evtlab.read_series` by its path.

    Chapter 14 uses it. Its controls are:

    - `column`, `day_first`, `decimal`, `time`, `sheet`, `missing`: how to read the file, as in `evtlab.read_series`.
    - `table`, `where`, `replace`: the same. They appear when a message names them, and are typed as it shows.
    - `model`: block maxima, or peaks over a threshold.
    - `method`, `sampling`, `minima`: as in `evtlab.study`.
    - `year_start_month`, `block_size`: the blocks, for block maxima.
    - `threshold`, `run_length`, `obs_per_year`: the peaks, for peaks over a threshold.

    Move the threshold, and compare the change in the 100-year level with the width of its interval.

    Returns
    -------
    OwnData
        An `Explorer`. Its `record` is the Series that was read, and its `result` is the `Study`, or None with no fit.

    Examples
    --------
    >>> import evtlab as evt
    >>> explorer = evt.explorers.your_own_data()
    >>> explorer.fields["model"].value = "blocks"
    >>> type(explorer.result.fit).__name__
    'GEVFit'
    """
    return OwnData()
