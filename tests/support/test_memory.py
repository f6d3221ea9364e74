import subprocess
import sys
import tracemalloc

import numpy as np
import psutil
import pytest

import evtlab as evt
from evtlab.support import memory

X = evt.GEV().rvs(50, rng=0)
MB = 10**6
V1_UNLIMITED = 9223372036854771712


@pytest.fixture
def cgroups(tmp_path, monkeypatch):
    """A machine with no limits, and a function that writes the process's list of cgroups and their files."""

    def write(own, files):
        if own is not None:
            (tmp_path / "own").write_text(own)
        for name, limit in files.items():
            file = tmp_path / "cgroup" / name
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(f"{limit}\n")

    monkeypatch.setattr(memory, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path / "cgroup")
    monkeypatch.delenv("MEM_LIMIT", raising=False)
    if sys.platform != "win32":
        monkeypatch.setattr("resource.getrlimit", lambda _: (-1, -1))
    return write


@pytest.mark.parametrize(
    ("own", "files"),
    [
        pytest.param("0::/\n", {"memory.max": 300 * MB}, id="v2 container"),
        pytest.param(None, {"memory.max": 300 * MB}, id="v2 without /proc"),
        pytest.param("0::/hub/ada\n", {"hub/ada/memory.max": 300 * MB, "hub/memory.max": 500 * MB}, id="v2 own"),
        pytest.param("0::/hub/ada\n", {"hub/ada/memory.max": 500 * MB, "hub/memory.max": 300 * MB}, id="v2 parent"),
        pytest.param("0::/a/b/c\n", {"a/b/c/memory.max": "max", "a/memory.max": 300 * MB}, id="v2 grandparent"),
        pytest.param("0::/ada\n", {"ada/memory.max": 300 * MB, "ben/memory.max": 100 * MB}, id="v2 neighbour"),
        pytest.param("4:memory:/docker/1f\n", {"memory/memory.limit_in_bytes": 300 * MB}, id="v1 container"),
        pytest.param(
            "5:cpu,cpuacct:/other\n4:memory:/jobs/7\n0::/\n",
            {
                "memory/memory.limit_in_bytes": V1_UNLIMITED,
                "memory/jobs/memory.limit_in_bytes": 300 * MB,
                "memory/jobs/7/memory.limit_in_bytes": 500 * MB,
                "memory/other/memory.limit_in_bytes": 100 * MB,
            },
            id="v1 nested",
        ),
    ],
)
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has cgroups")
def test_the_least_limit_from_the_own_cgroup_up_to_the_root_holds(cgroups, own, files):
    cgroups(own, files)
    assert memory.installed() == 300 * MB


@pytest.mark.parametrize(
    ("own", "files"),
    [
        (None, {}),
        ("not a list of cgroups", {}),
        ("0::/ada\n", {"ada/memory.max": "max"}),
        ("4:memory:/\n", {"memory/memory.limit_in_bytes": V1_UNLIMITED}),
    ],
)
def test_without_a_limit_the_whole_machine_counts(cgroups, own, files):
    cgroups(own, files)
    assert memory.installed() == psutil.virtual_memory().total


@pytest.mark.parametrize(
    ("text", "limit"),
    [("300000000", 300 * MB), ("256M", 2**28), ("0.25G", 2**28), *((text, 500 * MB) for text in ["1G", "0", "lots"])],
)
def test_jupyterhubs_limit_holds_if_it_is_a_size_and_the_least(cgroups, monkeypatch, text, limit):
    cgroups("0::/\n", {"memory.max": 500 * MB})
    monkeypatch.setenv("MEM_LIMIT", text)
    assert memory.installed() == limit


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce ulimit -v")
def test_ulimit_gives_advice_and_not_a_memory_error():
    program = (
        "import resource, psutil\nfrom evtlab import GEV\n"
        "limit = psutil.Process().memory_info().vms + 10**8\n"
        "resource.setrlimit(resource.RLIMIT_AS, (limit, resource.getrlimit(resource.RLIMIT_AS)[1]))\n"
        "GEV().rvs(limit // 8)"
    )
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "EVTError: a sample of this size would need" in result.stderr


@pytest.mark.parametrize(
    "call",
    [
        lambda: evt.fit_gev_batch(np.broadcast_to(X, (10**9, 50))),
        lambda: evt.fit_gpd_batch(np.broadcast_to(np.float32(1), (10**5, 10**5, 50))),
        lambda: evt.fit_gev_batch(np.broadcast_to(X, (1000, 50))).return_level(np.arange(2, 10**6)),
        lambda: evt.fit_gev(X).return_level_interval(np.arange(2, 200), method="bootstrap", n_resamples=10**7),
        lambda: evt.qq_band(evt.fit_gev(X), n_resamples=10**7),
        lambda: evt.bayes.gev_posterior(X, n_steps=10**6),
        lambda: evt.GEV().rvs((10**6, 10**6)),
        lambda: evt.parents.normal().max_rvs(10, 10**12),
        lambda: evt.processes.davis().simulate(10**12),
    ],
)
def test_what_cannot_fit_is_refused_before_it_starts(call, cgroups):
    cgroups("0::/\n", {"memory.max": 400 * MB})
    with pytest.raises(evt.EVTError, match=r"GB of memory, and there are 0\.4"):
        call()


def test_the_machines_own_memory_is_the_limit():
    with pytest.raises(evt.EVTError, match="GB of memory"):
        evt.GEV().rvs(10**15)


def test_a_batch_never_copies_its_input():
    grid = evt.GEV().rvs((400, 100, 100), rng=0).astype(np.float32).transpose(2, 1, 0)
    tracemalloc.start()
    fits = evt.fit_gev_batch(grid, method="pwm")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < grid.nbytes / 4
    assert fits.xi[3, 7] == pytest.approx(evt.fit_gev(grid[3, 7], method="pwm").xi)
