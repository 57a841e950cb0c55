package cases

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/tdbench/tdbench/internal/check/powerflow"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture/public"
	"github.com/tdbench/tdbench/internal/run/harness"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

func central(t *testing.T, c *grid.Case) result.Outcome {
	t.Helper()
	return converge(t, c, engine.Auto, "central")
}

func converge(t *testing.T, c *grid.Case, solver, method string) result.Outcome {
	t.Helper()
	out := run(t, c, solver, method)
	if out.Status != result.Converged {
		t.Fatalf("%s: %s %s", c.Name, out.Status, out.Message)
	}
	return out
}

func run(t *testing.T, c *grid.Case, solver, method string) result.Outcome {
	t.Helper()
	e, err := engine.Select(solver)
	if err != nil {
		t.Fatal(err)
	}
	definition, err := methods.Lookup(method)
	if err != nil {
		t.Fatal(err)
	}
	m, _, err := definition.New(nil)
	if err != nil {
		t.Fatal(err)
	}
	out, err := harness.New(c, e).Run(t.Context(), m, harness.Limits{Gap: 1e-6, Iterations: 100}, nil)
	if err != nil {
		t.Fatalf("%s: %v", c.Name, err)
	}
	return out
}

// Worked by hand. The island's unit makes 25 MW for $365.5. Elsewhere 142 MW are
// needed, and the three paths have equal reactance, so with G3 at g the parallel
// lines carry (2·152 − (g + 10))/3 ≤ 80. Hence g = 54 for $1420, and G1 makes 88 MW for $887.
func TestCostOfSmallMatpowerCase(t *testing.T) {
	out := central(t, build(t, "transmission", "mesh.m", "dsos", 0, "commitment", "on", "cost_segments", 2))
	near(t, "cost", *out.SystemCost, 365.5+1420+887, 1e-3)
}

// At the regulators' published mean taps the IEEE's unbalanced feeder draws
// 2.0429 MW and 0.2903 Mvar. The figures here are a separate program's for the
// balanced equivalent.
func TestIEEE34PowerFlow(t *testing.T) {
	f := feederOf(t)
	op := powerflow.Operation{RootV: 1.05, LoadFactor: 1}
	for _, b := range f.Branches {
		op.Ratio = append(op.Ratio, max(1, map[int]float64{850: 1.04583, 832: 1.075}[f.Buses[b.To].ID]))
	}
	flow, err := powerflow.Solve(f, op)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "MW", flow.ImportMW, 2.0486, 5e-5)
	near(t, "Mvar", flow.ImportMvar, 0.2907, 5e-5)

	// Check finds its own ratios, and they keep the feeder within its band.
	if s := check(t, "ieee34"); *s.VMinPU < 0.9 {
		t.Errorf("lowest voltage = %g", *s.VMinPU)
	}
}

func TestGeneratedNetworks(t *testing.T) {
	s := check(t, "synthetic-1000")
	same(t, "synthetic-1000, on which published timings rest", list{s.Buses, s.BranchesInService, s.Generators, s.LoadMW}, list{1000, 1477, 200, 35788.0})
	same(t, "load buses", len(build(t, "transmission", "synthetic-1000", "dsos", 700).DSOs), 700)
	if other := check(t, "synthetic-1000-7"); other.LoadMW == s.LoadMW {
		t.Error("the seed changes nothing")
	}
	for _, name := range []string{"radial-4", "radial-33", "radial-1000", "radial-1000-5", "radial-20000"} {
		s := check(t, name)
		same(t, name+" breaks limits", slices.Concat(s.Warnings, s.Problems), []string(nil))
		near(t, name+" lowest voltage", *s.VMinPU, 0.978, 0.005)
	}
	for _, size := range []string{"4", "33", "1000-5"} {
		one, two := check(t, "radial-"+size), check(t, "joined-"+size)
		same(t, "joined-"+size+" breaks limits", slices.Concat(two.Warnings, two.Problems), []string(nil))
		if two.Buses != one.Buses+1 || two.LoadMW != one.LoadMW || *two.VMinPU <= *one.VMinPU {
			t.Errorf("a second root does not support the feeder of size %s: %+v", size, two)
		}
	}
	for _, name := range []string{"synthetic-4", "synthetic-11-3", "synthetic-30"} {
		central(t, build(t, "transmission", name, "feeder", "radial-8", "dsos", 2, "commitment", "on", "periods", 4))
	}
	cost := func(limits float64) float64 {
		return *central(t, build(t, "transmission", "synthetic-200", "dsos", 0, "commitment", "on", "line_limit_scale", limits)).SystemCost
	}
	if congestion := cost(1)/cost(100) - 1; congestion < 1e-5 || congestion > 0.03 {
		t.Errorf("congestion adds %g of the cost, which is not mild", congestion)
	}
}

