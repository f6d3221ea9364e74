"""A student's work, put back into a whole copy of the hand-out."""

import ast
import copy
import re
from collections import defaultdict
from dataclasses import dataclass, field

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from nbgrader.utils import is_solution

from ..support import colab
from . import pictures
from .assignment import Assignment
from .cells import ID_LINE, Cell, checked_names, is_id_cell, name, optional_names, problems, role
from .matching import match, parts, same_text

SENTENCE = 6  # words in a comment, from which it may be a written answer
_INSTALL = re.compile(r"^([ \t]*)[%!] *(\S+ -m )?(pip3?|conda|mamba|uv)\b.*", re.MULTILINE)


@dataclass
class Repaired:
    """A notebook that is ready to run, and what a marker should know of it. Cells are known by their names."""

    notebook: NotebookNode
    notes: list[str] = field(default_factory=list)
    doubts: dict[str, str] = field(default_factory=dict)  # why a 0 for this cell could not be trusted
    to_read: set[str] = field(default_factory=set)  # written answers that are empty, but may be elsewhere


def repair(assignment: Assignment, cells: list[Cell], student: str, files: dict[str, bytes]) -> Repaired:
    """Every cell of the hand-out, with the hidden tests, and with her answers and her other cells among them."""
    work = _Work(assignment.blank.cells, _without_installs(cells), files)
    work.keep_changes_to_given_cells()
    work.gather_code()
    work.gather_text()
    work.note_the_rest()
    rebuilt = []
    for i, master in enumerate(assignment.master.cells):
        cell = copy.deepcopy(master)
        if is_id_cell(cell):
            others = ID_LINE.sub("", work.own.get(i, cell).source)
            cell.source = f"student_id = {student!r}\n{others}".strip()
        elif i in work.answers:
            cell.source = work.answers[i]
        rebuilt += [cell, *map(_plain, work.added[i])]
    notes = [f"{what} in {', '.join(places)}" for what, places in work.notes.items()]
    if work.is_stripped:
        notes.insert(0, "restored the stripped metadata")
    if files:
        notes.append(f"see also the files in `collected`: {', '.join(list(files)[:5])}")
    return Repaired(new_notebook(cells=rebuilt, metadata=assignment.master.metadata), notes, work.doubts, work.to_read)


def _without_installs(cells: list[Cell]) -> list[Cell]:
    """What she ran to set Colab up must not change the lecturer's packages. The note about it may name any address."""
    kept = [copy.copy(cell) for cell in cells if not colab.is_note(cell.source)]
    for cell in kept:
        if cell.cell_type == "code":
            cell.source = _INSTALL.sub(lambda line: line[1] and f"{line[1]}pass", cell.source)
    return kept


def _plain(cell: Cell) -> Cell:
    return (new_code_cell if cell.cell_type == "code" else new_markdown_cell)(cell.source)


def _new_lines(source: str, stub: Cell) -> list[str]:
    ours = {"", *("".join(line.split()) for line in stub.source.splitlines())}
    return [line for line in source.splitlines() if "".join(line.split()) not in ours]


def _defines(code: str, answer: str) -> bool:
    return bool(re.search(rf"^def {answer}\(|^([\w, ]*, *)?{answer}\b[\w, ]*=(?!=| *\.\.\.)", code, re.MULTILINE))


def _is_python(source: str) -> bool:
    try:
        ast.parse(TransformerManager().transform_cell(source))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return False
    return True


