"""What the benchmarks on real sockets share: a network namespace, a cluster and its bots."""
import contextlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

HERE = Path(__file__).resolve().parent
EMS = os.environ.get("EMS_COMMAND", str(HERE.parent / "ems"))
# Hundreds of bots share one thread, so a heap that grows or is often collected makes all their updates late at once.
BOT_OPTIONS = "-XX:+UseParallelGC -Xms3g -Xmx3g -Xmn2500m -XX:+AlwaysPreTouch"


def isolate(*preparations: list[str]) -> None:
    """Does what needs the network, and then starts this script again where there is only loopback. It needs root."""
    if os.environ.get("EMS_BENCH_ISOLATED"):
        subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
        return
    if os.geteuid() != 0:
        sys.exit("This benchmark needs root, for its network namespace and the kernel's counters.")
    for command in ([EMS, "--help"], *preparations):
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    os.execvpe("unshare", ["unshare", "--net", sys.executable, "-B", *sys.argv], {**os.environ, "EMS_BENCH_ISOLATED": "1"})


@contextlib.contextmanager
def running(*arguments: object) -> Iterator[subprocess.Popen[str]]:
    environment = os.environ | ({"EMS_JAVA_OPTS": BOT_OPTIONS} if arguments[0] == "bots" else {})
    with subprocess.Popen([EMS, *map(str, arguments)], stdout=subprocess.PIPE, text=True, env=environment) as process:
        try:
            yield process
        finally:
            process.terminate()
            if process.stdout and not process.stdout.closed:
                process.communicate()


def await_line(process: subprocess.Popen[str], start: str) -> None:
    assert process.stdout
    if not any(line.startswith(start) for line in process.stdout):
        sys.exit(f"{process.args} ended before it said '{start}'")


@contextlib.contextmanager
def cluster(*flags: object) -> Iterator[tuple[Path, list[dict]]]:
    """Yields the cluster file and its processes, with the round pinned at 50 ms."""
    with tempfile.TemporaryDirectory() as data, running("dev", "--processes", "--round", "50ms", "--data", data, *flags) as dev:
        await_line(dev, "Ready")
        file = Path(data, "cluster.json")
        yield file, json.loads(file.read_text())["processes"]


def postgres_pids(cluster_file: Path) -> list[int]:
    """The embedded server and all of its processes."""
    server = int(cluster_file.with_name("postgres").joinpath("data", "postmaster.pid").read_text().split()[0])
    return [server, *map(int, Path(f"/proc/{server}/task/{server}/children").read_text().split())]


def postgres_port(cluster_file: Path) -> int:
    return int(cluster_file.with_name("postgres").joinpath("data", "postmaster.pid").read_text().splitlines()[3])


def live_heap_kib(pid: int) -> int:
    """The least of four full collections, since the serial collector leaves garbage in place in three of four."""
    histograms = (subprocess.check_output(["jcmd", str(pid), "GC.class_histogram"], text=True) for _ in range(4))
    return min(int(histogram.split()[-1]) for histogram in histograms) // 1024
