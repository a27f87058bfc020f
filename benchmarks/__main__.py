"""`python -m benchmarks [CASE ...]`"""

import multiprocessing
import pkgutil
import sys

from benchmarks import cases
from benchmarks.measure import print_case


def main(wanted: list[str]) -> int:
    names = [module.name for module in pkgutil.iter_modules(cases.__path__)]
    if unknown := set(wanted) - set(names):
        print(f"there is no case {unknown.pop()!r}; choose from {', '.join(names)}")
        return 2
    print(
        "| Case | knitrig | Baseline | Figure | Target | Met |\n|---|---|---|---|---|---|",
        flush=True,
    )
    for name in wanted or names:
        # Each in a process of its own, so that none inherits another's memory or threads.
        process = multiprocessing.get_context("spawn").Process(target=print_case, args=[name])
        process.start()
        process.join()
        if process.exitcode:
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
