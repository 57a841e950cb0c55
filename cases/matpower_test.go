package cases

import (
	"math"
	"math/cmplx"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
)

func TestMatpowerTransmission(t *testing.T) {
	c := build(t, "transmission", "mesh.m", "dsos", 0, "cost_segments", 2)
	tn := c.Transmission
	same(t, "base", tn.BaseMVA, 100.0)
	same(t, "buses", tn.Buses, []grid.Bus{
		{ID: 30, LoadMW: 150, ShuntMW: 2}, {ID: 10, Reference: true}, {ID: 20, LoadMW: -10},
		{ID: 51, Reference: true}, {ID: 52, LoadMW: 25},
	})
	same(t, "lines", tn.Lines, []grid.Line{
		{From: 1, To: 0, X: 0.2, LimitMW: 40, AngleMinRad: -inf, AngleMaxRad: inf},
		{From: 1, To: 0, X: 0.2, LimitMW: 40, AngleMinRad: -inf, AngleMaxRad: inf},
		{From: 1, To: 2, X: 0.1, LimitMW: inf, AngleMinRad: -math.Pi / 6, AngleMaxRad: math.Pi / 4},
		{From: 2, To: 0, X: 0.1, LimitMW: inf, AngleMinRad: 0, AngleMaxRad: inf},
		{From: 3, To: 4, X: -0.1, ShiftRad: -math.Pi / 18, LimitMW: inf, AngleMinRad: -inf, AngleMaxRad: inf},
	})
	// The cap on G1 is twice all the loads, the shunt and what G3 can absorb.
	same(t, "units", tn.Units, []grid.Unit{
		{ID: "G1", Bus: 1, PMaxMW: 384, NoLoadCost: 7, Price: 10, StartupCost: 100, ShutdownCost: 5, MinUpH: 1, MinDownH: 1, RampMW: inf},
		{ID: "G3", Bus: 2, PMinMW: -5, PMaxMW: 120, Points: curve(0, 0, 20, 400, 60, 1600), MinUpH: 1, MinDownH: 1, RampMW: inf},
		{ID: "G5", Bus: 3, PMinMW: 10, PMaxMW: 40, NoLoadCost: 3, Price: 12, QuadraticCost: 0.1, MinUpH: 1, MinDownH: 1, RampMW: inf},
	})
	same(t, "curves", c.Curves, [][]grid.CostPoint{
		curve(0, 7, 384, 3847), curve(-5, -100, 20, 400, 120, 3400), curve(10, 133, 25, 365.5, 40, 643),
	})
	same(t, "hours of the default profile", len(tn.Profile), 24)
	for _, want := range []string{"mesh.m:42: the model leaves out the field dcline (DC lines)", "2 islands", "and branches: 40"} {
		wantMessage(t, c.Warnings, want)
	}
	s := check(t, "testdata/mesh.m")
	same(t, "summary", list{s.Kind, s.Buses, s.BranchesInService, s.Generators, s.LoadMW}, list{"transmission", 6, 5, 3, 165.0})
}

func TestMatpowerVariations(t *testing.T) {
	extend := func(statements string) *grid.Case {
		return build(t, "dsos", 0, "transmission", edited(t, "mesh.m", "mpc.bus_name", statements+"\nmpc.bus_name"))
	}
	c := extend("mpc.gencost = [mpc.gencost; 2 * mpc.gencost];")
	wantMessage(t, c.Warnings, "costs of reactive power")
	same(t, "curves beside reactive costs", c.Curves, extend("").Curves)

	c = extend("mpc.gencost = [];")
	wantMessage(t, c.Warnings, "no gencost")
	same(t, "a curve without costs", c.Curves[2], curve(10, 0, 40, 0))

	same(t, "ramp", extend("define_constants; mpc.gen(1, RAMP_30) = 20;").Transmission.Units[0].RampMW, 40.0)
	c = extend("mpc.gen(1, 17:19) = 3; mpc.gen(3, 17:19) = [1 10 25];")
	same(t, "ramps with one figure per minute, and with three", list{c.Transmission.Units[0].RampMW, c.Transmission.Units[1].RampMW}, list{180.0, 50.0})
	wantMessage(t, c.Warnings, "mesh.m:18: RAMP_AGC, RAMP_10 and RAMP_30 are equal, so they are read as MW/min")
	same(t, "rounded cost points", len(extend("mpc.gencost(3, 5:10) = [0 0 20 400.001 60 1200];").Curves[1]), 3)
	wantMessage(t, extend("mpc.bus(1, 2) = 3;").Warnings, "bus 10 is a second reference")

	// Version 1 keeps flows where version 2 has angle limits.
	old := strings.ReplaceAll(replaced(t, readText(t, "testdata/mesh.m"),
		"function mpc", "function [baseMVA, bus, gen, branch, areas, gencost]"), "mpc.", "")
	for _, path := range []string{writeText(t, filepath.Join(t.TempDir(), "old.m"), old), edited(t, "mesh.m", "mpc.version = '2';", "")} {
		c = build(t, "dsos", 0, "transmission", path)
		same(t, "angle limit in version 1", c.Transmission.Lines[2].AngleMaxRad, inf)
		same(t, "curves in version 1", c.Curves, extend("").Curves)
		wantMessage(t, c.Warnings, "the angle limits are not read")
	}
}

