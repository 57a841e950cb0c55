package transmission

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
)

const (
	datedHours = 7
	backupMW   = 70
)

// randomDay has one unit with all of PGLib-UC's rules, a dear one that always
// runs, wind and a reserve.
func randomDay(rng *rand.Rand) *grid.Case {
	pick := func(values ...float64) float64 { return values[rng.IntN(len(values))] }
	u := grid.Unit{
		PMinMW: 10, PMaxMW: 70, MinUpH: 1 + rng.IntN(4), MinDownH: 1 + rng.IntN(2), RampMW: inf, MustRun: rng.IntN(12) == 0, StartupCost: 30,
		Ramps:  &grid.Ramps{UpMW: pick(12, 25, 45, 99), DownMW: pick(12, 25, 45, 99), StartMW: pick(5, 10, 10, 28, 50, 99), StopMW: pick(5, 10, 10, 28, 50, 99)},
		Before: &grid.UnitState{On: rng.IntN(2) == 0, Hours: int(pick(0, 1, 2, 3, 50))},
	}
	if u.Before.On {
		u.Before.MW = pick(4, 10, 25, 70)
	}
	lag := u.MinDownH
	for k := range rng.IntN(3) {
		lag += 1 + rng.IntN(3)
		u.ColdStarts = append(u.ColdStarts, grid.ColdStart{OffH: lag, Cost: float64(70 + 90*k)})
	}
	net := &grid.Transmission{BaseMVA: 100, Buses: []grid.Bus{{LoadMW: 100, Reference: true}}, Renewables: make([]grid.Renewable, 1)}
	net.Units = []grid.Unit{u, {PMaxMW: backupMW, MinUpH: 1, MinDownH: 1, RampMW: inf}}
	c := &grid.Case{Transmission: net, Curves: [][]grid.CostPoint{
		{{MW: 10, Cost: 150}, {MW: 30, Cost: 350}, {MW: 70, Cost: 950}}, {{}, {MW: backupMW, Cost: 40 * backupMW}},
	}}
	for range datedHours {
		w := &net.Renewables[0]
		w.MinMW, w.MaxMW = append(w.MinMW, pick(0, 5)), append(w.MaxMW, pick(5, 20, 60))
		c.Load, net.ReserveMW = append(c.Load, pick(0.3, 0.5, 0.7)), append(net.ReserveMW, pick(0, 0, 5, 5, 5, 30, 45))
	}
	return c
}

// dayCost is the least cost of one schedule of the first unit, by the equations
// of PGLib-UC's model. Hours count from 1.
func dayCost(t *testing.T, c *grid.Case, schedule int) float64 {
	net, u, lp := c.Transmission, c.Transmission.Units[0], &solver.Program{}
	on := func(h int) bool { return h == 0 && u.Before.On || h > 0 && schedule>>(h-1)&1 == 1 }
	starts := func(h int) bool { return on(h) && !on(h-1) }
	stops := func(h int) bool { return h <= datedHours && !on(h) && on(h-1) }
	owed, down := u.MinUpH-u.Before.Hours, 0
	if !u.Before.On {
		owed, down = u.MinDownH-u.Before.Hours, u.Before.Hours
	}
	if stops(1) && u.Before.MW > u.Ramps.StopMW {
		return inf
	}
	categories := append([]grid.ColdStart{{OffH: u.MinDownH, Cost: u.StartupCost}}, u.ColdStarts...)
	was := solver.Bit(u.Before.On) * (u.Before.MW - u.PMinMW)
	previous := lp.AddVar(was, was, 0)
	for h := 1; h <= datedHours; h++ {
		broken := h <= owed && on(h) != on(0) || u.MustRun && !on(h)
		for k := 1; k < h; k++ {
			broken = broken || starts(k) && h < k+u.MinUpH && !on(h) || stops(k) && h < k+u.MinDownH && on(h)
		}
		most := u.PMaxMW
		if starts(h) {
			most = min(most, u.Ramps.StartMW)
			cost := categories[len(categories)-1].Cost
			for s, category := range categories[:len(categories)-1] {
				next := categories[s+1].OffH
				allowed := h < next && h < next-down+1
				for i := category.OffH; i < next && h >= next; i++ {
					allowed = allowed || stops(h-i)
				}
				if allowed {
					cost = min(cost, category.Cost)
				}
			}
			lp.Offset += cost
		}
		if stops(h + 1) {
			most = min(most, u.Ramps.StopMW)
		}
		if broken || most < u.PMinMW {
			return inf
		}
		running := solver.Bit(on(h))
		lp.Offset += 150 * running
		p, r, cost := lp.AddVar(0, inf, 0), lp.AddVar(0, inf, 0), lp.AddVar(0, inf, 1)
		lp.AddRow(0, inf, term(cost, 1), term(p, -10))
		lp.AddRow(-100, inf, term(cost, 1), term(p, -15))
		lp.AddRow(-inf, running*(most-u.PMinMW), term(p, 1), term(r, 1))
		lp.AddRow(-inf, u.Ramps.UpMW, term(p, 1), term(r, 1), term(previous, -1))
		lp.AddRow(-inf, u.Ramps.DownMW, term(previous, 1), term(p, -1))
		backup, wind := lp.AddVar(0, backupMW, 40), lp.AddVar(net.Renewables[0].MinMW[h-1], net.Renewables[0].MaxMW[h-1], 0)
		rest := 100*c.Load[h-1] - running*u.PMinMW
		lp.AddRow(rest, rest, term(p, 1), term(backup, 1), term(wind, 1))
		lp.AddRow(net.ReserveMW[h-1]-backupMW, inf, term(r, 1), term(backup, -1))
		previous = p
	}
	sol, err := conic.New(lp).Solve(t.Context(), solver.Options{})
	if err := solver.Check("the schedule", sol, err); errors.Is(err, solver.ErrInfeasible) {
		return inf
	} else if err != nil {
		t.Fatal(err)
	}
	return sol.Objective
}

