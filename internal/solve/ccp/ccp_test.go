package ccp_test

import (
	"errors"
	"math"
	"testing"

	"github.com/tdbench/tdbench/internal/solve/ccp"
	"github.com/tdbench/tdbench/internal/solver"
)

func expr(variable int) solver.Expr {
	return solver.Expr{Terms: []solver.Term{{Var: variable, Coef: 1}}}
}

var options = ccp.Options{Price: 1, Loss: 1e-7, Gain: 1e-9}

// line has a flow of 1 that loses a = flow², and pays a price for both. The relaxation may lose up to 5.
func line(price, leastLoss float64) (p *solver.Nonconvex, load int) {
	var relaxed solver.Program
	flow, a := relaxed.AddVar(-10, 10, price), relaxed.AddVar(leastLoss, 5, price)
	load = relaxed.AddRow(1, 1, expr(flow).Terms...)
	relaxed.Cones = []solver.Cone{{Rotated: true, Exprs: []solver.Expr{expr(a), {Const: 1}, expr(flow)}}}
	p = solver.NewNonconvex(&relaxed, []float64{1, 5})
	p.Networks = []solver.Losses{{Cones: []int{0}, Power: []float64{1}, Cost: 1}}
	return p, load
}

// The cost is price·(load + load²), so one more unit of load costs three times the price.
func TestDualsAreThoseOfTheEquations(t *testing.T) {
	p, load := line(-4, 0)
	sol, err := ccp.Solve(t.Context(), p, options)
	if err != nil || math.Abs(sol.Objective+8) > 1e-6 || math.Abs(sol.RowDual[load]+12) > 1e-3 {
		t.Errorf("got %v at the duals %v, and %v; want -8 at -12", sol.Objective, sol.RowDual, err)
	}
}

func TestLossesThatOnlyTheRelaxationHas(t *testing.T) {
	p, _ := line(1, 2)
	if _, err := ccp.Solve(t.Context(), p, options); !errors.Is(err, solver.ErrNoLocalSolution) || errors.Is(err, solver.ErrInfeasible) {
		t.Errorf("got %v", err)
	}
}

func TestAPhaseHolds(t *testing.T) {
	var relaxed solver.Program
	im := relaxed.AddVar(-10, 10, 1)
	p := solver.NewNonconvex(&relaxed, []float64{0.7})
	p.Phases = []solver.Phase{{Angle: solver.Expr{Const: 0.7}, Re: solver.Expr{Const: 2}, Im: expr(im), Weight: 3}}
	sol, err := ccp.Solve(t.Context(), p, options)
	if want := 2 * math.Tan(0.7); err != nil || math.Abs(sol.X[im]-want) > 1e-6 {
		t.Errorf("got %v and %v, want %v", sol.X, err, want)
	}
}
