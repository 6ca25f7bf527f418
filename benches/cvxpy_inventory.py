"""Times the 48-period inventory model over an ellipsoid beside CVXPY with Clarabel.

    cvxpy_inventory.py target/release/examples/structure

Both times include building the model. CVXPY gets the counterpart, dualized by hand.
"""

import subprocess
import sys
import time

import cvxpy as cp
import numpy as np

PERIODS = 48


def solve_by_cvxpy() -> float:
    season = 1 + np.sin(np.pi * np.arange(PERIODS) / 12) / 2
    demand, axes = 1000 * season, np.diag(200 * season)
    # Production is base + slopes z, for z in the unit ball, and sees only earlier periods.
    rows, columns = np.tril_indices(PERIODS, -1)
    spread = np.zeros((PERIODS * PERIODS, len(rows)))
    spread[rows * PERIODS + columns, np.arange(len(rows))] = 1
    bases = [cp.Variable(PERIODS) for _ in range(3)]
    slopes = [cp.reshape(spread @ cp.Variable(len(rows)), (PERIODS, PERIODS), order="C") for _ in range(3)]
    constraints = []
    for base, slope in zip(bases, slopes):
        swing = cp.norm(slope, axis=1)
        constraints += [swing <= base, base + swing <= 567, cp.sum(base) + cp.norm(cp.sum(slope, axis=0)) <= 27200]
    so_far = np.tril(np.ones((PERIODS, PERIODS)))
    stock, swing = 500 + so_far @ (sum(bases) - demand), cp.norm(so_far @ (sum(slopes) - axes), axis=1)
    constraints += [stock - swing >= 500, stock + swing <= 2000]
    costs = [unit * season for unit in (1, 1.5, 2)]
    nominal = sum(cost @ base for cost, base in zip(costs, bases))
    worst = nominal + cp.norm(sum(cost @ slope for cost, slope in zip(costs, slopes)))
    return float(cp.Problem(cp.Minimize(worst), constraints).solve(solver="CLARABEL"))


def main() -> None:
    ours = subprocess.run([sys.argv[1], ".", "inventory"], capture_output=True, text=True, check=True).stdout
    started = time.perf_counter()
    value = solve_by_cvxpy()
    seconds = time.perf_counter() - started
    print(f"{ours}CVXPY with Clarabel: value {value:.10f}, seconds {seconds:.3f}")
    print(f"our time over theirs: {float(ours.split()[-1]) / seconds:.2f}")


if __name__ == "__main__":
    main()
