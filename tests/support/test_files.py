"""A full disk leaves no half file, which would make the next try be refused."""

import pytest

from evtlab.cli import main
from tests.known import ROOT
from tests.students import FULL, with_accident, with_file_limits

FIT = ["fit", str(ROOT / "data" / "portpirie.csv")]


@with_file_limits
@pytest.mark.parametrize(("words", "name"), [([*FIT, "--plot"], "fit.png"), (["lecture", "9", "--handout"], "9.html")])
def test_a_write_that_fails_leaves_nothing_and_can_be_tried_again(tmp_path, words, name):
    line = [*words, str(tmp_path / name)]
    program = f"from evtlab.cli import main; raise SystemExit(main({line!r}))"
    result = with_accident(f"import matplotlib.font_manager\n{FULL.format(1000)}", program)  # its cache comes first
    assert result.returncode == 2 and "too large" in result.stderr
    assert list(tmp_path.iterdir()) == []
    assert main(line) == 0 and (tmp_path / name).stat().st_size > 1000