// The figures are those of MATPOWER's rundcopf and runpf.
func TestPublicFiles(t *testing.T) {
	dir, err := filepath.Abs(public.Dir(t, "TDBENCH_MATPOWER_DIR"))
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []struct {
		file            string
		buses, branches int
		loadMW          float64
		cost, tolerance float64
		importMW, vMin  float64
	}{
		{"pglib_opf_case5_pjm.m", 5, 6, 1000, 17479.8969, 2e-6, 0, 0},
		{"pglib_opf_case24_ieee_rts.m", 24, 38, 2850, 61001.2403, 1e-4, 0, 0},
		{"pglib_opf_case89_pegase.m", 89, 210, 5727.89, 104939.2871, 2e-6, 0, 0},
		{"pglib_opf_case118_ieee.m", 118, 186, 4242, 93132.6793, 2e-6, 0, 0},
		{"pglib_opf_case300_ieee.m", 300, 411, 23525.85, 517585.5349, 2e-6, 0, 0},
		{"pglib_opf_case1354_pegase.m", 1354, 1991, 73059.67, 1218096.8558, 2e-6, 0, 0},
		{"case30pwl.m", 30, 41, 189.2, 5732.8, 2e-6, 0, 0},
		{"case18.m", 18, 17, 11.6, 0, 0, 11.860188, 1.02677},
		{"case33bw.m", 33, 32, 3.715, 0, 0, 3.917677, 0.91309},
		{"case69.m", 69, 68, 3.8021, 0, 0, 4.027092, 0.90919},
		{"case141.m", 141, 140, 11.944625, 0, 0, 12.577321, 0.92786},
		{"case533mt_hi.m", 533, 532, 14.873542, 0, 0, 15.048666, 0.95875},
	} {
		t.Run(want.file, func(t *testing.T) {
			path := filepath.Join(dir, want.file)
			s := check(t, path)
			same(t, "problems", s.Problems, []string(nil))
			same(t, "buses and branches", []int{s.Buses, s.BranchesInService}, []int{want.buses, want.branches})
			near(t, "load", s.LoadMW, want.loadMW, 1e-6)
			if want.cost == 0 {
				near(t, "import", *s.ImportMW, want.importMW, 1e-6)
				near(t, "lowest voltage", *s.VMinPU, want.vMin, 1e-5)
				return
			}
			out := central(t, build(t, "transmission", path, "dsos", 0, "commitment", "on", "cost_segments", 100))
			near(t, "cost", *out.SystemCost, want.cost, want.tolerance*want.cost)
		})
	}
	// Converging prices all but tie with the units' costs, on a network of very
	// short lines, which stalls an interior-point method.
	converge(t, build(t, "transmission", filepath.Join(dir, "pglib_opf_case89_pegase.m"), "dsos", 4, "periods", 3), engine.Embedded, "admm")

	f := feederOf(t, "feeder", filepath.Join(dir, "case70da.m"))
	same(t, "the second root of case70da", f.Buses[f.OtherRoots[0].Bus].ID, 70)
}
