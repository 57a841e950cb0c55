package powerflow

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// Between equal voltages at an angle δ, a reactance X carries sin δ/X, and each end gives it (1 − cos δ)/X.
func TestFlowThroughAFeeder(t *testing.T) {
	const delta, x = 0.1, 0.5
	f := &grid.Feeder{BaseMVA: 10, Buses: make([]grid.FeederBus, 3), OtherRoots: []grid.Root{{Bus: 1}}, Branches: []grid.Branch{
		{From: 2, To: 0, X: x / 2, RatioMin: 1, RatioMax: 1}, {From: 2, To: 1, X: x / 2, RatioMin: 1, RatioMax: 1},
	}}
	flow, err := Solve(f, Operation{RootV: 1, OtherRoots: []complex128{cmplx.Rect(1, -delta)}})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "MW at the first root", flow.Roots[0].ImportMW, 10*math.Sin(delta)/x)
	near(t, "Mvar at the second", flow.Roots[1].ImportMvar, 10*(1-math.Cos(delta))/x)
	near(t, "MW in all", flow.ImportMW, 0)
	near(t, "the angle halfway", flow.AngleRad[2], -delta/2)
}

// Cutting each loop, and giving its two ends the flows of the cut branch, leaves a tree that sweeps solve.
func TestLoopsAgreeWithTheirTree(t *testing.T) {
	const buses, loops = 3000, 150
	r := rand.New(rand.NewPCG(3, 4))
	branch := func(from, to int) grid.Branch {
		ratio := 1 + 1e-4*r.NormFloat64()
		return grid.Branch{From: from, To: to, R: 0.002 * r.Float64(), X: 0.001 + 0.002*r.Float64(), RatioMin: ratio, RatioMax: ratio}
	}
	tree := &grid.Feeder{BaseMVA: 10, Buses: make([]grid.FeederBus, buses)}
	for i := 1; i < buses; i++ {
		tree.Buses[i] = grid.FeederBus{LoadMW: 0.01 * r.Float64(), LoadMvar: 0.003 * r.Float64(), ShuntMvar: 0.001}
		tree.Branches = append(tree.Branches, branch(r.IntN(i), i))
	}
	meshed := *tree
	for range loops {
		from := r.IntN(buses)
		meshed.Branches = append(meshed.Branches, branch(from, (from+1+r.IntN(buses-1))%buses))
	}
	op := Operation{RootV: 1.02, LoadFactor: 1, InjectMW: make([]float64, buses), InjectMvar: make([]float64, buses)}
	got, err := Solve(&meshed, op)
	if err != nil {
		t.Fatal(err)
	}
	for k := buses - 1; k < len(meshed.Branches); k++ {
		b := meshed.Branches[k]
		op.InjectMW[b.From] -= got.SentMW[k]
		op.InjectMvar[b.From] -= got.SentMvar[k]
		op.InjectMW[b.To] += got.SentMW[k] - 10*b.R*got.CurrentSquared[k]
		op.InjectMvar[b.To] += got.SentMvar[k] - 10*b.X*got.CurrentSquared[k]
	}
	want, err := Solve(tree, op)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the import", got.ImportMW, want.ImportMW)
	for b := 0; b < buses && !t.Failed(); b++ {
		near(t, "a voltage", got.V[b], want.V[b])
	}
}
