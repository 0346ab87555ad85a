"""Runs the mining paper's own program, from binaries that the user supplies."""
import re
import statistics
import subprocess
import tempfile
from pathlib import Path

from harness import Bench

RUNS = 3


def mine(bench: Bench, folder: Path, table: str, kind: str, min_support: int) -> tuple[float, int]:
    """The median construction plus mining time that it prints, and its number of patterns."""
    times = []
    with tempfile.NamedTemporaryFile("w") as values:
        values.write(bench.value(f"SELECT array_to_string(s::float8[], E'\\n') FROM {table}"))
        values.flush()
        program = folder.resolve() / f"OPST{kind.title()}"
        for _ in range(RUNS):
            output = subprocess.run([str(program), "-f", values.name, "-t", str(min_support)],
                                    check=True, capture_output=True, text=True).stdout
            times.append(float(re.findall(r"Total runtime.*: *(\S+) s", output)[0]))
    return statistics.median(times), int(re.findall(r"found \w+ patterns is (\d+)", output)[0])