func TestMatpowerProblems(t *testing.T) {
	for _, test := range [][3]string{
		{"    20  2 ", "    30  2 ", ":12: bus 30 is already defined on line 10"},
		{"    20  2 ", "    20  5 ", ":12: the bus type must be"},
		{"    20  2 ", "  20.5  2 ", ":12: 20.5 is not a bus number"},
		{"150  20", "NaN  20", ":10: the load and the shunt must be a finite number"},
		{"150  20", "150", ":10: the row has 12 numbers, where the others have 13"},
		{"51, 0", "53, 0", ":22: there is no bus 53"},
		{"40, 10", "40, 50", ":22: output in MW: the minimum 50 is above the maximum 40"},
		{"10  20  0.01", "10  10  0.01", ":27: the branch joins bus 10 to itself"},
		{"0  40  0", "0  -40  0", ":25: the branch limit must be positive"},
		{"60 1600", "60 600", ":37: the cost of unit G3 is not convex"},
		{"60 1600", "10 1600", ":37: the cost points of unit G3 must rise"},
		{"0  0.1    12", "0  -0.1    12", ":39: the cost of unit G5 is not convex"},
		{"0  0.1    12", "1  0.1    12", ":39: the cost of unit G5 has degree 3"},
		{"100  5  2", "100  5  7", ":35: NCOST is 7"},
		{"2  100", "3  100", ":35: the cost model must be"},
		{"    2    0  0  1     0    0     0   0   0   0;\n", "", "gencost has 4 rows"},
		{"'2'", "'3'", `:6: the format version is "3"`},
		{"mpc.baseMVA = 100", "mpc.baseMVA = 0", "the base MVA must be positive"},
		{"mpc.bus_name", "mpc.bus(200001, 1) = 1;\nmpc.bus_name", "200001 buses are more than the limit of 200000"},
		{"mpc.branch =", "mpc.lines =", "the case has no branch"},
		{"mpc.bus_name", "mpc = scale_load(2, mpc);\nmpc.bus_name", ":41: the function scale_load is not supported"},
	} {
		path := edited(t, "mesh.m", test[0], test[1])
		_, err := with(t, "transmission", path, "dsos", 0).Build()
		wantError(t, err, test[2])
		wantMessage(t, check(t, path).Problems, test[2])
	}
}

func TestCheckListsEveryProblemOnce(t *testing.T) {
	s := check(t, edited(t, "mesh.m", "150  20", "15O  20", "51, 0", "53, 0", "60 1600", "60 600", "mpc.bus_name", "disp(1)\nmpc.bus_name"))
	same(t, "problems", len(s.Problems), 4)
	for _, line := range []string{":10:", ":22:", ":37:", ":41:"} {
		wantMessage(t, s.Problems, "mesh.m"+line)
	}
}

