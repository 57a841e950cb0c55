package tso

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/solve/dso"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
	"github.com/tdbench/tdbench/methods"
)

const hours = 5

// randomUnits has two units with every kind of limit, and a dear one without any.
func randomUnits(rng *rand.Rand) *grid.Case {
	c := &grid.Case{Transmission: &grid.Transmission{BaseMVA: 100, Buses: []grid.Bus{{LoadMW: 150, Reference: true}}}}
	for range hours {
		c.Load = append(c.Load, rng.Float64())
	}
	for range 2 {
		pMin, price := 40*rng.Float64(), 10+10*rng.Float64()
		c.Transmission.Units = append(c.Transmission.Units, grid.Unit{
			MinUpH: 1 + rng.IntN(3), MinDownH: 1 + rng.IntN(3), RampMW: 10 + 60*rng.Float64(),
			StartupCost: 200 * rng.Float64(), ShutdownCost: 50 * rng.Float64(),
		})
		idle := 100*rng.Float64() + price*pMin
		c.Curves = append(c.Curves, []grid.CostPoint{{MW: pMin, Cost: idle}, {MW: pMin + 30, Cost: idle + 30*price}, {MW: pMin + 60, Cost: idle + 70*price}})
	}
	c.Transmission.Units = append(c.Transmission.Units, grid.Unit{MinUpH: 1, MinDownH: 1, RampMW: inf})
	c.Curves = append(c.Curves, []grid.CostPoint{{}, {MW: 200, Cost: 200 * 40}})
	return c
}

// scheduleCost is the least cost of one on/off schedule, by the rules as worded.
func scheduleCost(t *testing.T, c *grid.Case, schedule int) float64 {
	p := &solver.Program{}
	var supply [hours][]solver.Term
	for u, unit := range c.Transmission.Units {
		curve := c.Curves[u]
		on := func(h int) bool { return h < 0 || u == 2 || schedule>>(u*hours+h)&1 == 1 }
		for h, previous := 0, 0; h < hours; h++ {
			if on(h) != on(h-1) {
				stay, cost := unit.MinDownH, unit.ShutdownCost
				if on(h) {
					stay, cost = unit.MinUpH, unit.StartupCost
				}
				for later := h; later < min(hours, h+stay); later++ {
					if on(later) != on(h) {
						return inf
					}
				}
				if h > 0 {
					p.Offset += cost
				}
			}
			if !on(h) {
				continue
			}
			most := curve[len(curve)-1].MW
			if !on(h-1) || h+1 < hours && !on(h+1) {
				most = min(most, max(curve[0].MW, unit.RampMW))
			}
			mw, cost := p.AddVar(curve[0].MW, most, 0), p.AddVar(0, inf, 1)
			for s := 1; s < len(curve); s++ {
				slope := (curve[s].Cost - curve[s-1].Cost) / (curve[s].MW - curve[s-1].MW)
				p.AddRow(curve[s].Cost-slope*curve[s].MW, inf, term(cost, 1), term(mw, -slope))
			}
			if h > 0 && on(h-1) {
				p.AddRow(-unit.RampMW, unit.RampMW, term(mw, 1), term(previous, -1))
			}
			supply[h], previous = append(supply[h], term(mw, 1)), mw
		}
	}
	for h, terms := range supply {
		p.AddRow(150*c.Load[h], 150*c.Load[h], terms...)
	}
	sol, err := conic.New(p).Solve(t.Context(), solver.Options{})
	if err := solver.Check("the schedule", sol, err); errors.Is(err, solver.ErrInfeasible) {
		return inf
	} else if err != nil {
		t.Fatal(err)
	}
	return sol.Objective
}

func TestCommitmentMatchesEnumeration(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	var all []*grid.Case
	var optimum []float64
	for range 30 {
		c, least := randomUnits(rng), inf
		for schedule := range 1 << (2 * hours) {
			least = min(least, scheduleCost(t, c, schedule))
		}
		all, optimum = append(all, c), append(optimum, least)
	}
	fixture.EachEngine(t, func(t *testing.T, e engine.Engine) {
		for i, c := range all {
			tso := New(fixture.Must(dso.NewSystem(t.Context(), c)), e)
			if got := fixture.Must(tso.Solve(t.Context(), methods.Query{}, nil, 0)).Cost; math.Abs(got-optimum[i]) > 1e-3 {
				t.Errorf("case %d: got %.4f, want %.4f", i, got, optimum[i])
			}
			tso.Close()
		}
	})
}
