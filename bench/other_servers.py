"""More throwaway servers, on loopback, from the PostgreSQL that is first on the PATH."""
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from typing import Iterator

HOST = "127.0.0.1"
SETTINGS = f"""
listen_addresses = '{HOST}'
unix_socket_directories = ''
shared_buffers = 2GB
max_wal_size = 10GB
fsync = off
jit = off
autovacuum = off
timezone = 'UTC'
max_parallel_workers_per_gather = 0
"""


def has_module(name: str) -> bool:
    folder = subprocess.run(["pg_config", "--pkglibdir"], check=True, capture_output=True,
                            text=True).stdout.strip()
    return Path(folder, f"{name}.so").exists()


def bytes_on_loopback() -> int:
    return int(Path("/sys/class/net/lo/statistics/rx_bytes").read_text())


@contextmanager
def server(*settings: str, programs: str = "") -> Iterator[int]:
    """Gives its port. `programs` is a folder in place of the PATH."""
    user = "nobody" if os.getuid() == 0 else None  # PostgreSQL refuses to run as root
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        port = int(probe.getsockname()[1])
    with tempfile.TemporaryDirectory() as folder:
        def run(program: str, *options: str) -> None:
            subprocess.run([os.path.join(programs, program), *options, "-D", "data"], check=True,
                           cwd=folder, user=user, env={**os.environ, "HOME": folder},
                           stdout=subprocess.DEVNULL)

        if user:
            shutil.chown(folder, user)
        run("initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "-N")
        with Path(folder, "data/postgresql.conf").open("a") as file:
            file.write("\n".join([SETTINGS, f"port = {port}", *settings, ""]))
        run("pg_ctl", "start", "-w", "-l", "log")
        try:
            yield port
        finally:
            run("pg_ctl", "stop", "-m", "immediate")
