"""What a problem set's notebook talks to."""

import os
from typing import Any

from ..support.console import for_output
from ..support.inputs import option, whole_number
from . import key_files, own_numbers
from .keys import Function, Verdict, printable

MARKS = {"right": "✓", "wrong": "✗", "unanswered": "·"}


class ProblemSet:
    """One chapter's problems, with one student's own numbers.

    A problem set's notebook makes one of these. It gives you your data, and checks your answers.

    Parameters
    ----------
    chapter : int
        The number of the set. Each of the course's sets has the number of its chapter.
    student_id : str, default ""
        Your id. The same id always gives the same data. Letter case and spaces at the ends do not matter. With no id
        you get practice numbers. While nbgrader is grading, the id of the submission is used instead.
    keys : str, optional
        The keys of the set, packed into one word. `evtlab handout` writes this argument, so that a lecturer's changes
        travel with her notebook. Grading ignores it, and uses her own copy.

    Examples
    --------
    >>> import evtlab as evt
    >>> hw = evt.homework.ProblemSet(0, "S1234567")
    >>> hw
    Problem set 0, with the numbers of s1234567.
    >>> hw.check(times_beaten=...)
    · times_beaten: not answered yet.
    """

    def __init__(self, chapter: int, student_id: str = "", *, keys: str | None = None) -> None:
        self.chapter = whole_number(chapter, "chapter", 0)
        self.student_id = own_numbers.student_id(student_id)
        self._module = key_files.load(self.chapter, keys)

    def __repr__(self) -> str:
        if not self.student_id:
            return f"Problem set {self.chapter}, with practice numbers. Type your id above to get your own."
        return for_output(f"Problem set {self.chapter}, with the numbers of {printable(self.student_id)}.")

    def data(self, name: str) -> Any:
        """This student's own data for a problem.

        Parameters
        ----------
        name : str
            The name of the data, as the problem gives it.

        Returns
        -------
        tuple, numpy.ndarray or pandas.Series
            The data that the problem describes. Each call makes a new copy of the same values.

        Examples
        --------
        >>> import evtlab as evt
        >>> evt.homework.ProblemSet(0, "s1234567").data("wall")
        (560, 0.0134, 55)
        >>> evt.homework.ProblemSet(0, "s7654321").data("wall")
        (477, 0.0215, 68)
        """
        make = self._module.DATA[option(name, "the name of the data", self._module.DATA)]
        return make(own_numbers.Draw(f"{self.chapter}:{name}:{self.student_id}"))

    def check(self, **answers: Any) -> None:
        """Print whether each answer is right and, if it is not, what to look at.

        A wrong answer raises no error. An answer that is still `...` or None is shown as not answered.
        Only while nbgrader validates the notebook is either an error, so that *Validate* lists it.

        Parameters
        ----------
        **answers : object
            Each answer, under the name that the problem gives it. If the task is to write a function, pass the
            function itself.

        Examples
        --------
        >>> import evtlab as evt
        >>> hw = evt.homework.ProblemSet(2)
        >>> hw.check(uniform_xi=1, growth=...)
        ✗ uniform_xi: not yet. This looks like scipy's sign for the shape.
        Here xi > 0 is a heavy tail, while scipy's genextreme takes c = -xi.
        · growth: not answered yet.
        >>> hw.check(uniform_xi=-1)
        ✓ uniform_xi: correct.
        """
        if os.environ.get("NBGRADER_EXECUTION") == "validate":
            self.grade(seed=0, **answers)
        for name, answer in answers.items():
            verdict = self.judge(name, answer)
            print(for_output(f"{MARKS[verdict.status]} {name}: {verdict.message}"))

    def grade(self, *, seed: int = 1, **answers: Any) -> None:
        """Raise an error unless all the answers are right. The hidden tests of a set call this.

        Parameters
        ----------
        seed : int, default 1
            Draws the inputs on which a function is tried. `check` uses the seed 0, so any other seed gives inputs
            that the student has not seen.
        **answers : object
            Each answer, under the name that the problem gives it. If the task is to write a function, pass the
            function itself.

        Raises
        ------
        AssertionError
            At the first answer that is wrong or missing, with the message that `check` would print.

        Examples
        --------
        >>> import evtlab as evt
        >>> hw = evt.homework.ProblemSet(2)
        >>> hw.grade(uniform_xi=-1)
        >>> hw.grade(uniform_xi=0)
        Traceback (most recent call last):
        AssertionError: uniform_xi: not yet. Match the power of x in n times the tail.
        """
        for name, answer in answers.items():
            verdict = self.judge(name, answer, seed=seed)
            if verdict.status != "right":
                raise AssertionError(f"{name}: {verdict.message}")

    def judge(self, name: str, answer: Any, *, seed: int = 0) -> Verdict:
        """The verdict on one answer, as a value that a program can use.

        Parameters
        ----------
        name : str
            The name that the problem gives the answer.
        answer : object
            A number, several numbers, a word, a truth value or a function, as the problem asks.
        seed : int, default 0
            Draws the inputs on which a function is tried. It has no effect on other answers.

        Returns
        -------
        evtlab.homework.keys.Verdict
            A named pair. Its `status` is "right", "wrong" or "unanswered", and its `message` is for the student.

        Examples
        --------
        >>> import evtlab as evt
        >>> evt.homework.ProblemSet(2).judge("uniform_xi", "minus one")
        Verdict(status='wrong', message='not yet. The answer should be one number, and this str is not.')
        """
        key = self._module.KEYS[option(name, "the name of an answer", self._module.KEYS)]
        if isinstance(key, Function):
            return key.judge(answer, seed)
        return key.judge(answer, () if key.data is None else (self.data(key.data),))
