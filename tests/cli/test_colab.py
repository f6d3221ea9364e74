"""`evtlab colab`, and the note that every notebook carries."""

import nbformat
import pytest

from evtlab.cli import main
from evtlab.support import colab
from tests.known import ROOT
from tests.students import files

ADDRESS = "https://github.com/some-owner/evt"


@pytest.fixture
def copy(tmp_path, monkeypatch):
    main(["init", str(tmp_path), "--instructor"])
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_one_address_reaches_every_notebook_and_link_and_outlives_an_update(copy, capsys):
    main(["colab", "https://example.org/first.whl"])
    assert "colab.research" not in (copy / "colab.md").read_text()
    main(["colab", f"{ADDRESS}.git", "--branch", "autumn"])
    (copy / "notebooks/03_block_maxima.ipynb").unlink()
    main(["init", "."])
    assert "Left alone" not in capsys.readouterr().out
    page = (copy / "colab.md").read_text()
    for name in (name for name in files(copy) if name.endswith(".ipynb")):
        cells, ours = (nbformat.read(folder / name, as_version=4).cells for folder in (copy, ROOT))
        (note,) = [i for i, cell in enumerate(cells) if cell != ours[i]]
        assert f"`%pip install -q git+{ADDRESS}@autumn " in cells[note].source and "ADDRESS" not in cells[note].source
        assert colab.is_note(ours[note].source) and "code" not in [cell.cell_type for cell in cells[:note]]
        link = f"(https://colab.research.google.com/github/some-owner/evt/blob/autumn/{name})"
        assert (link in page) == ("source" not in name)


def test_an_unsafe_address_a_folder_with_no_course_and_a_page_of_her_own_are_refused(copy):
    before = files(copy)
    bad = ["evt", "https://me:secret@example.org/a", "https://example.org/a;b", f"{ADDRESS}/tree/main", "https://[/a"]
    bad += [f"{ADDRESS}/blob/main/a.whl", "https://example.org/a/b/-/tree/main"]
    assert {main(["colab", address]) for address in bad} == {2}
    assert main(["colab", ADDRESS, "--branch", 'a"b']) == main(["colab", ADDRESS, "--dir", "data"]) == 2
    (copy / "colab.md").write_bytes(b"mine")
    assert main(["colab", ADDRESS]) == 2
    assert files(copy) == before | {"colab.md": b"mine"}
