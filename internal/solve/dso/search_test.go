package dso

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solve/solvetest"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

type fields = map[string]any

var embedded = engine.Engine{Name: engine.Embedded}

var twoUnits = []any{
	fields{"bus": 890, "p_max_mw": 0.3, "price": 11, "min_output": 0.7, "no_load_cost": 1, "startup_cost": 2, "min_up_h": 2},
	fields{"bus": 840, "p_max_mw": 0.4, "price": 9, "quadratic_cost": 8, "min_output": 0.3, "no_load_cost": 2, "min_down_h": 2},
}

// committedCases each have one block.
var committedCases = map[string]fixture.Settings{
	"one hour": {"dg_capacity_scale": 8, "dg_commitment": fields{"min_output": 1, "no_load_cost": 0.5}},
	"tied":     {"periods": 3, "dg": twoUnits},
	"battery":  {"periods": 2, "dg": twoUnits, "batteries": fields{"share": 0.2, "count": 1}},
	// The larger unit breaks a limit if it runs beside the other.
	"too large": {"periods": 1, "interface_mw": 2.1, "dg": []any{
		fields{"bus": 802, "p_max_mw": 4, "price": 3, "min_output": 1}, fields{"bus": 840, "p_max_mw": 1.5, "price": 5, "min_output": 0.9},
	}},
}

// allowed says whether a unit's on/off pattern keeps its minimum times.
func allowed(s feeder.Schedule, unit, up, down int) bool {
	on, since := false, down
	for _, hour := range s {
		if hour.On[unit] != on {
			if on && since < up || !on && since < down {
				return false
			}
			on, since = !on, 0
		}
		since++
	}
	return true
}

// enumerate returns a query's minimum, in $, from a conic solve for every commitment.
func enumerate(t *testing.T, sys *model.System, q methods.Query) float64 {
	d := New(sys, embedded)
	b, g := d.blocks[0], goal{linkCosts: d.linkCosts(q, 0)}
	units, hours := len(b.feeder.DG), b.cond.Hours()
	least := math.Inf(1)
	for pattern := range 1 << (units * hours) {
		b.schedule = make(feeder.Schedule, hours)
		for bit := range units * hours {
			b.schedule[bit/units].On = append(b.schedule[bit/units].On, pattern>>bit&1 == 1)
		}
		ok := true
		for i, g := range b.feeder.DG {
			ok = ok && allowed(b.schedule, i, g.Commitment.MinUpH, g.Commitment.MinDownH)
		}
		if !ok {
			continue
		}
		r, err := b.solveUncached(t.Context(), g.linkCosts)
		if solver.UnlessInfeasible(err) != nil {
			t.Fatal(err)
		} else if err == nil {
			r.schedule = b.schedule
			least = min(least, b.dollars*(g.value(r)+b.schedule.Cost(b.feeder, b.cond)))
		}
	}
	return least
}

func objective(q methods.Query, a methods.Answer) float64 {
	sum := a.Cost
	for i, v := range a.Values {
		sum += model.LinkCostOf(q, i).At(v)
	}
	return sum
}

func TestSearchMatchesEnumeration(t *testing.T) {
	fixture.EachEngine(t, func(t *testing.T, e engine.Engine) {
		for name, set := range committedCases {
			sys := fixture.Must(NewSystem(t.Context(), fixture.Case(t, "ieee118-34", set)))
			dsos := New(sys, e)
			defer dsos.Close()
			rng := rand.New(rand.NewPCG(1, 2))
			for i := range 6 {
				q := solvetest.RandomQuery(rng, sys.Links)
				q.Gap = float64(i%2) * 50
				a, want := fixture.Must(dsos.Solve(t.Context(), q)), enumerate(t, sys, q)
				if got := objective(q, a); a.Bound > want+1e-3 || got < want-1e-3 || got-a.Bound > q.Gap+0.01 {
					t.Errorf("%s, query %d: value %.4f and bound %.4f, but the minimum is %.4f", name, i, got, a.Bound, want)
				}
			}
		}
	})
}