// lateralFlow solves testdata/lateral.m as it is written, with MATPOWER's branch
// model in an admittance matrix, by Gauss-Seidel. If held is positive, bus 4
// holds that voltage.
func lateralFlow(held float64) (importMW, vMin float64) {
	const root, base, ohms = 0, 10, 10 // then buses 2, 3 and 4
	var y [4][4]complex128
	for _, b := range []struct {
		from, to   int
		z, b, turn complex128
	}{{0, 1, 1 + 2i, 0, 1}, {1, 0, 1 + 2i, 0, 1}, {2, 1, 0.5 + 1.5i, 0.02i, 1.025}, {1, 3, 0.8 + 0.6i, 0, 0.98}} {
		series := ohms / b.z
		y[b.from][b.from] += (series + b.b/2) / (b.turn * b.turn)
		y[b.to][b.to] += series + b.b/2
		y[b.from][b.to] -= series / b.turn
		y[b.to][b.from] -= series / b.turn
	}
	y[2][2] += 0.1i / base
	s := [4]complex128{0, -(0.8 + 0.3i) / base, -(0.5 + 0.2i) / base, (0.3 - 1.2 - 0.4i) / base}
	v := [4]complex128{1.02, 1, 1, 1}
	current := func(i int) (sum complex128) {
		for j := range v {
			sum += y[i][j] * v[j]
		}
		return sum
	}
	for range 2000 {
		if held > 0 {
			s[3] = complex(real(s[3]), imag(v[3]*cmplx.Conj(current(3))))
		}
		for i := 1; i < len(v); i++ {
			v[i] += (cmplx.Conj(s[i]/v[i]) - current(i)) / y[i][i]
		}
		if held > 0 {
			v[3] = cmplx.Rect(held, cmplx.Phase(v[3]))
		}
	}
	return base * real(v[root]*cmplx.Conj(current(root))), min(1.02, cmplx.Abs(v[1]), cmplx.Abs(v[2]), cmplx.Abs(v[3]))
}

func TestMatpowerFeeder(t *testing.T) {
	for held, path := range map[float64]string{0: "testdata/lateral.m", 1: edited(t, "lateral.m", "4  1  1200", "4  2  1200")} {
		s := check(t, path)
		same(t, "summary", list{s.Kind, s.Buses, s.BranchesInService, s.Generators, s.LoadMW}, list{"feeder", 4, 4, 1, 2.5})
		importMW, vMin := lateralFlow(held)
		near(t, "import", *s.ImportMW, importMW, 1e-8)
		near(t, "lowest voltage", *s.VMinPU, vMin, 1e-9)
	}
	f := feederOf(t, "feeder", "lateral.m")
	same(t, "root", f.Buses[0], grid.FeederBus{ID: 7, BaseKV: 10, VMin: 1.02, VMax: 1.02})
	same(t, "parallel branches", f.Branches[0], grid.Branch{To: 1, R: 0.05, X: 0.1, LimitMVA: 6, RatioMin: 1, RatioMax: 1})
	same(t, "DG", f.DG, []grid.DG{{ID: "DG2", Bus: 3, PMaxMW: 0.5, QMinMvar: -0.2, QMaxMvar: 0.2, Price: 15}})
	same(t, "interface", feederOf(t, "feeder", edited(t, "lateral.m", "1  8 ", "1  4 ")).InterfaceMW, 4.0)

	// The branch of half the impedance takes two thirds of the flow.
	same(t, "limit of unequal branches", feederOf(t, "feeder", edited(t, "lateral.m", "2  7  1    2", "2  7  2    4")).Branches[0].LimitMVA, 4.5)

	f = feederOf(t, "feeder", edited(t, "lateral.m", "1  8 ", "1  Inf ", "0.2  -0.2", "Inf  -Inf", "1  0.5  0", "1  Inf  0"))
	for _, limit := range []float64{f.InterfaceMW, f.DG[0].PMaxMW, f.DG[0].QMaxMvar / 10, -f.DG[0].QMinMvar / 10} {
		if !(limit > 2.7 && limit < 1000) {
			t.Errorf("an infinite limit became %g on a feeder of 2.7 MVA", limit)
		}
	}
}

func TestMatpowerFeederProblems(t *testing.T) {
	for _, test := range [][3]string{
		{"0      0  0  -360", "0      30  1  -360", ":20: this branch closes a loop, or a path between two roots, whose phase shifts add up to 30°"},
		{"7  3 ", "7  1 ", "a feeder needs a root"},
		{"0.98   0  1", "0.98   0  0", ":9: load is cut off: no branch in service connects the root, bus 7, to buses 4"},
		{"1.1   0.9", "110   90", ":6: the voltage band 90 to 110 is not in per unit"},
	} {
		_, err := with(t, "feeder", edited(t, "lateral.m", test[0], test[1])).Build()
		wantError(t, err, test[2])
	}
}

func TestCheckWarnsOfBrokenLimits(t *testing.T) {
	s := check(t, edited(t, "lateral.m", "1.1   0.9", "1.1   1.05", "1  8 ", "1  2 ", "0     3  0", "0     1  0"))
	for _, want := range []string{"bus 2 at 1.00", "MVA on branch 7-2", "beyond the interface limit of 2"} {
		wantMessage(t, s.Warnings, want)
	}
	s = check(t, edited(t, "lateral.m", "1e-3 *", ""))
	wantMessage(t, s.Warnings, "does not converge; are the loads in MW")
	same(t, "import without a power flow", s.ImportMW, (*float64)(nil))
}
