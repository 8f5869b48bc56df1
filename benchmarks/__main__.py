"""Runs the benchmarks that are named, or all the quick ones. Exits with 1 on a missed target."""

import argparse
import pkgutil
from importlib import import_module

from . import __path__ as folders

modules = {
    found.name: import_module(f".{found.name}", __package__)
    for found in pkgutil.iter_modules(folders)
    if found.name not in ("__main__", "harness")
}
parser = argparse.ArgumentParser(prog="./run bench", description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(modules))
names = parser.parse_args().names
if unknown := [name for name in names if name not in modules]:
    parser.error(f"there is no benchmark {unknown[0]!r}")

all_met = True
for name in names or [name for name in modules if not getattr(modules[name], "SLOW", False)]:
    print(f"\n{name}: {modules[name].__doc__}", flush=True)
    for figure in modules[name].measure():
        print(f"  {figure}", flush=True)
        all_met &= figure.met
raise SystemExit(not all_met)
