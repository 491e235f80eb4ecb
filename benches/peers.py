#!/usr/bin/env python3
"""Measure this crate beside whichever other programs are installed.

usage: benches/peers.py FOLDER [TASK...]

FOLDER holds the workloads, as KIND-TAXA.phy; those that are absent are written there (4 GB).
A peer that is not found is reported and skipped. Tasks: joining, linkage, refining, reading, ape,
characters, insertion, parsimony. The last two also take the real alignments that you put into FOLDER/real
as FASTA, and parsimony those in FOLDER/exact as PHYLIP.
"""

import importlib
import os
import random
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


def sequences(folder: Path, taxa: int, sites: int, edge: float) -> Path:
    path = folder / f"sequences-{taxa}-{sites}.fasta"
    if not path.exists():
        run("cargo", "bench", "--bench", "measure", "--", "write-sequences", taxa, sites, edge, path)
    return path


def output(*command: object) -> str:
    return subprocess.run([str(word) for word in command], check=True, capture_output=True, text=True).stdout


def cost(*command: object) -> str:
    seconds, kilobytes = run("/usr/bin/time", "-f", "%e %M", *command).split()[-2:]
    return f"{seconds} s | {int(kilobytes) // 1000} MB"


def program(name: str) -> str | None:
    path = shutil.which(name)
    if not path:
        print(f"({name} is not on the PATH)")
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
    anjl, ccphylo = peer("anjl"), program("ccphylo")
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


def characters(folder: Path) -> None:
    """File to matrix, on one thread each."""
    lot, result = random.Random(1), folder / "result.tsv"
    os.environ["OMP_NUM_THREADS"] = "1"

    def ours(*arguments: object) -> Timer:
        return wall(lambda: run(NJOIN, "matrix", *arguments, "--threads", 1, "-o", result))

    if hammingdist := peer("hammingdist"):
        path = sequences(folder, 2000, 30_000, 0.00005)
        theirs = wall(lambda: hammingdist.from_fasta_large(str(path)).dump(str(result)))
        race("SNPs, 2,000 x 30,000; hammingdist", ours(path, "--model", "snp"), theirs)
    path = folder / "genomes.fasta"
    with sequences(folder, 200, 500_000, 0.00001).open() as whole, path.open("w") as out:
        for line in whole:
            start = lot.randrange(495_000)
            out.write(line if line.startswith(">") else line[:start] + "N" * 5000 + line[start + 5000 :])
    command = (NJOIN, "tree", path, "--bootstrap", 20)
    print(f"| 200 genomes, 20 replicates, all threads | {cost(*command)} |", flush=True)
    if rscript := program("Rscript"):
        path = folder / "proteins.fasta"
        tree = "rtree(500, br = function(n) rexp(n, 30))"
        simulate = f"set.seed(1); x = simSeq({tree}, l = 500, type = 'AA', model = 'LG')"
        timed = f"write.phyDat(x, '{path}', 'fasta', colsep = ''); cat(system.time(dist.ml(x, 'LG'))[3])"
        script = f"library(phangorn); {simulate}; {timed}"
        seconds = float(output(rscript, "-e", script))
        race("LG, 500 x 500; phangorn", ours(path, "--model", "lg"), lambda: seconds)
    if cgmlst := program("cgmlst-dists"):
        path = folder / "profiles.tsv"
        rows = [["FILE", *(f"locus{locus}" for locus in range(3000))]]
        rows += [[f"s{sample}", *map(str, lot.choices(range(50), k=3000))] for sample in range(5000)]
        path.write_text("".join("\t".join(row) + "\n" for row in rows))
        race("Profiles, 5,000 x 3,000; cgmlst-dists", ours(path), wall(lambda: run(cgmlst, "-q", path)))
    if vcf2dis := program("VCF2Dis"):
        path = folder / "genotypes.vcf"
        with path.open("w") as out:
            names = (f"s{sample}" for sample in range(1000))
            columns = "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT".split()
            print("##fileformat=VCFv4.2", "\t".join([*columns, *names]), sep="\n", file=out)
            for site in range(1, 100_001):
                calls = lot.choices(["0/0", "0/1", "1/1", "./."], [60, 28, 10, 2], k=1000)
                print("\t".join([f"1\t{site}\t.\tA\tG\t.\t.\t.\tGT", *calls]), file=out)
        # Without the last flag it installs R packages.
        theirs = wall(lambda: run(vcf2dis, "-InPut", path, "-OutPut", result, "-NoOUTtree"))
        race("Genotypes, 1,000 x 100,000; VCF2Dis", ours(path), theirs)


def insertion(folder: Path) -> None:
    """Time, peak memory and error on simulated sequences; balanced lengths on real ones."""
    tree, methods = folder / "result.nwk", (["nj"], ["nj", "--refine", "nni"], ["insertion"])
    for taxa in (10_000, 100_000, 1_000_000):
        path = sequences(folder, taxa, 1000, 0.02)
        for method in methods if taxa == 10_000 else methods[2:]:
            spent = cost(NJOIN, "tree", path, "--method", *method, "-o", tree)
            error = float(output(NJOIN, "compare", tree, path.with_suffix(".nwk"))) / (2 * taxa - 6)
            print(f"| {taxa}, {' '.join(method)} | {spent} | {error:.3f} |", flush=True)
        if taxa == 10_000 and (fasttree := program("fasttree")):
            print(f"| {taxa}, FastTree | {cost(fasttree, '-nt', '-noml', '-nosupport', '-fastest', path)} |")
    for path in sorted(folder.glob("real/*.fasta")):
        lengths = []
        for method in methods:
            build = wall(lambda: run(NJOIN, "tree", path, "--cap", 3, "--threads", 1, "--method", *method, "-o", tree))
            seconds, fit = build(), run(NJOIN, "fit", tree, path, "--cap", 3, "--objective", "balanced", "--digits", 5)
            lengths.append(f"{re.findall(r'tree length: (.+)', fit)[0]} in {seconds:.2f} s")
        print(f"| {path.stem} | {' | '.join(lengths)} |", flush=True)


def parsimony(folder: Path) -> None:
    """On one thread each. The heuristic searches end by their own rules."""
    mpboot, xmp = program("mpboot"), program("xmp")
    for path in sorted(folder.glob("real/*.fasta")):
        start = time.perf_counter()
        said = "".join(run(NJOIN, "parsimony", path, "--threads", 1, "--seed", seed) for seed in range(1, 11))
        ours, lengths = (time.perf_counter() - start) / 10, sorted(re.findall(r"length: (.+)", said))
        print(f"| {path.stem} | {' '.join(lengths)} | {ours:.2f} |", end="", flush=True)
        if mpboot:
            start = time.perf_counter()
            said = output(mpboot, "-s", path, "-st", "DNA", "-seed", 1, "-pre", folder / "mpboot")
            print(f" {re.findall(r'BEST SCORE FOUND : (.+)', said)[0]} | {time.perf_counter() - start:.1f} |", end="")
        print()
    for path in sorted(folder.glob("exact/*.phy")) if xmp else []:
        command = [str(xmp), "--tbr=N", "--seed=1", "--updatesecs=0", "--displaynewtrees=N", "-o", "xmp.nex", str(path)]
        theirs = wall(lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True))
        race(f"exact, {path.stem}; XMP", wall(lambda: run(NJOIN, "parsimony", path, "--exact", "--threads", 1)), theirs)


def main() -> None:
    known = (joining, linkage, refining, reading, ape, characters, insertion, parsimony)
    tasks = {task.__name__: task for task in known}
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
