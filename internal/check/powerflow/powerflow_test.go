package powerflow

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// The published feeders are tested in package cases, which reads them.

func twoBuses(b grid.Branch, far grid.FeederBus) *grid.Feeder {
	b.To = 1
	return &grid.Feeder{BaseMVA: 10, Buses: []grid.FeederBus{{LoadMW: 1}, far}, Branches: []grid.Branch{b}}
}

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) < 1e-9) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}

// With one load, the squared far voltage is the larger root of
// v² + (2(rP + xQ) − w)v + |z|²|S|² = 0.
func TestOneLoad(t *testing.T) {
	const r, x, p, q = 0.05, 0.1, 0.5, 0.2
	f := twoBuses(grid.Branch{R: r, X: x, RatioMin: 1, RatioMax: 1.1}, grid.FeederBus{LoadMW: 3, LoadMvar: 2})
	for ratio, given := range map[float64][]float64{1.05: nil, 1.1: {1.1}} {
		flow, err := Solve(f, Operation{RootV: 1.02, LoadFactor: 2, Ratio: given, InjectMW: []float64{0, 1}, InjectMvar: []float64{0, 2}})
		if err != nil {
			t.Fatal(err)
		}
		half := 1.02*ratio*1.02*ratio/2 - (r*p + x*q)
		v := half + math.Sqrt(half*half-(r*r+x*x)*(p*p+q*q))
		current := (p*p + q*q) / v
		near(t, "voltage", flow.V[1], math.Sqrt(v))
		near(t, "MW", flow.ImportMW, 2+10*(p+r*current))
		near(t, "Mvar", flow.ImportMvar, 10*(q+x*current))
		near(t, "MVA", flow.MVA[0], 10*math.Hypot(p+r*current, q+x*current))
	}
}

func TestShuntsAndCharging(t *testing.T) {
	f := twoBuses(grid.Branch{B: 0.2, RatioMin: 2, RatioMax: 2}, grid.FeederBus{ShuntMW: 1, ShuntMvar: 3})
	flow, err := Solve(f, Operation{RootV: 1})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "MW", flow.ImportMW, 4*1)
	near(t, "Mvar", flow.ImportMvar, -4*(3+10*0.2))
}

func TestNoSolution(t *testing.T) {
	// A resistance of 1 pu delivers at most 0.25 pu.
	f := twoBuses(grid.Branch{R: 1, RatioMin: 1, RatioMax: 1}, grid.FeederBus{LoadMW: 2.5})
	if _, err := Solve(f, Operation{RootV: 1, LoadFactor: 0.99}); err != nil {
		t.Errorf("just below the limit: %v", err)
	}
	if _, err := Solve(f, Operation{RootV: 1, LoadFactor: 1.01}); !errors.Is(err, ErrDiverged) {
		t.Errorf("just above the limit: %v", err)
	}
	for _, op := range []Operation{{}, {RootV: 1, Ratio: []float64{1, 1}}, {RootV: 1, InjectMW: []float64{1}}} {
		if _, err := Solve(f, op); err == nil || errors.Is(err, ErrDiverged) {
			t.Errorf("%+v: error = %v", op, err)
		}
	}
}

// The two methods share no arithmetic, so each checks the other.
func TestNewtonAgreesWithSweeps(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		f := &grid.Feeder{BaseMVA: 10, Buses: []grid.FeederBus{{LoadMW: 1, ShuntMW: 0.1}}}
		for i := 1; i < 30; i++ {
			ratio := 0.98 + 0.04*r.Float64()
			f.Buses = append(f.Buses, grid.FeederBus{LoadMW: r.Float64() - 0.2, LoadMvar: 0.3 * r.Float64(), ShuntMvar: 0.1 * r.Float64()})
			f.Branches = append(f.Branches, grid.Branch{
				From: r.IntN(i), To: i, R: 0.03 * r.Float64(), X: 0.01 + 0.03*r.Float64(), B: 0.01 * r.Float64(), RatioMin: ratio, RatioMax: ratio,
			})
		}
		op := Operation{RootV: 1.03, LoadFactor: 0.9, InjectMvar: make([]float64, 30)}
		op.InjectMvar[7], op.InjectMvar[29] = 1, -0.5
		want, err := Solve(f, op)
		if err != nil {
			t.Fatal(err)
		}
		op.InjectMvar = nil // holding the voltages must find them again
		got, err := Newton(f, op, map[int]float64{7: want.V[7], 29: want.V[29]})
		if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-8)); err != nil || diff != "" {
			t.Fatal(err, diff)
		}
	}
}
