package physics

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// A bridge is a feeder of one reactance, whose two ends are roots at 1 pu. They hang on the ends of a line
// that is like it, at an angle that makes the line carry 2 MW.
const bridgeX, bridgeAngle = 1.0, 0.2

// bridge returns that case, and a point with an hour for each of the given kinds of state.
func bridge(hours ...equations) (*grid.Case, grid.Point) {
	f := &grid.Feeder{
		BaseMVA: 10, InterfaceMW: 5, RootReactive: true, Linear: true, OtherRoots: []grid.Root{{Bus: 1, InterfaceMW: 5}},
		Buses:    []grid.FeederBus{{ID: 1, VMin: 1, VMax: 1}, {ID: 2, VMin: 1, VMax: 1}},
		Branches: []grid.Branch{{To: 1, X: bridgeX, LimitMVA: inf, RatioMin: 1, RatioMax: 1}},
	}
	c := &grid.Case{ImbalancePrice: 1, DSOs: []grid.DSO{{Feeder: f, OtherBuses: []int{1}}}, Transmission: &grid.Transmission{
		BaseMVA: 10, Buses: make([]grid.Bus, 2), Lines: []grid.Line{{To: 1, X: bridgeX, LimitMW: inf, AngleMinRad: -inf, AngleMaxRad: inf}},
	}}
	p := grid.Point{Copies: []float64{3}, Feeders: make([][]grid.FeederState, 1)}
	for _, eq := range hours {
		mw, mvar, current := 10*bridgeAngle/bridgeX, 0.0, 0.0
		if eq == exact {
			mw, mvar = 10*math.Sin(bridgeAngle)/bridgeX, 10*(1-math.Cos(bridgeAngle))/bridgeX
			current = (mw*mw + mvar*mvar) / 100
		}
		c.Load = append(c.Load, 1)
		p.Transmission = append(p.Transmission, grid.TransmissionState{
			AngleRad: []float64{0, -bridgeAngle}, FlowMW: []float64{2}, ImbalanceMW: []float64{2 + 3*mw, -2 - 3*mw},
		})
		p.Feeders[0] = append(p.Feeders[0], grid.FeederState{
			Roots: []grid.RootState{{ImportMW: mw, ImportMvar: mvar}, {ImportMW: -mw, ImportMvar: mvar}}, ImportMvar: 2 * mvar,
			V: []float64{1, 1}, AngleRad: []float64{0, -bridgeAngle},
			Ratio: []float64{1}, FlowMW: []float64{mw}, FlowMvar: []float64{mvar}, CurrentSquared: []float64{current},
		})
	}
	return c, p
}

func TestAModelThatIsNoRelaxation(t *testing.T) {
	type change func(f *grid.Feeder, s *grid.FeederState, net *grid.TransmissionState)
	rate := func(mva float64) change {
		return func(f *grid.Feeder, _ *grid.FeederState, _ *grid.TransmissionState) { f.Branches[0].LimitMVA = mva }
	}
	for _, c := range []struct {
		name               string
		hours              []equations
		change             change
		violation, inexact string
	}{
		{"the model's plan", []equations{linear}, nil, "", "1.98669 MW and 0.1993 Mvar"},
		{"the plan that exists", []equations{exact}, nil, "", ""},
		{"an hour of each", []equations{linear, exact}, nil, "hour 2, DSO 1 at bus 0: the", "hour 1"},
		{"its set-points", []equations{exact}, func(_ *grid.Feeder, s *grid.FeederState, _ *grid.TransmissionState) { s.FlowMW = nil }, "", ""},
		{"the model's set-points", []equations{linear}, func(_ *grid.Feeder, s *grid.FeederState, _ *grid.TransmissionState) { s.FlowMW = nil },
			"the import at bus 2, by an AC power flow, is -2", ""},
		{"the plan that exists, for the conic model", []equations{exact}, func(f *grid.Feeder, _ *grid.FeederState, _ *grid.TransmissionState) { f.Linear = false }, "", ""},
		{"a rating's corner", []equations{linear}, rate(2), "", "draws"},
		{"beyond the corner", []equations{linear}, rate(1.999), "by its polygon", "draws"},
		{"inside the circle", []equations{exact}, rate(1.997), "", ""},
		{"outside the circle", []equations{exact}, rate(1.996), "the apparent power on branch 1-2 is 1.99666", "apparent power"},
		{"a rating of current", []equations{exact}, func(f *grid.Feeder, _ *grid.FeederState, _ *grid.TransmissionState) { f.Branches[0].CurrentMVA = 1.99 },
			"by its rating of current", "current"},
		{"a root's limit", []equations{linear}, func(f *grid.Feeder, _ *grid.FeederState, _ *grid.TransmissionState) {
			f.OtherRoots[0].InterfaceMW = 1.9
		},
			"the import at bus 2 is -2", "draws"},
		{"other angles", []equations{exact}, func(_ *grid.Feeder, _ *grid.FeederState, net *grid.TransmissionState) { net.AngleRad[1] = -0.21 },
			"the angle at bus 2, by the transmission buses'", ""},
	} {
		bridged, p := bridge(c.hours...)
		if c.change != nil {
			c.change(bridged.DSOs[0].Feeder, &p.Feeders[0][0], &p.Transmission[0])
		}
		found := Check(bridged, p)
		wantFindings(t, c.name, found.Violations, c.violation)
		wantFindings(t, c.name, found.Inexact, c.inexact)
		if found.Violations == nil && found.BeyondModel != (c.hours[0] == exact) {
			t.Errorf("%s: BeyondModel is %v", c.name, found.BeyondModel)
		}
	}
}

// The linear model has no reactive losses, and so does not see what the current takes.
func TestBreaches(t *testing.T) {
	c, p := bridge(linear)
	wantFindings(t, "without limits", Breaches(c, p), "")
	c.DSOs[0].Feeder.RootReactive = false
	wantFindings(t, "without reactive power", Breaches(c, p), "the reactive import is 0.398668")
}

func TestPolygonRadius(t *testing.T) {
	for k := -8; k < 8; k++ {
		corner, next := cmplx.Rect(3, float64(k)*math.Pi/8), cmplx.Rect(3, float64(k+1)*math.Pi/8)
		for _, s := range []complex128{corner, 0.5*corner + 0.5*next, 0.2*corner + 0.8*next} {
			if got := polygonRadius(s); math.Abs(got-3) > 1e-12 {
				t.Errorf("%v is on the polygon of radius %v, want 3", s, got)
			}
		}
	}
}
