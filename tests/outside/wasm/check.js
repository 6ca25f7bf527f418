// Usage: node check.js MODULE, for the module that wasm-bindgen made of lib.rs.
const assert = require("node:assert");
const sdp = require(process.argv[2]);

function near(found, expected, what) {
  assert(Math.abs(found - expected) < 1e-6 * expected, `${what}: ${found}, where ${expected} is right`);
}

sdp.solve_readme();
for (const solver of ["auto", "clarabel", "interior-point", "splitting", "low-rank"]) {
  near(sdp.path_eigenvalue(8, solver), 2 * Math.cos(Math.PI / 9), solver);
}
near(sdp.least_exponentials(3), 3 * Math.E, "exponentials");
near(sdp.cycle_cut_bound(5), 2.5 * (1 + Math.cos(Math.PI / 5)), "cycle");
console.log("WebAssembly: the README's model and each solver give right answers");
