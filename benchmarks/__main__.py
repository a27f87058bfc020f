"""`python -m benchmarks [CASE ...]`"""

import pkgutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from benchmarks import cases


def main(wanted: list[str]) -> int:
    names = [module.name for module in pkgutil.iter_modules(cases.__path__)]
    if unknown := set(wanted) - set(names):
        print(f"there is no case {unknown.pop()!r}; choose from {', '.join(names)}")
        return 2
    print("| Case | knitrig | Baseline | Figure | Target | Met |\n|---|---|---|---|---|---|")
    for name in wanted or names:
        with tempfile.TemporaryDirectory() as folder:
            for row in import_module(f"benchmarks.cases.{name}").run(Path(folder)):
                cells = (row.case, row.ours, row.baseline, row.figure, row.target)
                print("|", " | ".join(cells), "| yes |" if row.met else "| **no** |", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
