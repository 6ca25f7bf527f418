"""Times four convex models from data to answer, beside CVXPY with its quickest open solver. Prints a Markdown table.

    against_cvxpy.py target/release/examples/fitting WORK_FOLDER

Each of CVXPY's solvers runs with its default settings, and counts if its value is within 1e-4 of ours.
"""

import json
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import cvxpy as cp
import numpy as np

Array = Any


def cases() -> dict[str, tuple[Array, Array]]:
    rng = np.random.default_rng(1)
    tall, wide, loadings = rng.normal(size=(1000, 100)), rng.normal(size=(2000, 50)), rng.normal(size=(500, 20))
    sparse = rng.normal(size=100) * (rng.random(100) < 0.2)
    return {
        "lasso": (tall, tall @ sparse + rng.normal(size=1000)),
        "markowitz": (loadings @ loadings.T / 20 + np.diag(rng.uniform(0.5, 2, 500)), rng.uniform(0, 0.2, 500)),
        "logistic": (wide, np.sign(wide @ rng.normal(size=50) + 3 * rng.normal(size=2000))),
        "d-optimal": (rng.normal(size=(300, 30)), np.zeros(0)),
    }


def problem(kind: str, a: Array, b: Array) -> Any:
    x = cp.Variable(a.shape[0 if kind == "d-optimal" else 1], nonneg=kind in ("markowitz", "d-optimal"))
    if kind == "lasso":
        return cp.Problem(cp.Minimize(cp.sum_squares(a @ x - b) + 10 * cp.norm1(x)))
    if kind == "markowitz":
        return cp.Problem(cp.Minimize(cp.quad_form(x, a) - b @ x), [cp.sum(x) == 1])
    if kind == "logistic":
        return cp.Problem(cp.Minimize(cp.sum(cp.logistic(cp.multiply(-b, a @ x))) + cp.sum_squares(x)))
    return cp.Problem(cp.Maximize(cp.log_det(a.T @ cp.diag(x) @ a)), [cp.sum(x) == 1])


def peer(kind: str, a: Array, b: Array, solver: str, expected: float) -> float:
    """The least of three times, or infinity if the solver cannot or misses the value."""
    times: list[float] = []
    while len(times) < 3 and sum(times) < 4:
        started = time.perf_counter()
        try:
            value = problem(kind, a, b).solve(solver=solver)
        except cp.SolverError:
            return float("inf")
        times.append(time.perf_counter() - started if abs(value / expected - 1) <= 1e-4 else float("inf"))
    return min(times)


def main() -> None:
    program, work = sys.argv[1], Path(sys.argv[2])
    print("| Model | Status | Solver | Seconds | CVXPY | With | Ratio |\n" + "|---" * 7 + "|")
    ratios = []
    for kind, (a, b) in cases().items():
        path = work / f"{kind}.json"
        path.write_text(json.dumps({"kind": kind, "a": a.tolist(), "b": b.tolist()}))
        runs = [json.loads(subprocess.run([program, path], capture_output=True, check=True).stdout) for _ in range(3)]
        ours = min(runs, key=lambda run: float(run["seconds"]))
        seconds, solver = min((peer(kind, a, b, name, ours["value"]), name) for name in ("CLARABEL", "OSQP", "SCS"))
        ratios.append(ours["seconds"] / seconds)
        print(
            f"| {kind} | {ours['status'].lower()} | {ours['solver']} | {ours['seconds']:.3f} | {seconds:.3f} | {solver} "
            f"| {ratios[-1]:.2f} |",
            flush=True,
        )
    print(f"\ngeometric mean {np.exp(np.log(ratios).mean()):.2f}, worst {max(ratios):.2f}")


if __name__ == "__main__":
    main()
