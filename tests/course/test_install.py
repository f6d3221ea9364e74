"""The package as it is shipped, in environments of its own, far from the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import time
import tomllib
import venv
import zipfile
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.error import URLError
from urllib.request import ProxyHandler, build_opener

import nbformat
import psutil
import pytest
import yaml

import evtlab as evt
from tests.grading.classroom import code, zipped
from tests.known import ROOT, links

COURSE = ("data/", "docs/", "exercises/", "lectures/", "notebooks/")
PRIVATE = [
    "data/my_private.csv",
    "docs/complaints.md",
    "evtlab/marks.csv",
    "evtlab/.ipynb_checkpoints/copy-checkpoint.py",
    "exercises/gradebook.db",
    "exercises/gradebook.db.bak",
    "exercises/marks.xlsx",
    "exercises/marks/set03.csv",
    "exercises/source/exam/exam.ipynb",
    "exercises/source/set03/keys.py",
    "exercises/source/set20/set20.ipynb",
    "exercises/student/set03/set03-Copy1.ipynb",
    "exercises/submitted/s1/set03/set03.ipynb",
    "grades.csv",
    "lectures/05_exam_hints.md",
    "notebooks/03_block_maxima-Copy1.ipynb",
    "notebooks/03_block_maxima.new.ipynb",
]
COLAB_KERNEL = ["ipykernel==6.17.1", "jupyter-client==7.4.9", "jupyter-server==2.14.0", "traitlets==5.7.1"]


class Environment(NamedTuple):
    folder: Path
    scripts: Path
    inside: dict  # how to run a program there


def run(*line, **options):
    result = subprocess.run(list(map(str, line)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def environment(folder):
    venv.create(folder / "env")
    scripts = folder / "env" / os.path.basename(sysconfig.get_path("scripts"))
    left_out = ("PYTHONPATH", "PYTHONSTARTUP", "PYTHONDONTWRITEBYTECODE")  # the last would make each command compile
    variables = {name: value for name, value in os.environ.items() if name not in left_out}
    variables |= {"PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}", "JUPYTER_RUNTIME_DIR": str(folder / "runtime")}
    return Environment(folder, scripts, {"cwd": folder, "env": variables})


def pip(where, *words):
    return run(sys.executable, "-m", "pip", "--python", where.scripts.parent, "install", "--no-compile", *words)


@pytest.fixture(scope="module")
def tracked():
    return run("git", "ls-files", cwd=ROOT).splitlines()


@pytest.fixture(scope="module")
def clone(tmp_path_factory, tracked):
    """The present files, with a lecturer's private ones among them, below a folder whose name .gitignore matches."""
    clone = tmp_path_factory.mktemp("lecturer") / "build" / "evtlab"
    for name in tracked + PRIVATE:
        (clone / name).parent.mkdir(parents=True, exist_ok=True)
        (clone / name).write_text("private") if name in PRIVATE else shutil.copy(ROOT / name, clone / name)
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for words in (["init"], ["add", "--all"], [*author, "commit", "-m", "The course"]):
        run("git", *words, cwd=clone)
    return clone


@pytest.fixture(scope="module")
def built(clone):
    """The wheel and the sdist, each made from the clone."""
    run(sys.executable, "-m", "build", "--wheel", "--sdist", cwd=clone)
    return next(clone.glob("dist/*.whl")), next(clone.glob("dist/*.tar.gz"))


@pytest.fixture(scope="module")
def from_git(tmp_path_factory, clone):
    """The pinned versions, and the package from a git URL."""
    where = environment(tmp_path_factory.mktemp("Zoë from git"))
    pip(where, "-c", ROOT / "constraints.txt", f"git+{clone.as_uri()}")
    return where


