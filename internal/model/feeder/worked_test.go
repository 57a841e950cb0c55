package feeder_test

import (
	"math"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
	"github.com/tdbench/tdbench/methods"
)

// oneBus is a feeder without losses, and with a load of 2 MW.
func oneBus() *grid.Feeder {
	return &grid.Feeder{BaseMVA: 1, InterfaceMW: 20, RootReactive: true, Buses: []grid.FeederBus{{LoadMW: 2, VMin: 1, VMax: 1}}}
}

// respond returns a feeder's best states at hourly prices for its import, and at a price for
// its reserve unless that is zero.
func respond(t *testing.T, f *grid.Feeder, reservePrice float64, prices ...float64) []grid.FeederState {
	t.Helper()
	c := &grid.Case{Transmission: &grid.Transmission{}, DSOs: []grid.DSO{{Feeder: f}}}
	for range prices {
		c.Load = append(c.Load, 1)
	}
	cond := feeder.Conditions{CostScale: 1, Reserve: reservePrice > 0}
	for step := range prices {
		cond.Steps = append(cond.Steps, feeder.StepOf(c, step))
	}
	p := &solver.Program{}
	fd := feeder.Add(p, f, cond)
	for step, price := range prices {
		p.Cost[fd.Hours[step].Link(methods.Link{Kind: methods.Balance}).Var] += price
		if cond.Reserve {
			p.Cost[fd.Hours[step].Link(methods.Link{Kind: methods.Reserve}).Var] -= reservePrice
		}
	}
	m := conic.New(p)
	defer m.Close()
	sol, err := m.Solve(t.Context(), solver.Options{})
	if err := solver.Check("the feeder", sol, err); err != nil {
		t.Fatal(err)
	}
	return fd.State(sol.X)
}

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-6) {
		t.Errorf("%s is %.8g, want %.8g", what, got, want)
	}
}

func imports(t *testing.T, what string, states []grid.FeederState, want ...float64) {
	t.Helper()
	for step, s := range states {
		near(t, what+": an import", s.ImportMW, want[step])
	}
}

func flexible(price float64) []grid.Flexible {
	each := func(v float64) []float64 { return []float64{v, v, v} }
	return []grid.Flexible{{UpMW: []float64{1, 1, 0.25}, DownMW: each(2), AheadMWh: each(0.5), BehindMWh: each(3), Price: price}}
}

func TestFlexibleLoad(t *testing.T) {
	f := oneBus()
	// It leads by all that it may, and lags by what hour 3 can make up.
	f.Flexible = flexible(5)
	imports(t, "cheap to move", respond(t, f, 0, 10, 50, 20), 2.5, 1.25, 2.25)
	// Lagging gains $30/MWh, which no longer pays.
	f.Flexible = flexible(35)
	imports(t, "dear to move", respond(t, f, 0, 10, 50, 20), 2.5, 1.5, 2)
	imports(t, "one hour", respond(t, f, 0, 50), 2)
}

func TestAFlexibleLoadHoldsNoReserve(t *testing.T) {
	f := oneBus()
	f.Flexible, f.DG = flexible(5), []grid.DG{{PMaxMW: 0.3, Price: 100}}
	states := respond(t, f, 8, 10, 50, 20)
	imports(t, "with reserve", states, 2.5, 1.25, 2.25)
	for _, s := range states {
		near(t, "the reserve, which is the DG's", s.ReserveMW, 0.3)
	}
}

func TestBatteryStartAndEnd(t *testing.T) {
	for name, test := range map[string]struct {
		start, end   *float64
		prices, want []float64
	}{
		"cyclic":              {nil, nil, []float64{10, 50}, []float64{3, 2 - 0.64}},
		"back to its start":   {new(3.6), nil, []float64{10, 50}, []float64{2.5, 2 - 0.32}},
		"cyclic, and no less": {nil, new(3.6), []float64{10, 50}, []float64{2.5, 2 - 0.32}},
		"emptied":             {new(1.0), new(0.0), []float64{40, 50}, []float64{2, 2 - 0.8}},
		"filled":              {new(0.0), new(1.2), []float64{10, 50}, []float64{3, 2.5}},
		"one hour down":       {new(1.0), new(0.5), []float64{50}, []float64{2 - 0.4}},
		"one hour up":         {new(1.0), new(1.4), []float64{50}, []float64{2.5}},
		"one hour, paid":      {new(1.0), nil, []float64{-50}, []float64{2}},
	} {
		f := oneBus()
		f.Batteries = []grid.Battery{{ChargeMW: 1, DischargeMW: 2, EnergyMWh: 4, Efficiency: 0.8, StartMWh: test.start, EndMWh: test.end}}
		imports(t, name, respond(t, f, 0, test.prices...), test.want...)
	}
}

// At 0.95 pu the rated current of 1 pu brings 0.95 MW, of which the resistance takes 0.01.
func TestRatingOfCurrent(t *testing.T) {
	f := oneBus()
	f.Buses = []grid.FeederBus{{VMin: 0.95, VMax: 0.95}, {LoadMW: 2, VMin: 0.9, VMax: 1.1}}
	f.Branches = []grid.Branch{{To: 1, R: 0.01, LimitMVA: math.Inf(1), CurrentMVA: 1, RatioMin: 1, RatioMax: 1}}
	f.DG = []grid.DG{{Bus: 1, PMaxMW: 2, Price: 90}}
	s := respond(t, f, 0, 50)[0]
	near(t, "the import", s.ImportMW, 0.95)
	near(t, "the DG", s.DGMW[0], 2-0.94)
}
