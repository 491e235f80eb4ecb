#!/usr/bin/env python3
"""Measure this crate beside whichever other programs are installed.

usage: benches/peers.py FOLDER [TASK...]

FOLDER holds the workloads, as KIND-TAXA.phy; those that are absent are written there (4 GB).
A peer that is not found is reported and skipped. Tasks: joining, linkage, refining, reading, ape.
"""

import importlib
import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
NJOIN = ROOT / "target/release/njoin"
WORKLOADS = ("yule", "outbreak", "uniform", "caterpillar")
ROUNDS = 3

Timer = Callable[[], float]


def run(*command: object) -> str:
    """Run a command and return what it says on standard error."""
    words = [str(word) for word in command]
    done = subprocess.run(words, cwd=ROOT, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    return done.stderr.decode()


def workload(folder: Path, kind: str, taxa: int) -> Path:
    path = folder / f"{kind}-{taxa}.phy"
    if not path.exists():
        run("cargo", "bench", "--bench", "measure", "--", "write", kind, taxa, path)
    return path


def peer(name: str) -> ModuleType | None:
    try:
        return importlib.import_module(name)
    except ImportError:
        print(f"({name} is not installed)")
        return None


def square(path: Path) -> Any:
    """The matrix as a NumPy array, cached beside its file."""
    numpy, cache = importlib.import_module("numpy"), path.with_suffix(".npy")
    if not cache.exists():
        rows = path.read_text().splitlines()[1:]
        numpy.save(cache, [numpy.array(row.split()[1:], dtype=float) for row in rows])
    return numpy.load(cache)


def wall(work: Callable[[], object]) -> Timer:
    def timer() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return timer


def phase(name: str, *arguments: object) -> Timer:
    """One line of `njoin tree --timings`."""
    return lambda: float(re.findall(rf"{name}: (\S+)", run(NJOIN, "tree", *arguments, "--timings"))[0])


def race(title: str, ours: Timer, *theirs: Timer) -> None:
    """Print the best of some rounds, taken in turns. Several peer timers are its thread counts."""
    best = [float("inf"), float("inf")]
    for _ in range(ROUNDS):
        # Twice each: the first run after another program's pays for the memory changing hands.
        best[0] = min(best[0], ours(), ours())
        # A slow peer is less touched by noise, and is run once.
        for _ in range(2):
            if not 12 < best[1] < float("inf"):
                best[1] = min(best[1], *(timer() for timer in theirs))
    print(f"| {title} | {best[0]:.3f} | {best[1]:.2f} | {best[1] / best[0]:.1f} |", flush=True)


def joining(folder: Path) -> None:
    anjl, ccphylo = peer("anjl"), shutil.which("ccphylo")
    if not ccphylo:
        print("(ccphylo is not on the PATH)")
    for kind in WORKLOADS:
        path = workload(folder, kind, 10_000)
        if ccphylo:
            command = (ccphylo, "tree", "-i", path, "-S", " ", "-o", folder / "peer.nwk", "-m", "dnj", "-t")
            counts = sorted({1, os.cpu_count() or 1})
            theirs = [wall(lambda threads=threads: run(*command, threads)) for threads in counts]
            race(f"file to tree, f64, {kind}; CCPhylo", wall(lambda: run(NJOIN, "tree", path)), *theirs)
        if anjl:
            matrix = square(path).astype("float32")
            anjl.dynamic_nj(matrix[:100, :100].copy())  # Compiles it.
            ours = phase("build", path, "--precision", "f32")
            race(f"joins, f32, {kind}; anjl", ours, wall(lambda: anjl.dynamic_nj(matrix)))


def linkage(folder: Path) -> None:
    if hierarchy := peer("scipy.cluster.hierarchy"):
        path = workload(folder, "yule", 10_000)
        condensed = importlib.import_module("scipy.spatial.distance").squareform(square(path))
        theirs = wall(lambda: hierarchy.linkage(condensed, "average"))
        race("UPGMA, 10,000 taxa; SciPy", phase("build", path, "--method", "upgma"), theirs)


def refining(folder: Path) -> None:
    if skbio := peer("skbio"):
        path = workload(folder, "yule", 2000)
        matrix = skbio.DistanceMatrix(square(path))
        theirs = wall(lambda: skbio.tree.nni(skbio.tree.bme(matrix), matrix))
        race("NJ and NNI, 2,000 taxa; scikit-bio BME and NNI", phase("build", path, "--refine", "nni"), theirs)


def reading(folder: Path) -> None:
    """No peer: the time for each byte of each format, on files of one size and of ten times that."""
    for form in ("phylip", "tsv", "long", "nexus"):
        rates = []
        for taxa in (1000, 3162):
            path = folder / f"converted.{form}"
            run(NJOIN, "matrix", workload(folder, "yule", taxa), "--to", form, "-o", path)
            seconds = min(phase("read", path)() for _ in range(ROUNDS))
            rates.append(f"{path.stat().st_size / seconds / 1e6:.0f} MB/s")
        print(f"| reading {form} | {' | '.join(rates)} |", flush=True)


def ape(folder: Path) -> None:
    if not shutil.which("Rscript"):
        print("(R is not installed)")
        return
    for taxa in (500, 2000):
        workload(folder, "yule", taxa)
    subprocess.run(["Rscript", "benches/peers.R", folder, NJOIN], cwd=ROOT, check=True)


def main() -> None:
    tasks = {task.__name__: task for task in (joining, linkage, refining, reading, ape)}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= tasks.keys():
        sys.exit(__doc__)
    folder = Path(sys.argv[1]).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    run("cargo", "build", "--release", "--features", "cli")
    print("| Task; peer | Ours (s) | Peer (s) | Ratio |\n|---|---|---|---|", flush=True)
    for name in sys.argv[2:] or tasks:
        tasks[name](folder)


if __name__ == "__main__":
    main()