class _Work:
    """One student's cells while they are sorted. An index is a position in the hand-out."""

    def __init__(self, blank: list[Cell], cells: list[Cell], files: dict[str, bytes]) -> None:
        self.blank = blank
        self.cells = cells
        self.files = files
        self.part = parts(blank)
        self.place = problems(blank)
        found = match(blank, cells)
        self.own = found.own
        self.added = found.added
        self.slots = [i for i, cell in enumerate(blank) if is_solution(cell)]
        self.notes: dict[str, dict[str, None]] = defaultdict(dict)
        self.doubts: dict[str, str] = {}
        self.to_read: set[str] = set()
        self.is_stripped = not any("nbgrader" in cell.metadata for cell in cells)
        self.has_new_text = bool(files)
        for i in found.copied:
            self.note("kept both copies of a duplicated cell", i)
        for i, cell in [*self.own.items(), *((i, cell) for i, added in self.added.items() for cell in added)]:
            is_hers = bool(cell.attachments) or not same_text(cell, blank[i])
            if cell.cell_type != "code" and is_hers and pictures.embed(cell, cells, files):
                self.note("a picture is missing", i)
        self.answers = {i: self.own[i].source for i in self.slots if self._is_written(i)}

    def _is_written(self, i: int) -> bool:
        if (cell := self.own.get(i)) is None or not cell.source.strip():
            return False
        is_stub = cell.is_untouched or not _new_lines(cell.source, self.blank[i])
        return bool(cell.attachments) or not is_stub

    def note(self, what: str, i: int) -> None:
        self.notes[what][self.place[i]] = None

    def keep_changes_to_given_cells(self) -> None:
        """Some editors ignore the lock. Her version of code runs before ours, and text that she added is kept."""
        for i, cell in self.own.items():
            original = self.blank[i]
            if is_solution(original) or is_id_cell(original) or same_text(cell, original):
                continue
            if cell.is_untouched:
                self.note("the student's hand-out differs from the source", i)
            elif original.cell_type == "code":
                cell.cell_type = "code"
                self.added[max(i - 1, 0)].append(cell)
                self.note("a given cell was changed", i)
            else:
                ours = original.source.splitlines()
                cell.source = "\n".join(line for line in cell.source.splitlines() if line not in ours)
                self.added[i][:0] = [cell] if cell.source.strip() else []

    def _around(self, slot: int) -> list[int]:
        """The cells after which an answer for this slot may have been typed."""
        in_part = [i for i, part in enumerate(self.part) if part == self.part[slot]]
        start = max((i for i in in_part if i < slot and i not in self.slots), default=slot)
        kind = self.blank[slot].cell_type
        if kind != "code" and start not in self.own:  # the question is gone too
            start = max((i for i in self.own if i < slot), default=start)
        rivals = [i for i in in_part if i > slot and i in self.slots and self.blank[i].cell_type == kind]
        return list(range(start, max(slot + 1, rivals[0] - 1) if rivals else in_part[-1] + 1))

    def _take(self, slot: int, wanted: list[Cell]) -> None:
        taken = set(map(id, wanted))
        for i in self._around(slot):
            self.added[i] = [cell for cell in self.added[i] if id(cell) not in taken]
        if wanted and not self.is_stripped:
            self.note("took an answer from a new cell", slot)

    def gather_code(self) -> None:
        """New code beside an empty answer cell is the answer. It must run after that cell, and before the check."""
        for slot in self.slots:
            if self.blank[slot].cell_type != "code" or slot in self.answers:
                continue
            code = [(i, cell) for i in self._around(slot) for cell in self.added[i] if cell.cell_type == "code"]
            near = [cell for i, cell in code if i <= slot] or [cell for _, cell in code]
            self._take(slot, near)
            near = [cell for cell in near if _new_lines(cell.source, self.blank[slot])] or near
            if near and slot in self.own:
                self.answers[slot] = f"{self.blank[slot].source}\n# The answer is in the next cell."
            elif near:
                self.answers[slot] = near.pop(0).source
            self.added[slot][:0] = near

    def gather_text(self) -> None:
        """New text beside a written answer is part of it, and so is a code cell beside one that is empty."""
        for slot in self.slots:
            if self.blank[slot].cell_type == "code":
                continue
            near = [(i, cell) for i in self._around(slot) for cell in self.added[i]]
            texts = [(i, cell) for i, cell in near if cell.cell_type != "code"]
            if not texts and slot not in self.answers:
                texts = [(i, cell) for i, cell in near if self._is_meant_as_text(cell, i, slot)]
            if not texts:
                continue
            self.has_new_text = True
            self._take(slot, [cell for _, cell in texts if not self._is_code(cell)])
            before = [self._as_text(cell) for i, cell in texts if i < slot]
            after = [self._as_text(cell) for i, cell in texts if i >= slot]
            self.answers[slot] = "\n\n".join(filter(None, [*before, self.answers.get(slot), *after]))

    def _is_meant_as_text(self, cell: Cell, i: int, slot: int) -> bool:
        has_code_slot = any(self.blank[j].cell_type == "code" for j in self.slots if self.part[j] == self.part[slot])
        return i >= slot or not has_code_slot or not _is_python(cell.source)

    def _is_code(self, cell: Cell) -> bool:
        return cell.cell_type == "code" and _is_python(cell.source)

    def _as_text(self, cell: Cell) -> str:
        return f"````python\n{cell.source}\n````" if self._is_code(cell) else cell.source

    def note_the_rest(self) -> None:
        """Whatever could not be put right, and might cost a mark."""
        optional = optional_names(self.blank)
        for i, added in self.added.items():
            if self.part[i] >= self.part[self.slots[0]] and any(cell.cell_type != "code" for cell in added):
                self.has_new_text = True
                self.note("there is text outside the answer cells", i)
        for i, cell in enumerate(self.blank):
            if i not in self.own and i not in self.answers and not colab.is_note(cell.source):
                self.note("restored a deleted cell", i)
            if role(cell) == "by hand" and i not in self.answers:
                if self.has_new_text or self._has_long_comment(self.place[i]):
                    self.to_read.add(name(cell))
                elif name(cell) not in optional:
                    self.note("a written answer is empty", i)
            if role(cell) in ("by hand", "check") and (why := self._doubt(i)):
                self.doubts[name(cell)] = why

    def _doubt(self, i: int) -> str:
        slot = max((j for j in self.slots if j <= i and self.part[j] == self.part[i]), default=None)
        is_empty = slot is not None and slot not in self.answers
        is_asked = self.part.index(self.part[i]) in self.own  # she may have removed a whole problem on purpose
        if is_empty and slot not in self.own and is_asked:
            return "the answer cell was deleted"
        if slot is not None and self._has_rival(slot):
            return "there are two versions of the answer"
        names = checked_names(self.blank[i]) if role(self.blank[i]) == "check" else []
        printed = "\n".join(cell.printed for cell in self.cells)
        if names and all(f"✓ {answer}: " in printed for answer in names):
            return "the check passed for the student, but not in grading"
        elsewhere = "\n".join(cell.source for added in self.added.values() for cell in added)
        here = "" if slot is None else "\n".join([self.answers.get(slot, ""), *(c.source for c in self.added[slot])])
        is_elsewhere = any(_defines(elsewhere, answer) and not _defines(here, answer) for answer in names)
        return "the answer seems to be in another cell" if is_elsewhere else ""

    def _has_long_comment(self, place: str) -> bool:
        """Whether her code for a problem has a comment or a string that reads like a sentence."""
        lines = []
        for i in (i for i, its_place in enumerate(self.place) if its_place == place):
            lines += _new_lines(self.answers.get(i, ""), self.blank[i]) if self.blank[i].cell_type == "code" else []
            lines += [line for cell in self.added[i] for line in cell.source.splitlines()]
        remarks = (remark for line in lines for remark in re.findall(r"[#\"'](.*)", line))
        return any(len(re.findall(r"[^\W\d]{2,} ", remark)) >= SENTENCE for remark in remarks)

    def _has_rival(self, slot: int) -> bool:
        copies = [cell for added in self.added.values() for cell in added if name(cell) == name(self.blank[slot])]
        return any(not same_text(cell, self.own[slot]) for cell in copies)
