"""Set the course up in .venv, then open it, present it, update it or test it. Needs only Python 3.11 or later.

python start.py [arguments for JupyterLab]
python start.py lecture 5       or any other command of evtlab's: fit, grade, handout, edit-set, init, colab
python start.py update
python start.py test [arguments for pytest]
python start.py book [folder] [--pdf]
"""

from __future__ import annotations  # so that an old Python gets as far as the message in main

import hashlib
import os
import platform
import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OURS = VENV / "made-by-start-py"
UNFINISHED = VENV / "unfinished"  # there until the first install has succeeded
STAMP = VENV / "installed.txt"  # a fingerprint, written only when an install has finished
BACKUP = VENV / ".backup"  # the environment as it was, while pip changes it
LOCK = VENV / ".start-lock"
UPDATING = ROOT / ".evtlab-update" / "target"  # there while an update is half done
FIRST_CHAPTER = "notebooks/00_why_extremes.ipynb"
COMMANDS = ("colab", "edit-set", "fit", "grade", "handout", "init", "lecture")
EXTRAS = {"test": "test,teach,book,grid", "book": "book", "edit-set": "teach", "grade": "teach", "handout": "teach"}
# What pip says, and what that means. The first match counts, since pip reports a lost network as a missing version too.
CAUSES = {
    r"No space left|not enough space|quota exceeded": "the disk is full. Free about 1 GB",
    r"Long Path|WinError 206": "a path is too long for Windows. Move the course to a folder such as C:\\evtlab",
    r"WinError 32|WinError 5\b": "a file in .venv is in use or protected. Close JupyterLab",
    r"Permission denied|Read-only file system": "a file could not be written. Move the course to a folder of your own",
    r"CERTIFICATE_VERIFY_FAILED": "the index's certificate is not trusted. Check the clock, or try another network",
    r"Retrying \(Retry\(total=0|ConnectionError|ProxyError|ReadTimeout|IncompleteRead|Connection broken": (
        "the package index could not be reached. Check the network"
    ),
}
NO_VERSION = r"No matching distribution|ResolutionImpossible|requires a different Python|conflicting dependencies"


class Failed(Exception):
    """The install did not succeed. The message gives the cause and the way out."""


def fingerprint() -> str:
    """What an install depends on. It is editable, so changes to the code are not part of that."""
    parts = [os.fsencode(ROOT), *((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))]
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


def installed() -> tuple[str, set[str]]:
    """The fingerprint and the extras of the last install that finished."""
    state = STAMP.read_text() if STAMP.exists() and has_python() else ""
    return state[:64], set(state[65:].split(",")) - {""}


def has_python() -> bool:
    """On Windows the program stays in .venv when the Python that it starts is removed."""
    settings = VENV / "pyvenv.cfg"
    home = re.search(r"^home = (.*)", settings.read_text(encoding="utf-8"), re.M) if settings.exists() else None
    return PYTHON.exists() and (home is None or Path(home[1]).is_dir())


def install(extras: str) -> None:
    """Bring .venv up to date, or else leave it as it was. One that the user made is only added to."""
    wanted = set(extras.split(",")) - {""}
    if installed()[0] == fingerprint() and wanted <= installed()[1] and not BACKUP.exists():
        return
    if not VENV.exists():
        VENV.mkdir()
        OURS.touch()
        UNFINISHED.touch()
    with locked():
        restore()
        point_to_course()  # the folder may have been moved
        last, had = installed()
        if last == fingerprint() and wanted <= had:
            return
        kept = had if last == fingerprint() else set()
        try:
            with undone_on_failure():
                make_environment()
                add_packages(",".join(sorted(wanted)))
                STAMP.unlink(missing_ok=True)  # the backup shares its content
                STAMP.write_text(f"{fingerprint()} {','.join(sorted(wanted | kept))}")
                UNFINISHED.unlink(missing_ok=True)
        except (Failed, OSError) as error:
            message = f"The install failed: {cause_of(error)}, and run this again."
            if not last or not wanted <= had:
                sys.exit(f"{message} What was installed before still works." if last else message)
            print(f"{message} Going on with the packages that you had.", flush=True)


@contextmanager
def locked() -> Iterator[None]:
    """Two set-ups at once would undo each other's work. The system frees the lock if this one is killed."""
    with LOCK.open("w") as file:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            sys.exit("The course is being set up in another window. Wait for that to finish.")
        except OSError:  # some network drives have no locks
            pass
        yield


