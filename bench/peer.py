"""Runs the mining paper's own program, from binaries that the user supplies."""
import re
import subprocess
import tempfile
from pathlib import Path

from harness import Bench


def mine(bench: Bench, folder: Path, table: str, kind: str, min_support: int) -> tuple[float, int]:
    """The construction plus mining time that one run prints, and its number of patterns."""
    with tempfile.NamedTemporaryFile("w") as values:
        values.write(bench.value(f"SELECT array_to_string(s::float8[], E'\\n') FROM {table}"))
        values.flush()
        program = folder.resolve() / f"OPST{kind.title()}"
        output = subprocess.run([str(program), "-f", values.name, "-t", str(min_support)],
                                check=True, capture_output=True, text=True).stdout
    return (float(re.findall(r"Total runtime.*: *(\S+) s", output)[0]),
            int(re.findall(r"found \w+ patterns is (\d+)", output)[0]))