// Each schedule must have its right cost, and not only the best one.
func TestEveryScheduleOfADay(t *testing.T) {
	rng, e, feasible := rand.New(rand.NewPCG(11, 12)), fixture.Engine(t, engine.HiGHS), 0
	listed := maxListedHours
	defer func() { maxListedHours = listed }()
	for i := range 180 {
		maxListedHours = []int{listed, listed, listed, 0, 2}[i%5]
		c, p, least := randomDay(rng), &solver.Program{}, inf
		sys := model.Sized(c, nil)
		part := Add(p, sys, nil, Search)
		first := len(p.Rows)
		for _, v := range part.units[0] {
			p.AddRow(0, 0, term(v.on, 1))
		}
		m := e.New(p)
		for schedule := range 1 << datedHours {
			for h := range datedHours {
				p.Rows[first+h].Lower, p.Rows[first+h].Upper = float64(schedule>>h&1), float64(schedule>>h&1)
			}
			sol, want := fixture.Must(m.Solve(t.Context(), solver.Options{Relax: true})), dayCost(t, c, schedule)
			if sol.Status == solver.Infeasible && want == inf {
				continue
			}
			if sol.Status != solver.Optimal || math.Abs(sol.Objective-want) > 1e-3 {
				t.Fatalf("day %d, schedule %07b: %v at %.4f, want %.4f", i, schedule, sol.Status, sol.Objective, want)
			}
			if f := physics.Check(c, grid.Point{Transmission: part.State(sol.X)}); f.Violations != nil || math.Abs(f.TSOCost-want) > 1e-3 {
				t.Fatalf("day %d, schedule %07b: the physics check finds %q and a cost of %.4f, want %.4f", i, schedule, f.Violations, f.TSOCost, want)
			}
			feasible, least = feasible+1, min(least, want)
		}
		for h := range datedHours {
			p.Rows[first+h].Lower, p.Rows[first+h].Upper = 0, 1
		}
		sol := fixture.Must(m.Solve(t.Context(), solver.Options{}))
		if least == inf && sol.Status != solver.Infeasible || least < inf && (sol.Status != solver.Optimal || math.Abs(sol.Objective-least) > 1e-3) {
			t.Errorf("day %d: %v at %.4f, want %.4f", i, sol.Status, sol.Objective, least)
		}
		m.Close()
	}
	if feasible < 500 {
		t.Errorf("only %d schedules were feasible", feasible)
	}
}

func TestLongTimesDoNotSwellTheProgram(t *testing.T) {
	const hours = 2000
	c := randomDay(rand.New(rand.NewPCG(1, 2)))
	net, u := c.Transmission, &c.Transmission.Units[0]
	c.Load, net.Renewables, net.ReserveMW = slices.Repeat([]float64{0.5}, hours), nil, nil
	u.MustRun, u.MinUpH, u.MinDownH, u.ColdStarts, u.Ramps.UpMW = false, 168, 168, []grid.ColdStart{{OffH: 720, Cost: 200}}, 0.1
	p, terms := &solver.Program{}, 0
	Add(p, model.Sized(c, nil), nil, Search)
	for _, row := range p.Rows {
		terms += len(row.Terms)
	}
	if terms > 100*hours {
		t.Errorf("it has %d terms for each hour", terms/hours)
	}
}
