"""Times models with many rows or parameters beside SCS at eps 1e-6. Prints Markdown tables.

    against_scs.py PROGRAM DATA_FOLDER WORK_FOLDER [PART_OF_A_NAME]

PROGRAM is target/release/examples/many_rows. This needs numpy, scipy and scs, and GNU time.
SCS gets each model in its smallest form, on one triangle, and is charged its own set-up and solve time.
"""

import json
import math
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
import scs

Array = Any
PLANTED_ORDERS = ["100", "300", "1000"]
TOLERANCES = [1e-4, 1e-5, 1e-6, 1e-7, 1e-8]


@dataclass
class Case:
    name: str
    kind: str
    centre: Array
    number: float = 0.0
    radius: Array = None

    def write(self, folder: Path) -> Path:
        path = folder / f"{self.name}.json"
        path.write_text(json.dumps({"kind": self.kind, "centre": self.centre.tolist(), "number": self.number}))
        return path


def generated() -> Iterator[Case]:
    for n in (100, 200, 400):
        rng = np.random.default_rng([1, n])
        spike = np.r_[np.ones(n // 10), np.zeros(n - n // 10)] / math.sqrt(n // 10)
        samples = rng.normal(size=(2 * n, n)) + 1.5 * np.outer(rng.normal(size=2 * n), spike)
        yield Case(f"sparse-pca-{n}", "sparse-pca", np.cov(samples.T), 0.1 * math.sqrt(100 / n))
        yield Case(f"sparse-pca-limit-{n}", "sparse-pca-limit", np.cov(samples.T), n / 20)
        noise = np.triu(rng.uniform(-1, 1, (n, n)), 1)
        yield Case(f"nearest-correlation-{n}", "nearest-correlation", noise + noise.T + np.eye(n))
        points = rng.normal(size=(n, 5)) + 3 * np.eye(5)[rng.integers(0, 4, n)]
        yield Case(f"k-means-{n}", "k-means", ((points[:, None] - points) ** 2).sum(axis=2), 4)
        yield Case(f"theta-plus-{n}", "theta-plus", graph(rng, n, n * (n - 1) // 4))
    for n, edges in ((200, 10_000), (300, 20_000), (400, 40_000)):
        yield Case(f"theta-{n}", "theta", graph(np.random.default_rng([2, n]), n, edges))


def graph(rng: np.random.Generator, n: int, edges: int) -> Array:
    rows, columns = np.triu_indices(n, 1)
    picked, adjacency = rng.choice(len(rows), edges, replace=False), np.zeros((n, n))
    adjacency[rows[picked], columns[picked]] = 1
    return adjacency + adjacency.T


def solve_by_scs(case: Case) -> tuple[float, int, Array]:
    """Its seconds, its iterations and X. The variables are the packed X, and then any bounds."""
    n = len(case.centre)
    i, j = np.triu_indices(n)
    size, weight, is_diagonal = len(i), np.where(i == j, 1, math.sqrt(2)), i == j
    data, eye = case.centre[i, j] * weight, sp.identity(size, format="csr")
    trace = sp.csr_matrix(is_diagonal * 1.0)
    # Blocks of rows A x + s = b, by cone.
    zero: list[tuple[Array, Array]] = [(trace, [1.0])]
    linear: list[tuple[Array, Array]] = []
    second_order: list[tuple[Array, Array]] = []
    if case.kind in ("entrywise", "sparse-pca"):
        radius = case.number if case.radius is None else case.radius[i, j]
        cost = np.r_[-data, radius * weight]
        linear = [(sp.hstack([sign * eye, -eye]), np.zeros(size)) for sign in (1, -1)]
    elif case.kind == "sparse-pca-limit":
        cost = np.r_[-data, np.zeros(size)]
        linear = [(sp.hstack([sign * eye, -eye]), np.zeros(size)) for sign in (1, -1)]
        linear.append((sp.csr_matrix(np.r_[np.zeros(size), weight]), [case.number]))
    elif case.kind == "nearest-correlation":
        cost, zero = np.r_[np.zeros(size), 1], [(eye[is_diagonal], np.ones(n))]
        second_order = [(sp.bmat([[None, -sp.identity(1)], [-eye, None]]), np.r_[0, -data])]
    elif case.kind == "k-means":
        half = np.where(is_diagonal, 0.5, 1) / weight
        sums = sp.csr_matrix((np.r_[half, half], (np.r_[i, j], np.tile(np.arange(size), 2))))
        cost, zero = data, [(trace, [case.number]), (sums, np.ones(n))]
        linear = [(-eye[~is_diagonal], np.zeros(size - n))]
    else:
        cost, is_edge = -weight, data != 0
        zero.append((eye[is_edge], np.zeros(is_edge.sum())))
        if case.kind == "theta-plus":
            others = ~is_edge & ~is_diagonal
            linear = [(-eye[others], np.zeros(others.sum()))]
    blocks = zero + linear + second_order + [(-eye, np.zeros(size))]
    padded = [sp.hstack([a, sp.csr_matrix((a.shape[0], len(cost) - a.shape[1]))]) for a, _ in blocks]
    problem = {"A": sp.vstack(padded).tocsc(), "b": np.concatenate([b for _, b in blocks]), "c": cost}
    z, nonnegative = (sum(len(b) for _, b in part) for part in (zero, linear))
    cones = {"z": z, "l": nonnegative, "q": [len(b) for _, b in second_order], "s": [n]}
    answer = scs.SCS(problem, cones, eps_abs=1e-6, eps_rel=1e-6, verbose=False).solve()
    x, info = np.zeros((n, n)), answer["info"]
    x[i, j] = x[j, i] = answer["x"][:size] / weight
    return (info["setup_time"] + info["solve_time"]) / 1000, info["iter"], x


def measure(case: Case, x: Array) -> tuple[float, float]:
    """The objective at X, and its largest violation over its largest eigenvalue."""
    eigenvalues = np.linalg.eigvalsh(x)
    misses = [-eigenvalues[0], -x.min() if case.kind in ("k-means", "theta-plus") else 0]
    if case.kind == "nearest-correlation":
        value = np.linalg.norm(x - case.centre)
        misses += [abs(np.diag(x) - 1).max()]
    elif case.kind == "k-means":
        value = (case.centre * x).sum()
        misses += [abs(np.trace(x) - case.number), abs(x.sum(axis=0) - 1).max()]
    elif case.kind == "sparse-pca":
        value = (case.centre * x).sum() - case.number * abs(x).sum()
        misses += [abs(np.trace(x) - 1)]
    elif case.kind == "sparse-pca-limit":
        value = (case.centre * x).sum()
        misses += [abs(np.trace(x) - 1), abs(x).sum() / case.number - 1]
    else:
        value = x.sum()
        misses += [abs(np.trace(x) - 1), abs(case.centre * x).max()]
    return float(value), float(max(misses) / eigenvalues[-1])


def ours(program: str, path: Path, tolerance: float) -> dict[str, Any]:
    """The quicker of two runs, or one if it takes seconds."""
    runs: list[dict[str, Any]] = []
    while len(runs) < 2 and not (runs and runs[0]["seconds"] > 4):
        command = ["time", "--format", "%M", program, str(path), str(tolerance)]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        runs.append(json.loads(done.stdout) | {"megabytes": int(done.stderr.split()[-1]) / 1024})
    entries = np.fromfile(f"{path}.x")
    return min(runs, key=lambda run: float(run["seconds"])) | {"x": entries.reshape(math.isqrt(len(entries)), -1)}


def header(*titles: str) -> None:
    print("\n| " + " | ".join(titles) + " |\n" + "|---" * len(titles) + "|")


def summary(ratios: list[float]) -> None:
    if ratios:
        print(f"\ngeometric mean {math.exp(np.log(ratios).mean()):.3f}, worst {max(ratios):.3f}")


def planted_table(program: str, data: Path, work: Path, only: str) -> bool:
    subprocess.run([sys.executable, data / "entrywise" / "make.py", work / "planted", "1", *PLANTED_ORDERS], check=True)
    header("Case", "Error", "Proved PRO", "Iterations", "SCS", "Seconds", "SCS", "Ratio", "MB")
    ratios, is_right = [], True
    paths = [path for order in PLANTED_ORDERS for path in sorted(work.glob(f"planted/*-{order}.json"))]
    for path in (path for path in paths if only in path.stem):
        known = json.loads(path.read_text())
        centre, radius = np.array(known["centre"]), np.array(known["radius"])
        run = ours(program, path, 1e-7)
        nominal = (centre * run["x"]).sum()
        worst_case = nominal - (radius * abs(run["x"])).sum()
        error = max(abs(worst_case / known["worst_case"] - 1), abs(nominal / known["nominal"] - 1))
        seconds, iterations, _ = solve_by_scs(Case(path.stem, "entrywise", centre, radius=radius))
        ratios.append(run["seconds"] / seconds)
        is_right &= error <= 1e-6 and run["is_pro"]
        print(
            f"| {path.stem} | {error:.0e} | {'yes' if run['is_pro'] else 'NO'} | {run['iterations']} | {iterations} "
            f"| {run['seconds']:.3f} | {seconds:.3f} | {ratios[-1]:.3f} | {run['megabytes']:.0f} |",
            flush=True,
        )
    summary(ratios)
    return bool(is_right)


def generated_table(program: str, work: Path, only: str) -> None:
    """Our tolerance is the loosest at which the error of X is no larger than that of SCS."""
    header("Case", "Tolerance", "Error", "SCS", "Iterations", "SCS", "Seconds", "SCS", "Ratio")
    ratios = []
    for case in (case for case in generated() if only in case.name):
        path = case.write(work)
        best = measure(case, ours(program, path, TOLERANCES[-1])["x"])[0]

        def error(x: Array) -> float:
            value, violation = measure(case, x)
            return max(abs(value / best - 1), violation)

        seconds, iterations, x = solve_by_scs(case)
        for tolerance in TOLERANCES:
            run = ours(program, path, tolerance)
            if error(run["x"]) <= error(x):
                break
        ratios.append(run["seconds"] / seconds)
        print(
            f"| {case.name} | {tolerance:.0e} | {error(run['x']):.0e} | {error(x):.0e} | {run['iterations']} "
            f"| {iterations} | {run['seconds']:.3f} | {seconds:.3f} | {ratios[-1]:.2f} |",
            flush=True,
        )
    summary(ratios)


def main() -> int:
    if len(sys.argv) not in (4, 5):
        print(__doc__)
        return 2
    program, data, work, only = sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]), "".join(sys.argv[4:])
    is_right = planted_table(program, data, work, only)
    generated_table(program, work, only)
    return 0 if is_right else 1


if __name__ == "__main__":
    sys.exit(main())