@contextmanager
def undone_on_failure() -> Iterator[None]:
    """Keep a second link to each file. pip never writes into a file, so that preserves it, and takes no space."""
    spare = BACKUP.with_suffix(".part")
    shutil.rmtree(spare, ignore_errors=True)
    if has_python() and not UNFINISHED.exists():
        try:
            spare.mkdir()
            for name in contents(VENV):
                link(VENV / name, spare / name)
        except OSError:
            shutil.rmtree(spare, ignore_errors=True)
            raise
        spare.rename(BACKUP)
    try:
        yield
    except BaseException:
        restore()
        raise
    drop_backup()


def contents(folder: Path) -> list[Path]:
    """All below a folder, each folder before what it holds, without the lock and the backup."""
    own = (LOCK.name, BACKUP.name, BACKUP.with_suffix(".part").name)
    names = []
    for place, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if name not in own]
        names += [Path(place, name).relative_to(folder) for name in folders + files if name not in own]
    return names


def link(source: Path, target: Path) -> None:
    """Give a file a second name, or copy it on a disk that has no such links."""
    if source.is_symlink():
        target.symlink_to(os.readlink(source))
    elif source.is_dir():
        target.mkdir()
    else:
        try:
            os.link(source, target)
        except OSError:
            shutil.copy2(source, target)


def restore() -> None:
    """Undo an install that failed or was killed. If this too is cut short, the next start goes on with it."""
    if not BACKUP.exists():
        return
    kept = contents(BACKUP)
    identities = {name: identity(BACKUP / name) for name in kept}
    for name in reversed(contents(VENV)):
        found = identity(VENV / name)
        if found != identities.get(name):
            (Path.rmdir if found == "folder" else Path.unlink)(VENV / name)
    for name in kept:
        if not os.path.lexists(VENV / name):
            link(BACKUP / name, VENV / name)
    drop_backup()


def identity(path: Path) -> object:
    """What tells a file from the one that pip has put in its place."""
    if path.is_symlink():
        return os.readlink(path)
    return "folder" if path.is_dir() else (path.stat().st_size, path.stat().st_mtime_ns)


def drop_backup() -> None:
    """It is renamed first, for half a backup must never be restored."""
    if BACKUP.exists():
        shutil.rmtree(BACKUP.rename(BACKUP.with_suffix(".part")), ignore_errors=True)


def make_environment() -> None:
    """Make .venv if it has no Python. One of ours is emptied first if it never worked, or works no more."""
    if has_python() and not UNFINISHED.exists():
        if not in_site_packages("pip"):  # uv leaves it out
            run([str(PYTHON), "-m", "ensurepip"])
        return
    if OURS.exists():
        UNFINISHED.touch()
        for path in set(VENV.iterdir()) - {OURS, UNFINISHED, LOCK}:
            (shutil.rmtree if identity(path) == "folder" else os.unlink)(path)
    errors = run([sys.executable, "-m", "venv", str(VENV)])
    if errors:
        print(errors, file=sys.stderr)
        raise Failed(explained(errors) or "Python could not make .venv. On Debian or Ubuntu, install python3-venv")


def add_packages(extras: str) -> None:
    """Install the tested versions, or any that pyproject.toml allows if this machine has no wheel of one."""
    print("Installing the course into .venv. This takes a few minutes, once.", flush=True)
    # Python compiles a module when it is first used, and most never are.
    pip = [str(PYTHON), "-m", "pip", "install", "--disable-pip-version-check", "--no-compile"]
    project = ["-e", f".[{extras}]" if extras else "."]
    errors = run([*pip, "-c", "constraints.txt", "--only-binary=:all:", "--no-binary=odfpy", *project])
    system = f"Python {platform.python_version()} on {platform.system()} {platform.machine()}"
    if not explained(errors) and re.search(NO_VERSION, errors):
        print(f"A version in constraints.txt has no wheel for {system}. Using the ranges in pyproject.toml instead.")
        print("The last digit of a result may then differ from the stored notebooks.", flush=True)
        errors = run([*pip, "--prefer-binary", *project])
    if errors:
        print(errors, file=sys.stderr)
        if re.search(f"{NO_VERSION}|Failed (building|to build)|metadata-generation-failed", errors):
            raise Failed(explained(errors) or f"the package named above is not available for {system}. Try Python 3.13")
        raise Failed(explained(errors) or "pip gave the reason above. Mend that")
    point_to_course()


