"""Timing, peak memory and the table of results."""
import re
import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, Callable, Optional

import psycopg

HEADER = "| Work | opst | Baseline | Ratio | Target | Peak memory |\n" + "| --- " * 6 + "|"


def connect(server: str = "") -> "psycopg.Connection[Any]":
    return psycopg.connect(server, autocommit=True, prepare_threshold=None)


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def time_in_psql(sql: str, runs: int = 5) -> float:
    """The median for a statement with more rows than Python could take in at the server's pace."""
    output = subprocess.run(["psql", "-XqAt", "-v", "ON_ERROR_STOP=1", "-o", "/dev/null",
                             "-c", r"\timing on", *["-c", sql] * (runs + 1)],
                            check=True, capture_output=True, text=True).stdout
    return statistics.median(float(ms) / 1e3 for ms in re.findall(r"Time: (\S+) ms", output)[1:])


def duration(value: float) -> str:
    value = float(f"{value:.3g}")  # rounding may change the unit
    if value >= 1:
        return f"{value:.3g} s"
    return f"{value * 1e3:.3g} ms" if value >= 1e-3 else f"{value * 1e6:.0f} µs"


def memory_status(pid: int) -> dict[str, int]:
    text = Path(f"/proc/{pid}/status").read_text()
    return {name: int(size) * 1024 for name, size in re.findall(r"(\w+):\s+(\d+) kB", text)}


class Bench:
    def __init__(self, peer: Optional[Path], server: str = "") -> None:
        self.peer = peer
        self.server = server
        self.connection = connect(server)
        self.rows: list[str] = []
        self.other_tables: list[str] = []
        self.run("CREATE EXTENSION IF NOT EXISTS opst")

    def run(self, sql: str) -> None:
        self.connection.execute(sql)

    def column(self, sql: str) -> list[Any]:
        return [row[0] for row in self.connection.execute(sql)]

    def value(self, sql: str) -> Any:
        return self.column(sql)[0]

    def once(self, sql: str) -> float:
        return seconds(lambda: self.run(sql))

    def time(self, sql: str, runs: int = 5) -> float:
        """The median, after one run to warm the caches."""
        self.run(sql)
        return statistics.median(self.once(sql) for _ in range(runs))

    def time_together(self, *queries: str, runs: int = 15) -> list[float]:
        """Medians of queries that take turns, so that a slow spell affects all alike."""
        rounds = [[self.time(sql, 1) for sql in queries] for _ in range(runs)]
        return [statistics.median(times) for times in zip(*rounds)]

    def peak(self, sql: str) -> int:
        """What a new backend's private memory grows by, at most, while it runs the statement."""
        with connect(self.server) as connection:
            connection.execute("SELECT op_count('{1}', '{1}')")
            before = memory_status(connection.info.backend_pid)
            connection.execute(sql)
            after = memory_status(connection.info.backend_pid)
        return after["VmHWM"] - after["RssShmem"] - after["RssFile"] - before["RssAnon"]

    def peak_with_workers(self, settings: str, sql: str) -> int:
        """The sum of each process's most private memory. It is sampled, since workers exit."""
        peaks: dict[int, int] = {}
        with connect() as connection, ThreadPoolExecutor() as pool:
            connection.execute(settings)
            leader = connection.info.backend_pid
            running = pool.submit(connection.execute, sql)
            while not running.done():
                for pid in self.column(
                        f"SELECT pid FROM pg_stat_activity WHERE {leader} IN (pid, leader_pid)"):
                    with suppress(FileNotFoundError, ProcessLookupError):
                        peaks[pid] = max(peaks.get(pid, 0), memory_status(pid).get("RssAnon", 0))
            running.result()
        assert len(peaks) > 1, f"no worker took part in {sql}"
        return sum(peaks.values())

    def row(self, work: str, ours: str, baseline: str = "", ratio: str = "", target: str = "",
            met: bool = True, memory: str = "") -> None:
        target += "" if met else " **missed**"
        self.rows.append(f"| {work} | {ours} | {baseline} | {ratio} | {target} | {memory} |")
        print(self.rows[-1], file=sys.stderr)

    def faster(self, work: str, ours: float, name: str, theirs: float, target: float = 0,
               memory: str = "") -> None:
        self.row(work, duration(ours), f"{name}: {duration(theirs)}",
                 f"{theirs / ours:{'.3g' if theirs < 999 * ours else ',.0f'}}x faster",
                 f"{target:g}x faster" if target else "", theirs / ours >= target, memory)

    def within(self, work: str, ours: float, name: str, theirs: float, target: float = 0,
               memory: str = "") -> None:
        self.row(work, duration(ours), f"{name}: {duration(theirs)}",
                 f"{ours / theirs:.3g}x the time", f"at most {target:g}x" if target else "",
                 not target or ours / theirs <= target, memory)

    def size(self, work: str, per_point: float, target: float = 0, baseline: str = "") -> None:
        self.row(work, f"{per_point:.3g} bytes a point", baseline, "",
                 f"at most {target:g}" if target else "", not target or per_point <= target)

    def print_tables(self) -> None:
        print("\n\n".join(["\n".join([HEADER, *self.rows]), *self.other_tables]))
