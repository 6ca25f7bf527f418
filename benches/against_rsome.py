"""Times distributionally robust models from data to answer, beside RSOME with its default solver. Prints a Markdown table.

    against_rsome.py target/release/examples/samples WORK_FOLDER

RSOME gets the same sets over the same samples. It finds a robust optimum, where we also refine it.
"""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from rsome import ro

Array = Any

# RSOME has no type annotations of its own.
new_model: Callable[[], Any] = ro.Model


def portfolio(returns: Array, tail: float) -> float:
    count, assets = returns.shape
    model = new_model()
    x, p = model.dvar(assets), model.rvar(count)
    model.maxmin(p @ (returns @ x), (p >= 0, p <= 1 / (count * tail), p.sum() == 1))
    model.st(x >= 0, x.sum() == 1)
    model.solve(display=False)
    return float(model.get())


def newsvendor(demands: Array, radius: float) -> float:
    count, products = demands.shape
    distances = np.linalg.norm(demands[:, None] - demands[None], axis=2)
    model = new_model()
    order, costs, plan = model.dvar(products), model.dvar((count, products)), model.rvar((count, count))
    moves = (plan >= 0, plan.sum(axis=1) == 1 / count, (distances * plan).sum() <= radius)
    model.minmax(plan.sum(axis=0) @ costs.sum(axis=1), moves)
    model.st(order >= 0, costs >= order - demands, costs >= 3 * (demands - order))
    model.solve(display=False)
    return float(model.get())


def main() -> None:
    program, work = sys.argv[1], Path(sys.argv[2])
    rng = np.random.default_rng(1)
    returns = rng.normal(size=(1000, 5)) @ rng.normal(size=(5, 50)) + 2 * rng.normal(size=(1000, 50)) + rng.random(50)
    cases = [
        ("Wasserstein newsvendor, 200 samples", "wasserstein", rng.gamma(9, 10, size=(200, 1)), 2.0, newsvendor),
        ("The same with two products", "wasserstein", rng.gamma(9, 10, size=(200, 2)), 2.0, newsvendor),
        ("CVaR portfolio, 1,000 samples of 50 assets", "cvar", returns, 0.05, portfolio),
    ]
    print("| Model | Difference in value | Proved PRO | Seconds | RSOME | Ratio |\n" + "|---" * 6 + "|")
    for number, (name, kind, samples, level, peer) in enumerate(cases):
        path = work / f"samples-{number}.json"
        path.write_text(json.dumps({"kind": kind, "samples": samples.tolist(), "level": level}))
        runs = [json.loads(subprocess.run([program, path], capture_output=True, check=True).stdout) for _ in range(3)]
        ours = min(runs, key=lambda run: float(run["seconds"]))
        times: list[float] = []
        while len(times) < 3 and sum(times) < 4:
            started = time.perf_counter()
            value = peer(samples, level)
            times.append(time.perf_counter() - started)
        print(
            f"| {name} | {abs(ours['value'] / value - 1):.0e} | {'yes' if ours['proved'] else 'no'} | {ours['seconds']:.3f} "
            f"| {min(times):.3f} | {ours['seconds'] / min(times):.3f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
