"""Run the benchmarks and print the table of docs/method/benchmarks.md: `python -m benchmarks [--seed N] [NAME …]`."""

import argparse
from importlib import import_module

NAMES = (
    "field",
    "limits",
    "zones",
    "stations",
    "meshes",
    "network",
    "trees",
    "start_up",
    "sweep",
    "simulation",
    "audit",
    "app",
)

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("names", nargs="*", metavar="NAME", default=NAMES, help=", ".join(NAMES))
parser.add_argument("--seed", type=int, default=1)
arguments = parser.parse_args()
print("| work | beside | target | measured |\n| --- | --- | --- | --- |")
for name in arguments.names:
    for row in import_module(f"benchmarks.{name}").rows(arguments.seed):
        print(f"| {' | '.join(row)} |", flush=True)