def point_to_course() -> None:
    """Tell .venv where the package is, in ASCII, because Python before 3.13 may not read this file as UTF-8."""
    line = str(ROOT) if str(ROOT).isascii() else f"import sys; sys.path.append({str(ROOT)!a})"
    for path in in_site_packages("*evtlab*.pth"):
        if path.read_bytes().strip() != line.encode():
            path.unlink()
            path.write_text(f"{line}\n")


def in_site_packages(pattern: str) -> list[Path]:
    """The installed files and folders that match."""
    return list(VENV.glob(f"{'Lib' if os.name == 'nt' else 'lib/*'}/site-packages/{pattern}"))


def run(line: list[str]) -> str:
    """Run a program in the course's folder. If it fails, return what it said about that."""
    with subprocess.Popen(line, cwd=ROOT, stderr=subprocess.PIPE) as process:
        try:
            errors = process.communicate()[1].decode(errors="replace")
        except KeyboardInterrupt:
            process.kill()
            process.wait()  # or it would go on writing while its work is undone
            raise
    return (errors.strip() or f"It ended with status {process.returncode}.") if process.returncode else ""


def explained(errors: str) -> str | None:
    """The cause and the way out, if the trouble lies with the machine."""
    return next((cause for pattern, cause in CAUSES.items() if re.search(pattern, errors)), None)


def cause_of(error: Exception) -> str:
    """The same for an exception."""
    return str(error) if isinstance(error, Failed) else explained(str(error)) or f"{error}. Mend that"


def update() -> None:
    """Bring in the new edition. That needs nothing installed, so it does not import the package as a whole."""
    line = [sys.executable, "-m", "support.clone", str(ROOT)]
    status = subprocess.call(line, cwd=ROOT / "evtlab")
    if status:
        sys.exit(status)


def command(arguments: list[str]) -> list[str]:
    """The module to run in .venv, with its arguments."""
    if arguments[:1] == ["test"]:
        sharing = ["-n", "auto", "--maxprocesses", "4", "--dist", "loadscope", "--no-loadscope-reorder"]
        return ["pytest", *sharing, *arguments[1:]]
    if arguments[:1] == ["book"]:
        words = [word if word.startswith("-") or word.isdigit() else os.path.abspath(word) for word in arguments[1:]]
        return ["tools.build_book", *words]
    if arguments and arguments[0] in COMMANDS:
        return ["evtlab", *arguments]
    arguments = arguments[1:] if arguments[:1] == ["lab"] else arguments
    own_ip = any(argument.startswith(("--ip", "--ServerApp.ip")) for argument in arguments)
    loopback = [] if own_ip else ["--ip=127.0.0.1"]
    return ["jupyterlab", f"--LabApp.default_url=/lab/tree/{FIRST_CHAPTER}", *loopback, *arguments]


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"evtlab needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    word = "".join(sys.argv[1:2])
    if word in ("-h", "--help"):
        return print(__doc__)
    if word.isalpha() and word not in (*COMMANDS, *EXTRAS, "lab", "update") and not (ROOT / word).exists():
        sys.exit(f"There is no command {word!r}.\n\n{__doc__}")
    try:
        if word == "update":
            update()
            return print("`python start.py` opens it, and first installs any package that it needs.")
        if UPDATING.exists():
            sys.exit("An update was cut short. Run `python start.py update` to finish it.")
        install(EXTRAS.get(word, ""))
    except KeyboardInterrupt:
        sys.exit("\nInterrupted. Run this again to finish.")
    except OSError as error:
        sys.exit(f"The set-up failed: {cause_of(error)}, and run this again.")
    os.environ["PATH"] = f"{PYTHON.parent}{os.pathsep}{os.environ.get('PATH', '')}"
    line = [str(PYTHON), "-m", *command(sys.argv[1:])]
    if word not in COMMANDS:  # their arguments may name files here
        os.chdir(ROOT)
    if os.name != "nt":
        os.execv(PYTHON, line)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl+C is for JupyterLab, which shares this console
    sys.exit(subprocess.call(line))


if __name__ == "__main__":
    main()
