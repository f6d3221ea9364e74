"""Print the tables of docs/performance.md. R's evd, pyextremes and chromium are used where they are installed.

python -m benchmarks [PART ...]
"""

import argparse
import importlib
import os
import platform
import warnings

PARTS = ["fits", "waits", "long_calls", "sliders", "browser", "growth", "failures", "grading"]
PARTS += ["point_process", "bivariate", "imperfect"]
os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "TQDM_DISABLE": "1", "MPLBACKEND": "Agg"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", help=" ".join(PARTS))
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    warnings.simplefilter("ignore")
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores")
    for part in parts:
        module = importlib.import_module(f"benchmarks.{part}")
        print(f"\n| {' | '.join(module.HEADER)} |\n{'|---' * len(module.HEADER)}|")
        for row in module.rows():
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