@pytest.fixture(scope="module")
def from_wheel(tmp_path_factory, built):
    """The lowest versions and Colab's kernel, and then the wheel by the line in the notebooks' note."""
    if sys.version_info >= (3, 13):
        pytest.skip("the lowest versions have no wheels for this Python")
    where = environment(tmp_path_factory.mktemp("from_wheel"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pip(where, *(line.replace(">=", "==") for line in project["dependencies"]), *COLAB_KERNEL)
    note = nbformat.read(ROOT / "notebooks" / "03_block_maxima.ipynb", as_version=4).cells[1].source
    others = re.search(r"%pip install -q git\+ADDRESS (.*?)`", note)[1].replace("'", "").split()
    assert pip(where, built[0], *others).splitlines()[-1] == f"Successfully installed evtlab-{evt.__version__}"
    return where


def test_the_wheel_and_the_sdist_hold_the_whole_course_and_nothing_private(built, tracked):
    wheel, sdist = built
    public = {name for name in tracked if name.startswith(("evtlab/", *COURSE))}
    with zipfile.ZipFile(wheel) as archive:
        names = {name.removeprefix("evtlab/course/") for name in archive.namelist() if not name.startswith("evtlab-")}
    assert names == public | {"evtlab_server.py"}, "list the course's files in hatch.toml"
    with tarfile.open(sdist) as archive:
        names = {name.partition("/")[2] for name in archive.getnames()}
    to_build = {"pyproject.toml", "hatch.toml", "README.md", "LICENSE", "jupyter/evtlab_server.py"}
    assert public | to_build <= names <= {*tracked, "PKG-INFO"}


def test_twine_accepts_the_release_and_the_citation_has_its_version(built):
    run(sys.executable, "-m", "twine", "check", "--strict", *built)
    version = yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"]
    assert built[1].name == f"evtlab-{version}.tar.gz"


@contextmanager
def serving(where, *words):
    """Run a command that serves pages on loopback. Yields the first address that it prints."""
    line = [where.scripts / "evtlab", *words, "--no-browser"]
    with psutil.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **where.inside) as server:
        try:
            said = ""
            while not (address := re.search(r"http://127\.0\.0\.1:\d+\S*", said)):
                said += (more := server.stdout.readline())
                assert more, said
            yield address[0]
        finally:
            for process in [*server.children(recursive=True), server]:
                process.kill()


def get(address, tries=300):
    """JupyterLab prints its address a moment before it listens."""
    try:
        with build_opener(ProxyHandler({})).open(address, timeout=120) as answer:
            return answer.read().decode()
    except URLError as error:
        if not tries or not isinstance(error.reason, ConnectionRefusedError):
            raise
    time.sleep(0.2)
    return get(address, tries - 1)


@pytest.mark.parametrize("way", ["from_wheel", "from_git"])
def test_it_opens_the_course_and_a_lecture_and_fits_a_file(way, request):
    where = request.getfixturevalue(way)
    folder, scripts, inside = where
    assert list((folder / "env").rglob("evtlab/py.typed"))
    assert (scripts.parent / "etc/jupyter/jupyter_server_config.d/evtlab.json").exists()
    run(scripts / "python", "-c", "import evtlab_server", **inside)
    with serving(where, "lab", "--allow-root") as address:
        server, token = re.match(r"(.*?\d)/lab.*(\?token=.*)", address).groups()
        assert "jupyter-config-data" in get(f"{server}/lab{token}")
        chapter = json.loads(get(f"{server}/api/contents/notebooks/00_why_extremes.ipynb{token}"))
        assert chapter["content"]["cells"][0]["source"].startswith("# 0. Why extremes?")
    with serving(where, "lecture", "5") as address:
        assert "data:image/png" in get(address)
    assert "0.321" in run(scripts / "evtlab", "fit", "evt-course/data/nidd_annual.csv", **inside)


def test_a_copy_is_whole_and_has_solutions_only_for_an_instructor(from_git):
    folder, scripts, inside = from_git
    run(scripts / "evtlab", "init", "copy", **inside)
    copy = folder / "copy"
    assert not (copy / "exercises" / "source").exists()
    for pattern in ("notebooks/*.ipynb", "lectures/*.md", "exercises/student/*/*.ipynb"):
        assert sorted(p.name for p in copy.glob(pattern)) == sorted(p.name for p in ROOT.glob(pattern))
    run(scripts / "evtlab", "init", "staff", "--instructor", **inside)
    for path in [*copy.rglob("*.ipynb"), *(folder / "staff" / "exercises" / "source").rglob("*.ipynb")]:
        assert [target for target in links(path) if not (path.parent / target).exists()] == []


def test_at_the_lowest_versions_a_chapter_runs_alone_and_every_explorer_responds(from_wheel):
    folder, scripts, inside = from_wheel
    stored = ROOT / "notebooks" / "00_why_extremes.ipynb"
    alone = shutil.copy(stored, folder)
    run(scripts / "jupyter", "execute", "--inplace", alone, **inside)

    def outputs(path):
        return [output for cell in nbformat.read(path, as_version=4).cells for output in cell.get("outputs", [])]

    assert "".join(o.get("text", "") for o in outputs(alone)) == "".join(o.get("text", "") for o in outputs(stored))
    assert any("application/vnd.jupyter.widget-view+json" in output.get("data", {}) for output in outputs(alone))
    run(scripts / "python", Path(__file__).with_name("lowest_sample.py"), cwd=ROOT, env=inside["env"])


def test_a_lecturers_own_sets_by_the_steps_of_the_docs(from_git, built):
    tmp_path, scripts, inside = from_git
    lacking = subprocess.run([scripts / "evtlab", "handout", "4"], capture_output=True, text=True, **inside)
    assert lacking.returncode == 2 and "pip install nbgrader" in lacking.stderr
    pip(from_git, "-c", ROOT / "constraints.txt", f"{built[0]}[teach]")
    guide = (ROOT / "docs" / "problem-sets.md").read_text(encoding="utf-8").partition("## The course's own")[0]
    start, hand_out, grade = re.findall(r"```sh\n(.*?)```", guide, re.DOTALL)
    folder = tmp_path

    def type_in(commands):
        nonlocal folder
        for program, *words in map(str.split, commands.splitlines()):
            if program == "cd":
                folder /= words[0]
            else:
                run(scripts / program, *words, cwd=folder, env=inside["env"])

    def work_at_home(name, answers):
        """The one file, answered and run in another folder. Returns the notebook, and what it printed."""
        notebook = nbformat.read(folder / "release" / name / f"{name}.ipynb", as_version=4)
        for cell in notebook.cells:
            for old, new in answers.items():
                cell.source = cell.source.replace(old, new)
        notebook.cells.append(code("import sys\nassert not {'nbgrader', 'evtlab.grading'} & set(sys.modules)"))
        nbformat.write(notebook, tmp_path / "homework.ipynb")
        run(scripts / "jupyter", "execute", "--inplace", "homework.ipynb", **inside)
        notebook = nbformat.read(tmp_path / "homework.ipynb", as_version=4)
        notebook.cells.pop()
        return notebook, "".join(out.get("text", "") for cell in notebook.cells for out in cell.get("outputs", []))

    type_in(start)
    for name, old, new in re.findall(r"^\| `(.*)` \| `(.*)` \| `(.*)` \|$", guide, re.MULTILINE):
        text = (folder / name).read_text(encoding="utf-8")
        assert old in text
        (folder / name).write_text(text.replace(old, new), encoding="utf-8")
    type_in(hand_out)
    assert "✓ two_or_more" in work_at_home("set04", {"two_or_more = ...": "two_or_more = 1 - 4 * np.exp(-3)"})[1]
    answer = 'level = evt.fit_gev(hw.data("maxima")).return_level(50)'
    notebook, printed = work_at_home("set20", {"level = ...": answer, 'student_id = ""': 'student_id = "s1"'})
    assert "✓ level" in printed
    (folder / "downloads.zip").write_bytes(zipped({"homework (1).ipynb": notebook}))
    type_in(grade)
    rows = (folder / "marks" / "set20.csv").read_text().splitlines()[1:]
    assert rows == ["s1,3,5,complete; a written answer is empty in Problem 1"]
