"""Proves the Biq Mac graphs of `maxcut` and the robust graphs of `exact-cuts`, and times the former beside BiqBin.

    against_biqbin.py target/release/robust-sdp DATA [BIQBIN PARAMS]

BIQBIN is the serial program, and PARAMS the file of parameters that comes with it. Our time is wall-clock time on all
cores, and includes the relaxation and the search for a first cut. BiqBin's is its processor time on one thread.
"""

import csv
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path


def expected(folder: Path) -> list[dict[str, str]]:
    return list(csv.DictReader((folder / "expected.tsv").read_text().splitlines(), delimiter="\t"))


def ours(command: str, graph: Path, worst: str, nominal: str) -> float:
    """The seconds to a proof of the known values."""
    run = subprocess.run([command, "maxcut", graph, "--exact", "--json"], capture_output=True, check=True)
    report = json.loads(run.stdout)
    cut = report["cut"]
    if not cut["proved"] or [cut["worst_case"], cut["bound"], cut["nominal"]] != [float(worst)] * 2 + [float(nominal)]:
        sys.exit(f"{graph.name}: expected {worst} and {nominal}, found {cut}")
    print(f"{graph.name:20}{worst:>9}{nominal:>9}{report['seconds']:8.2f} s", flush=True)
    return float(report["seconds"])


def biqbin(program: str, parameters: str, graph: Path, best: str) -> float:
    # It writes a file beside the graph.
    with tempfile.TemporaryDirectory() as folder:
        before, copy = os.times().children_user, shutil.copy(graph, folder)
        one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        run = subprocess.run([program, copy, parameters], capture_output=True, check=True, text=True, env=one_thread)
    if re.findall(r"Maximum value = (\d+)", run.stdout) != [best]:
        sys.exit(f"{graph.name}: BiqBin did not find {best}")
    return os.times().children_user - before


def main() -> None:
    command, data = sys.argv[1], Path(sys.argv[2])
    for row in expected(data / "exact-cuts"):
        ours(command, data / "exact-cuts" / row["file"], row["best_worst_case"], row["best_nominal_among_them"])
    graphs = {data / "maxcut" / row["file"]: row["best_cut"] for row in expected(data / "maxcut") if row["proven"] == "yes"}
    seconds = {graph: ours(command, graph, best, best) for graph, best in graphs.items()}
    if len(sys.argv) > 3:
        ratios: list[float] = []
        for graph in sorted(graphs, key=seconds.__getitem__):
            peer = biqbin(sys.argv[3], sys.argv[4], graph, graphs[graph])
            ratios.append(seconds[graph] / peer)
            print(f"{graph.name:20}{seconds[graph]:8.2f} s   BiqBin {peer:8.2f} s   ratio {ratios[-1]:.4f}", flush=True)
        print(f"ratio to BiqBin {statistics.geometric_mean(ratios):.4f}")


if __name__ == "__main__":
    main()
