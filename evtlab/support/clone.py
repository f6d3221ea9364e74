"""`python start.py update`: bring a git clone up to date, and keep its user's work.

`git pull` stops at any notebook that has been run. So the files are decided and written here, and git is told
afterwards. This runs before anything is installed: it and what it imports must need the standard library alone.
"""

import io
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from . import colab
from .console import spell_out_everywhere
from .editions import Copied, fingerprint, is_handed_out, is_one_of, place_beside
from .errors import EVTError

STAGE = ".evtlab-update"  # a folder in the clone, which is there only during an update
TARGET = "target"  # a file in it. It names the new commit, from when the clone's files begin to change
COURSE = ("notebooks/", "exercises/", "lectures/", "docs/", "data/")


@dataclass(frozen=True)
class Change:
    """What the new edition does to one file."""

    name: str
    mode: str
    blob: str
    old: bytes | None
    new: bytes | None


def update(root: Path) -> Copied | None:
    """Fetch the new edition and put it in place. None if there is none."""
    if not (root / ".git").exists():
        raise EVTError(
            "this folder is not a git clone. Unpack the new edition in another folder, and copy your notebooks there."
        )
    stage = root / STAGE
    target = _target(root)
    base = _word(root, "merge-base", "HEAD", target)
    if base == target:
        shutil.rmtree(stage, ignore_errors=True)
        return None
    stage.mkdir(exist_ok=True)
    try:
        changes = _changes(root, base, target)
        brings_address = any(change.name == colab.PAGE for change in changes)
        plan = _Plan(root, base, None if brings_address else colab.stored_package(root))
        for change in changes:
            plan.decide(change)
        plan.stage()
        commit = plan.commit(target, changes)
        (stage / "next").write_text(target)
        (stage / "next").replace(stage / TARGET)
    except BaseException:
        if not (stage / TARGET).exists():
            shutil.rmtree(stage, ignore_errors=True)
        raise
    plan.carry_out()
    _git(root, "reset", "--quiet", "--mixed", commit)
    shutil.rmtree(stage)
    return plan.done


def _git(root: Path, *words: str, text: bytes = b"", index: Path | None = None) -> bytes:
    environment = os.environ | ({"GIT_INDEX_FILE": str(index)} if index else {})
    try:
        result = subprocess.run(["git", *words], cwd=root, input=text, capture_output=True, env=environment)
    except FileNotFoundError:
        raise EVTError("git is not installed, or is not on the PATH. Install it, and run this again.") from None
    if result.returncode:
        raise EVTError(f"git {words[0]} failed:\n{result.stderr.decode(errors='replace').strip()}")
    return result.stdout


def _word(root: Path, *words: str, index: Path | None = None) -> str:
    return _git(root, *words, index=index).decode().strip()


def _target(root: Path) -> str:
    """The commit to go to. An update that was cut short is finished first, and needs no network."""
    if (root / STAGE / TARGET).exists():
        return (root / STAGE / TARGET).read_text()
    if (root / _word(root, "rev-parse", "--git-path", "MERGE_HEAD")).exists():
        raise EVTError("git is in the middle of a merge. Finish it, or undo it with `git merge --abort`.")
    _git(root, "fetch", "--quiet")
    try:
        return _word(root, "rev-parse", "@{upstream}")
    except EVTError:
        raise EVTError("this branch follows no remote one. Go back to yours, as with `git switch main`.") from None


def _differences(root: Path, one: str, other: str) -> dict[str, list[str]]:
    """For each path that differs, its two modes and its two blobs."""
    words = _git(root, "diff-tree", "-r", "-z", "--no-renames", one, other).decode().split("\0")[:-1]
    return {name: about.lstrip(":").split()[:4] for about, name in zip(words[::2], words[1::2], strict=True)}


def _contents(root: Path, blobs: set[str]) -> dict[str, bytes]:
    """A blob of zeros stands for no file, and is left out."""
    wanted = sorted(blob for blob in blobs if blob.strip("0"))
    stream = io.BytesIO(_git(root, "cat-file", "--batch", text="".join(f"{blob}\n" for blob in wanted).encode()))
    return {blob: stream.read(int(stream.readline().split()[2]) + 1)[:-1] for blob in wanted}


def _changes(root: Path, base: str, target: str) -> list[Change]:
    differences = _differences(root, base, target)
    blobs = _contents(root, {blob for about in differences.values() for blob in about[2:]})
    return [Change(name, mode, b, blobs.get(a), blobs.get(b)) for name, (_, mode, a, b) in differences.items()]


