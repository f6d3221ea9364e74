import os
from collections.abc import Iterator
from pathlib import Path

import matplotlib
import pytest

from evtlab import *  # noqa: F403  Before its doctests are collected, or pytest loads its folders twice.

# Whether a progress bar appears depends on the machine's speed, and nbval would take one for a changed output.
os.environ["TQDM_DISABLE"] = "1"
os.environ["PYTHONSTARTUP"] = str(Path(__file__).with_name("tests") / "kernel_startup.py")
matplotlib.use("Agg")


pytest_plugins = ["tests.guards"]


@pytest.fixture(autouse=True)
def close_figures() -> Iterator[None]:
    yield
    from matplotlib import pyplot

    pyplot.close("all")
