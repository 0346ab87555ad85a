"""Runs the benchmarks against the server that libpq's variables name, and prints one table."""
import argparse
import sys
from pathlib import Path

from cases import (accuracy, analysis, beside_release, billion, discovery, following, index, large,
                   like, matching, mining, scaling, servers, sets, similar, suffixes, tables, trees)
from harness import Bench

DEFAULT_CASES = {
    "matching": matching.run,
    "sets": sets.run,
    "similar": similar.run,
    "mining": mining.run,
    "scaling": scaling.run,
    "files": scaling.run_files,
    "suffixes": suffixes.run,
    "analysis": analysis.run,
    "index": index.run,
    "trees": trees.run,
    "noisy": trees.run_noisy,
    "writes": index.run_writes,
    "tables": tables.run,
    "like": like.run,
    "discovery": discovery.run,
    "accuracy": accuracy.run,
    "following": following.run,
    "beside_release": beside_release.run,
    "mining_beside_release": beside_release.run_mining,
    "servers": servers.run,
}
CASES = {**DEFAULT_CASES, "large": large.run, "large_trees": trees.run_large,
         "billion": billion.run, "billion_beside_release": beside_release.run_billion}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"any of: {', '.join(CASES)}")
    parser.add_argument("--peer", type=Path, help="a folder with OPSTMaximal and OPSTClosed")
    options = parser.parse_args()
    for name in options.cases:
        if name not in CASES:
            parser.error(f"there is no case {name!r}")
    bench = Bench(options.peer)
    for name in options.cases or DEFAULT_CASES:
        print(f"== {name}", file=sys.stderr)
        CASES[name](bench)
    bench.print_tables()


main()