class _Plan:
    """The files to write and to remove. All is decided and staged first, so that a full disk changes nothing."""

    def __init__(self, root: Path, base: str, package: str | None) -> None:
        self.root = root
        self.base = base  # the last edition that the clone has had
        self.package = package  # for the notes on Colab
        self.writes: dict[str, bytes] = {}
        self.programs: set[str] = set()
        self.removals: list[str] = []
        self.done = Copied()

    def decide(self, change: Change) -> None:
        name = change.name
        path = self.root / name
        known = {fingerprint(name, content) for content in (change.old, change.new) if content is not None}
        is_same_text = len(known) == 1 and change.old is not None and change.new is not None
        if path.is_file() and not is_one_of(path, known):  # an earlier update may have left an older edition
            known |= self._earlier(name)
        is_ours = is_one_of(path, known)
        if change.mode == "100755":
            self.programs.add(name)
        if change.new is None:
            if is_ours and not is_handed_out(name, self.root):
                self.removals.append(name)
            elif os.path.lexists(path):
                self.done.dropped.append(name)
            return
        new = colab.addressed(name, change.new, self.package)
        if not os.path.lexists(path):
            self.writes[name] = new
            self.done.added.append(name)
        elif is_ours and not is_handed_out(name, self.root):
            self.writes[name] = new
            self.done.updated.append(name)
        elif is_same_text:  # only outputs or the address for Colab are new
            return
        elif not name.startswith(COURSE) and (merged := self._merged(change)) is not None:
            self.writes[name] = merged
            self.done.updated.append(name)
        elif name.endswith((".py", ".toml")) and not name.startswith(COURSE):
            raise EVTError(
                f"you changed {name}, and the new edition changes the same lines. Move your "
                "version out of the clone, run this again, and then repeat your change."
            )
        else:
            beside = place_beside(name, self.root, known)
            self.writes[beside] = new
            self.done.beside[name] = beside
            (self.done.handed_out if is_ours else self.done.outdated).append(name)

    def _earlier(self, name: str) -> set[str]:
        log = _word(self.root, "log", "--format=", "--raw", "--no-abbrev", "--no-renames", self.base, "--", name)
        blobs = {line.split()[3] for line in log.splitlines() if line.startswith(":")}
        return {fingerprint(name, content) for content in _contents(self.root, blobs).values()}

    def _merged(self, change: Change) -> bytes | None:
        """The user's lines and the new edition's together, if they do not clash. Old code may not work with new."""
        path = self.root / change.name
        if change.old is None or change.new is None or path.is_symlink() or not path.is_file():
            return None
        versions = {"yours": path.read_bytes(), "old": change.old, "new": change.new}
        for name, content in versions.items():
            (self.root / STAGE / name).write_bytes(content.replace(b"\r\n", b"\n"))
        try:
            return _git(self.root, "merge-file", "--stdout", *(f"{STAGE}/{name}" for name in versions))
        except EVTError:
            return None

    def stage(self) -> None:
        for i, (name, content) in enumerate(self.writes.items()):
            staged = self.root / STAGE / str(i)
            staged.unlink(missing_ok=True)
            staged.write_bytes(content)
            if name in self.programs:
                staged.chmod(0o755)

    def commit(self, target: str, changes: list[Change]) -> str:
        """The new commit; or, if the user has commits of her own, a merge that holds what was decided here."""
        if self.base == _word(self.root, "rev-parse", "HEAD"):
            return target
        hers = _differences(self.root, self.base, "HEAD")
        staged = {name: f"{STAGE}/{i}" for i, name in enumerate(self.writes)}
        entries = []
        for change in changes:
            if change.name in self.writes and self.writes[change.name] != change.new:
                blob = _word(self.root, "hash-object", "-w", staged[change.name])
                entries.append(f"{change.mode} {blob}\t{change.name}\0")
            elif change.name in self.writes or change.name in self.removals or change.name not in hers:
                entries.append(f"{change.mode} {change.blob}\t{change.name}\0")
        index = self.root / STAGE / f"index{os.getpid()}"
        _git(self.root, "read-tree", "HEAD", index=index)
        _git(self.root, "update-index", "-z", "--index-info", text="".join(entries).encode(), index=index)
        tree = _word(self.root, "write-tree", index=index)
        return _word(self.root, "commit-tree", tree, "-p", "HEAD", "-p", target, "-m", "Bring in the new edition")

    def carry_out(self) -> None:
        for name in self.removals:
            (self.root / name).unlink()
        for folder in {(self.root / name).parent for name in self.removals}:
            if [path.name for path in folder.iterdir()] in ([], ["__pycache__"]):  # or it could still be imported
                shutil.rmtree(folder)
        for i, name in enumerate(self.writes):
            (self.root / name).parent.mkdir(parents=True, exist_ok=True)
            (self.root / STAGE / str(i)).replace(self.root / name)


def main(root: Path) -> None:
    """Update, and say what was done."""
    spell_out_everywhere()
    try:
        done = update(root)
    except EVTError as error:
        outcome = "The update is half done" if (root / STAGE / TARGET).exists() else "Nothing was updated"
        sys.exit(f"{outcome}, because {error}")
    except OSError as error:
        sys.exit(f"The update stopped: {error}. Your work is as it was. Mend that, and run this again.")
    except KeyboardInterrupt:
        sys.exit("\nInterrupted. Your work is as it was. Run this again to finish the update.")
    if done is None:
        print("The course is up to date.")
    else:
        print(f"The course is updated. Files added: {len(done.added)}; replaced: {len(done.updated)}.")
        print(*done.lines(), sep="\n")
        if done.handed_out:
            print("When a set is graded, move its new version into its folder, under the old one's name.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
