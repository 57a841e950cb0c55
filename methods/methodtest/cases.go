package methodtest

import (
	"fmt"
	"math"

	"github.com/tdbench/tdbench/cases"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// The cases made up here are fair to a plain subgradient method. Their powers and prices are
// of the size of the benchmark's, so that a step tuned there suits them too, and
// the marginal unit is always the TSO's, so that the DSOs' answers at the right
// prices are the optimal ones. Their prices differ, so that no guess fits all.

// known is a case with its optimal cost in $.
type known struct {
	build   func() (*grid.Case, error)
	optimum float64
}

// illustrative is the paper's two-bus example.
func illustrative(coupling string) known {
	return known{optimum: 2330, build: func() (*grid.Case, error) {
		s, err := cases.Preset("illustrative")
		if err != nil {
			return nil, err
		}
		if err := s.Set("coupling", coupling, ""); err != nil {
			return nil, err
		}
		return s.Build()
	}}
}

// oneDSO meets 800 MW in merit order, at a price of $12.
var oneDSO = known{optimum: 200*6 + 100*8 + 500*12, build: system{
	loads:   []float64{400},
	units:   []grid.Unit{unit(0, 0, 200, 6), unit(0, 0, 800, 12)},
	feeders: []*grid.Feeder{feeder(400, dg(100, 8), dg(400, 18))},
}.build}

// congested has a full line, with $8 at one end and $15 at the other. Both DSOs
// have DG at $11, so the first imports its load and the second exports 300 MW.
var congested = known{optimum: (200+300+300)*8 + 400*11 + (900-300-300)*15, build: system{
	loads:   []float64{200, 900},
	lineMW:  300,
	units:   []grid.Unit{unit(0, 0, 900, 8), unit(1, 0, 900, 15)},
	feeders: []*grid.Feeder{feeder(300, dg(400, 11)), feeder(100, dg(400, 11))},
}.build}

// storage has an hour of 600 MW at $8 and one of 1200 MW at $16. The battery
// takes 100 MW in the first and returns 100·0.9² in the second.
var storage = known{optimum: (600+100)*8 + 900*8 + (1200-900-81)*16, build: system{
	loads:   []float64{800},
	profile: []float64{0.5, 1},
	units:   []grid.Unit{unit(0, 0, 900, 8), unit(0, 0, 900, 16)},
	feeders: []*grid.Feeder{withBattery(feeder(400), 100, 0.9)},
}.build}

// smooth is like storage, with 700 and 1400 MW. Its DG has a quadratic cost, so its DSO's answers
// have a sensitivity even without a penalty. That DG makes 20 MW at $8, and 100 MW at $16.
var smooth = known{optimum: (700+100-20)*8 + 900*8 + (1400-900-81-100)*16 + 6*(20+100) + 0.05*(20*20+100*100), build: system{
	loads:   []float64{1000},
	profile: []float64{0.5, 1},
	units:   []grid.Unit{unit(0, 0, 900, 8), unit(0, 0, 900, 16)},
	feeders: []*grid.Feeder{withBattery(feeder(400, quadratic(dg(150, 6), 0.05)), 100, 0.9)},
}.build}

// switched has DG that makes nothing or 100 MW and more, so its DSO is not convex.
// At the price of $12, the $8 unit earns its no-load cost of $1 for each MW of its
// size. The $10 unit does not earn its $3, and would run if that were overlooked.
var switched = known{optimum: 200*6 + 150*(8+1) + 450*12, build: system{
	loads:   []float64{400},
	units:   []grid.Unit{unit(0, 0, 200, 6), unit(0, 0, 800, 12)},
	feeders: []*grid.Feeder{feeder(400, committed(dg(150, 8), 100, 1), committed(dg(200, 10), 100, 3))},
}.build}

// lumpy has a duality gap. Starting the $14 unit at its 300 MW minimum beats
// the $30 DG, which would cost $8800 in all, but no prices prove more than $7200.
var lumpy = known{optimum: 100*8 + 300*10 + 300*14, build: system{
	loads:   []float64{400},
	units:   []grid.Unit{unit(0, 0, 500, 10), unit(0, 300, 600, 14)},
	feeders: []*grid.Feeder{feeder(300, dg(100, 8), dg(100, 30))},
}.build}

// mismatched has no solution: the only unit makes nothing or at least 550 MW, and
// the loads need 350 to 400 MW. Each operator has a solution of its own, and so
// has the whole with the unit partly on. That gets the case past the harness,
// which answers plainer ones without starting the method.
var mismatched = known{optimum: math.Inf(1), build: system{
	loads:   []float64{100},
	units:   []grid.Unit{unit(0, 550, 900, 10)},
	feeders: []*grid.Feeder{feeder(300, dg(50, 12))},
}.build}

// system is a chain of buses with a DSO at each.
type system struct {
	loads   []float64 // MW, by bus
	profile []float64 // nil for one period
	lineMW  float64
	units   []grid.Unit
	feeders []*grid.Feeder // by bus
}

func (s system) build() (*grid.Case, error) {
	if s.profile == nil {
		s.profile = []float64{1}
	}
	t := &grid.Transmission{Name: "chain", BaseMVA: 100, Profile: s.profile}
	c := &grid.Case{Name: "conformance", Transmission: t, Load: s.profile}
	for i, mw := range s.loads {
		t.Buses = append(t.Buses, grid.Bus{ID: i + 1, LoadMW: mw, Reference: i == 0})
		c.DSOs = append(c.DSOs, grid.DSO{Bus: i, Feeder: s.feeders[i]})
		if i > 0 {
			t.Lines = append(t.Lines, grid.Line{
				From: i - 1, To: i, X: 0.01, LimitMW: s.lineMW,
				AngleMinRad: math.Inf(-1), AngleMaxRad: math.Inf(1),
			})
		}
	}
	for i, u := range s.units {
		u.ID = fmt.Sprint("G", i+1)
		t.Units = append(t.Units, u)
		c.Curves = append(c.Curves, []grid.CostPoint{
			{MW: u.PMinMW, Cost: u.PMinMW * u.Price},
			{MW: u.PMaxMW, Cost: u.PMaxMW * u.Price},
		})
	}
	return c, nil
}

func unit(bus int, minMW, maxMW, price float64) grid.Unit {
	return grid.Unit{Bus: bus, PMinMW: minMW, PMaxMW: maxMW, Price: price, MinUpH: 1, MinDownH: 1, RampMW: math.Inf(1)}
}

func dg(maxMW, price float64) grid.DG {
	return grid.DG{ID: fmt.Sprint("DG", price), Bus: 1, PMaxMW: maxMW, Price: price}
}

func quadratic(g grid.DG, cost float64) grid.DG {
	g.QuadraticCost = cost
	return g
}

func committed(g grid.DG, minMW, noLoadCost float64) grid.DG {
	g.Commitment = &grid.Commitment{MinOutput: minMW / g.PMaxMW, NoLoadCost: noLoadCost, MinUpH: 1, MinDownH: 1}
	return g
}

// feeder returns a lossless line with a load and the DG at its end.
func feeder(loadMW float64, dg ...grid.DG) *grid.Feeder {
	return &grid.Feeder{
		Name:    "lossless",
		BaseMVA: 100,
		Buses: []grid.FeederBus{
			{ID: 1, VMin: 1, VMax: 1},
			{ID: 2, VMin: 0.9, VMax: 1.1, LoadMW: loadMW},
		},
		Branches:    []grid.Branch{{From: 0, To: 1, LimitMVA: math.Inf(1), RatioMin: 1, RatioMax: 1}},
		DG:          dg,
		InterfaceMW: 500,
	}
}

// withBattery adds an hour's storage to f.
func withBattery(f *grid.Feeder, mw, efficiency float64) *grid.Feeder {
	f.Batteries = []grid.Battery{{ID: "B1", Bus: 1, ChargeMW: mw, DischargeMW: mw, EnergyMWh: mw, Efficiency: efficiency}}
	return f
}