func TestLagrangianCutsHoldAtEveryAnswer(t *testing.T) {
	for name, set := range committedCases {
		sys := fixture.Must(NewSystem(t.Context(), fixture.Case(t, "ieee118-34", set)))
		dsos := New(sys, fixture.Engine(t, engine.Auto))
		defer dsos.Close()
		rng := rand.New(rand.NewPCG(3, 4))
		var answers []methods.Answer
		cuts, separated := dsos.LosslessCuts(), 0
		for i := range 12 {
			q := solvetest.RandomQuery(rng, sys.Links)
			switch i % 3 {
			case 1:
				q = methods.Query{Target: q.Target, Fixed: true}
			case 2:
				q = methods.Query{Prices: q.Prices}
				for k, l := range sys.Links {
					if l.Kind != methods.Balance {
						q.Prices[k] = 0
					}
				}
			}
			q.Cuts = true
			a := fixture.Must(dsos.Solve(t.Context(), q))
			answers, cuts = append(answers, a), append(cuts, a.Cuts...)
			if c := a.Cuts[0]; c.Feasibility {
				separated++
			} else if miss := a.Cost - c.Intercept - floats.Dot(c.Slope, a.Values); i%3 == 2 && miss > 0.01 {
				t.Errorf("%s: the cut at prices is $%g below their answer", name, miss)
			}
		}
		for _, c := range cuts {
			for _, at := range answers {
				excess := c.Intercept + floats.Dot(c.Slope, at.Values)
				if !c.Feasibility {
					excess -= at.Cost
				}
				if excess > 1e-2 {
					t.Fatalf("%s: %+v is broken by %g", name, c, excess)
				}
			}
		}
		if separated == 0 {
			t.Errorf("%s: no feasibility cut was given", name)
		}
	}
}

// The DSO of the illustrative case has no losses, and here a unit of 20 MW that
// costs $6/MWh and cannot run below 15 MW.
func TestHole(t *testing.T) {
	sys := fixture.Must(NewSystem(t.Context(), fixture.Case(t, "illustrative", fixture.Settings{
		"dsos": 1, "feeder": "illustrative-1", "dg": []any{fields{"bus": 3, "p_max_mw": 20, "price": 6, "min_output": 0.75}},
	})))
	dsos := New(sys, embedded)
	load := fixture.Must(dsos.Solve(t.Context(), methods.Query{})).Values[0]
	for asked, made := range map[float64]float64{0: 0, 4: 0, 9: 15, 15: 15, 17: 17, 30: 20} {
		q := sys.Fixed([]float64{load - asked, 0, 0})
		q.Cuts = true
		a := fixture.Must(dsos.Solve(t.Context(), q))
		if a.Infeasible != (asked != made) || math.Abs(load-a.Values[0]-made) > 1e-5 || math.Abs(a.Cost-6*made) > 1e-4 {
			t.Errorf("asked for %g MW of DG: got %+v, want %g MW", asked, a, made)
		}
		if a.Cuts[0].Feasibility != (asked > 20) {
			t.Errorf("asked for %g MW of DG: the cuts are %+v", asked, a.Cuts)
		}
	}
}

// Between the steps of its DG, the relaxation lets a lossy feeder burn the excess.
func TestRoundingBurnsNoPower(t *testing.T) {
	sys := fixture.Must(NewSystem(t.Context(), fixture.Case(t, "ieee118-34", fixture.Settings{"dg_commitment": fields{"min_output": 1}})))
	dsos := New(sys, embedded)
	at := func(price float64) float64 {
		return fixture.Must(dsos.Solve(t.Context(), methods.Query{Prices: []float64{price, 0, 0}})).Values[0]
	}
	off, on := at(5), at(13)
	for share, want := range map[float64]float64{0.1: off, 0.8: on} {
		z := []float64{off + share*(on-off), 0, 0}
		if a := fixture.Must(dsos.Deliver(t.Context(), z, 0)); a.Infeasible || a.Cost == 0 {
			t.Errorf("%v MW: Deliver gives %+v", z, a)
		}
		if a := fixture.Must(dsos.Round(t.Context(), z, 0)); math.Abs(a.Values[0]-want) > 1e-3 {
			t.Errorf("%v MW is rounded to %v, want %v", z, a.Values[0], want)
		}
	}
}

