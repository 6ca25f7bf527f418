"""Mixed-integer conic programs: each file of `integer-conic` against its known value, and beside SCIP where all its
cones are second-order.

    cargo build --release -p robust-sdp-cli
    python benches/against_scip.py target/release/robust-sdp DATA [SECONDS]

It needs pyscipopt. SCIP's time leaves out the building of its model, and ours includes the reading of the file.
"""

import gzip
import json
import math
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

from pyscipopt import Model, quicksum

# The known values are good to about this.
ACCURACY = 2e-5


def sections(path: Path) -> dict[str, list[list[str]]]:
    """The fields of each line of a CBF file, under its keyword."""
    found: dict[str, list[list[str]]] = {}
    keyword = ""
    for fields in map(str.split, gzip.open(path, "rt")):
        if len(fields) == 1 and fields[0].isalpha() and fields[0] not in ("MIN", "MAX"):
            keyword = fields[0]
        elif fields and not fields[0].startswith("#"):
            found.setdefault(keyword, []).append(fields)
    return found


def constrain(model: Model, cones: list[list[str]], entries: list[Any], are_variables: bool) -> None:
    """Puts `entries` in `cones`. SCIP tells a cone best if each of its entries is a variable."""
    start = 0
    for name, size in cones:
        part, start = entries[start : start + int(size)], start + int(size)
        if name in ("Q", "QR"):
            if not are_variables:
                rows, part = part, [model.addVar(lb=None) for _ in part]
                model.addConss([own == row for own, row in zip(part, rows)])
            heads = 1 if name == "Q" else 2
            for head in part[:heads]:
                model.chgVarLb(head, 0)
            model.addCons(quicksum(w * w for w in part[heads:]) <= heads * part[0] * part[heads - 1])
        elif name != "F":
            model.addConss([{"L+": row >= 0, "L-": row <= 0, "L=": row == 0}[name] for row in part])


def scip(path: Path, seconds: float) -> tuple[str, float, float]:
    """Its status, value and time."""
    file, model = sections(path), Model()
    model.hideOutput()
    model.setParam("limits/time", seconds)
    integers = {int(j) for (j,) in file["INT"][1:]}
    x = [model.addVar(lb=None, vtype="I" if j in integers else "C") for j in range(int(file["VAR"][0][0]))]
    terms: list[list[Any]] = [[] for _ in range(int(file["CON"][0][0]))]
    for i, j, value in file["ACOORD"][1:]:
        terms[int(i)].append(float(value) * x[int(j)])
    for i, value in file.get("BCOORD", [])[1:]:
        terms[int(i)].append(float(value))
    constrain(model, file["VAR"][1:], x, True)
    constrain(model, file["CON"][1:], [quicksum(row) for row in terms], False)
    cost = quicksum(float(value) * x[int(j)] for j, value in file["OBJACOORD"][1:])
    sense = "minimize" if file["OBJSENSE"] == [["MIN"]] else "maximize"
    model.setObjective(cost + float(file.get("OBJBCOORD", [["0"]])[0][0]), sense)
    model.optimize()
    return model.getStatus(), model.getPrimalbound(), model.getSolvingTime()


def is_right(report: dict[str, Any], known: str) -> bool:
    """Whether a verdict is the known one, or a stop has the known value between its point and its bound."""
    if known == "infeasible":
        return report["status"] == known or report["status"] == "time_limit" and report["objective"] is None
    ends, slack = [report["objective"], report["bound"]], ACCURACY * abs(float(known))
    return None not in ends and min(ends) - slack <= float(known) <= max(ends) + slack


def main() -> None:
    command, folder = sys.argv[1], Path(sys.argv[2]) / "integer-conic"
    seconds = float(sys.argv[3]) if len(sys.argv) > 3 else 60.0
    rows = [line.split("\t") for line in (folder / "expected.tsv").read_text().splitlines()[1:]]
    ratios: list[float] = []
    proved = wrong = 0
    for name, cones, known in rows:
        arguments = [command, "solve", str(folder / name), "--json", "--time-limit", str(seconds)]
        report = json.loads(subprocess.run(arguments, capture_output=True, check=False).stdout)
        proved += report["status"] in ("optimal", "infeasible")
        wrong += not is_right(report, known)
        line = f"{name:28}{report['status']:11}{'' if is_right(report, known) else 'WRONG':6}{report['seconds']:7.2f} s"
        if cones == "Q":
            status, value, time = scip(folder / name, seconds)
            ratios.append(report["seconds"] / time)
            off = "" if math.isclose(value, float(known), rel_tol=10 * ACCURACY) else f" at {value:.7g}"
            line += f"   SCIP {time:6.2f} s   ratio {ratios[-1]:6.3f}   {status}{off}"
        print(line, flush=True)
    print(f"{proved} of {len(rows)} proved, {wrong} wrong; ratio to SCIP {statistics.geometric_mean(ratios):.2f}")
    sys.exit(wrong > 0)


if __name__ == "__main__":
    main()