func TestImproveKeepsTheCommitment(t *testing.T) {
	sys := fixture.Must(NewSystem(t.Context(), fixture.Case(t, "ieee118-34", fixture.Settings{"coupling": "net", "dg": twoUnits[1:]})))
	dsos := New(sys, embedded)
	ask := func(price float64) methods.Answer {
		return fixture.Must(dsos.Solve(t.Context(), methods.Query{Prices: []float64{price}, Improve: true}))
	}
	ask(20)
	// Running less is an improvement, though stopping would be a greater one.
	if a := ask(5); a.Cost == 0 || !math.IsInf(a.Bound, -1) {
		t.Errorf("the first answer at a low price is %+v", a)
	}
	if a := ask(5); a.Cost > 1e-3 || math.IsInf(a.Bound, -1) {
		t.Errorf("the second answer at a low price is %+v", a)
	}
}

func TestNoCommitmentIsFeasible(t *testing.T) {
	sys := fixture.Must(NewSystem(t.Context(), fixture.Case(t, "illustrative", fixture.Settings{
		"dsos": 1, "feeder": "illustrative-1", "interface_mw": 1, "dg": []any{fields{"bus": 3, "p_max_mw": 500, "price": 6, "min_output": 0.9}},
	})))
	_, err := New(sys, embedded).Solve(t.Context(), methods.Query{})
	if err == nil || solver.UnlessInfeasible(err) != nil {
		t.Errorf("error = %v, want %v", err, solver.ErrInfeasible)
	}
}

// unlike returns the settings of DSOs that differ, with committed DG and storage.
func unlike(dsos, hours int) fixture.Settings {
	return fixture.Settings{
		"dsos": dsos, "periods": hours, "variety": 1, "dg_capacity_scale": 4, "dg_price_scale": 0.8,
		"dg_commitment": fields{"min_output": 0.6, "no_load_cost": 1, "startup_cost": 3, "min_up_h": 3, "min_down_h": 2},
		"pv":            fields{"share": 0.1}, "batteries": fields{"share": 0.1},
	}
}

// drift returns prices that follow the load and move a little with k.
func drift(sys *model.System, k int) methods.Query {
	q := methods.Query{Prices: make([]float64, len(sys.Links))}
	for _, i := range methods.BalanceLinks(sys.Links) {
		t := sys.Links[i].Period
		q.Prices[i] = 8 + 8*sys.Case.Load[t] + math.Sin(float64(7*k*(t+1)))/float64(k+1)
	}
	return q
}

func TestSearchesIgnoreTheThreadCount(t *testing.T) {
	sys := fixture.Must(NewSystem(t.Context(), fixture.Case(t, "ieee118-34", unlike(3, 4))))
	answers := func(threads int) (all []methods.Answer) {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
		dsos := New(sys, fixture.Engine(t, engine.Auto))
		defer dsos.Close()
		for k := range 3 {
			all = append(all, fixture.Must(dsos.Solve(t.Context(), drift(sys, k))))
		}
		return all
	}
	if diff := cmp.Diff(answers(1), answers(3)); diff != "" {
		t.Error(diff)
	}
}

// BenchmarkSearch times the first ten answers of 8 unlike DSOs over a day.
func BenchmarkSearch(b *testing.B) {
	for _, storage := range []bool{false, true} {
		for _, gap := range []float64{1e-4, 1e-7} {
			b.Run(fmt.Sprintf("storage=%v/gap=%g", storage, gap), func(b *testing.B) {
				set := unlike(8, 24)
				if !storage {
					delete(set, "batteries")
				}
				sys := fixture.Must(NewSystem(b.Context(), fixture.Case(b, "ieee118-34", set)))
				for b.Loop() {
					dsos := New(sys, fixture.Engine(b, engine.Auto))
					for k := range 10 {
						q := drift(sys, k)
						q.Gap = gap * sys.Scale / 8
						fixture.Must(dsos.Solve(b.Context(), q))
					}
					dsos.Close()
				}
			})
		}
	}
}
