package physics

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/opendss"
)

// circuitInjections returns a state's set-points, by injection of the circuit.
func circuitInjections(f *grid.Feeder, s grid.FeederState) []float64 {
	mw, mvar := injections(f, s)
	u := make([]float64, len(f.Circuit.Injections))
	for i, in := range f.Circuit.Injections {
		if u[i] = mw[in.Bus]; in.Reactive {
			u[i] = mvar[in.Bus]
		} else if in.Source {
			u[i] = s.SourceV*s.SourceV - f.Circuit.SourcePU*f.Circuit.SourcePU
		}
	}
	return u
}

// circuit checks a state against its circuit's convex model in hour t.
func (at place) circuit(f *grid.Feeder, s grid.FeederState, t int) {
	h, u := f.Circuit.Hours[t], circuitInjections(f, s)
	at.power(s.ImportMW, -f.InterfaceMW, f.InterfaceMW, "the import")
	linear, loss := h.ImportMW+floats.Dot(h.Slope, u), 0.0
	for _, row := range h.Curvature {
		loss += math.Pow(floats.Dot(row, u), 2)
	}
	at.power(s.ImportMW, linear+loss, linear+h.MaxLossMW, "the import, by the circuit's model,")
	if f.Substation != nil {
		mvar := h.ImportMvar + floats.Dot(h.MvarSlope, u) + h.MvarLoss*(s.ImportMW-linear)
		at.tolerate(at.within(s.ImportMvar, mvar, mvar, at.sizeMW*(1+math.Abs(h.MvarLoss)), "the reactive import, by the circuit's model,"))
		lo, hi := f.RootBand()
		at.voltage(s.SourceV, lo, hi, 1, "the source's voltage")
		if s.ImportMW-linear-loss > exactness*at.sizeMW {
			at.findings.Inexact = append(at.findings.Inexact, fmt.Sprintf("%s: each feeder imports %.6g MW, but its model needs %.6g MW", at.name, s.ImportMW, linear+loss))
		}
	}
	for _, l := range h.Limits {
		what := "the excess over what OpenDSS can solve"
		if l.Node != grid.NoNode {
			what = "the voltage at node " + f.Circuit.NodeName(l.Node)
		}
		// The set-points have their tolerance, which a steep limit magnifies.
		at.voltage(l.Offset+floats.Dot(l.Slope, u), l.Min, l.Max, max(1, at.sizeMW*floats.Norm(l.Slope, inf)), "%s", what)
	}
}

// Replay is how a point fares in OpenDSS. Each figure is the largest over the
// DSOs that have a circuit, and over the periods.
type Replay struct {
	// ImportError is the distance from the planned import to OpenDSS's, as a share
	// of the circuit's size. ImportErrorMW is that distance for one feeder.
	ImportError, ImportErrorMW float64

	// ReactiveError is ImportError for the reactive import, behind a substation.
	ReactiveError float64

	// VoltageError is the distance from the model's voltage at a node to
	// OpenDSS's, and VoltageExcess is how far OpenDSS's is beyond a limit, in pu.
	VoltageError, VoltageExcess float64

	// Faults lists the plans that are beyond the tolerances of package grid, or
	// that have no power flow.
	Faults []string

	// Doubts lists the signs that a model leaves out plans that its circuit takes,
	// or is wrong in another way that is no fault of the point.
	Doubts []string

	// V holds OpenDSS's voltages by DSO, period and node. It is nil for a DSO
	// without a circuit, and for a period without a power flow.
	V [][][]float64
}

// RunCircuits runs each circuit of a case in OpenDSS at the point's set-points. It
// returns nil if the case has none.
func RunCircuits(ctx context.Context, c *grid.Case, p grid.Point) (*Replay, error) {
	var circuits []*grid.Feeder
	owners := map[*grid.Feeder][]int{}
	r := &Replay{V: make([][][]float64, len(c.DSOs))}
	for j, d := range c.DSOs {
		if d.Feeder.Circuit == nil {
			continue
		}
		if owners[d.Feeder] == nil {
			circuits = append(circuits, d.Feeder)
		}
		owners[d.Feeder], r.V[j] = append(owners[d.Feeder], j), make([][]float64, c.Steps())
	}
	if circuits == nil {
		return nil, nil
	}
	for _, f := range circuits {
		for t, load := range c.FeederLoad(f) {
			if err := r.run(ctx, f, t, c.StepName(t), load, owners[f], p); err != nil {
				return nil, fmt.Errorf("running feeder %s in OpenDSS, %s: %w", f.Name, c.StepName(t), err)
			}
		}
	}
	return r, nil
}

func (r *Replay) run(ctx context.Context, f *grid.Feeder, t int, when string, load float64, dsos []int, p grid.Point) error {
	engine, err := opendss.Start(ctx, f.Circuit, load)
	if err != nil {
		return err
	}
	defer engine.Close()
	for _, doubt := range f.Circuit.Hours[t].Doubts {
		r.Doubts = append(r.Doubts, fmt.Sprintf("%s, feeder %s: %s", when, f.Name, doubt))
	}
	for _, j := range dsos {
		s, where := p.Feeders[j][t], fmt.Sprintf("%s, DSO %d", when, j+1)
		if r.V[j][t], err = r.operate(ctx, engine, f, t, where, s, s.ImportMW, s.ImportMW); err != nil {
			return err
		}
		if s.Called != nil {
			if _, err := r.operate(ctx, engine, f, t, where+", with its reserve called", calledState(s), -inf, s.ImportMW-s.ReserveMW); err != nil {
				return err
			}
		}
	}
	return nil
}

// operate runs a state's set-points, at which the import is to lie between least and
// most. It returns the voltages, or nil if there is no power flow.
func (r *Replay) operate(ctx context.Context, engine *opendss.Engine, f *grid.Feeder, t int, where string, s grid.FeederState, least, most float64) ([]float64, error) {
	fault := func(format string, args ...any) { r.Faults = append(r.Faults, where+": "+fmt.Sprintf(format, args...)) }
	u := circuitInjections(f, s)
	flow, err := engine.Solve(ctx, u)
	if errors.Is(err, opendss.ErrDiverged) {
		fault("%v", err)
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	if flow.Misinjection != "" {
		fault("%s", flow.Misinjection)
	}

	miss := max(0, flow.ImportMW-most, least-flow.ImportMW)
	r.ImportErrorMW, r.ImportError = max(r.ImportErrorMW, miss), max(r.ImportError, miss/f.Circuit.SizeMW())
	if miss > grid.ImportTolerance*f.Circuit.SizeMW() {
		fault("each feeder imports %.6g MW in the plan, but %.6g MW in OpenDSS", most, flow.ImportMW)
	}
	if f.Substation != nil && least == most { // a called state may draw what it likes
		miss := math.Abs(flow.ImportMvar-s.ImportMvar) / f.Circuit.SizeMW()
		if r.ReactiveError = max(r.ReactiveError, miss); miss > grid.ReactiveTolerance {
			fault("each feeder imports %.6g Mvar in the plan, but %.6g Mvar in OpenDSS", s.ImportMvar, flow.ImportMvar)
		}
	}
	room := make([]float64, len(flow.V)) // to the nearer limit
	for k, v := range flow.V {
		lo, hi := f.BandAround(f.Circuit.Nodes[k].Bus, engine.Base.V[k])
		room[k] = min(hi-v, v-lo)
	}
	worst := floats.MinIdx(room)
	excess := -room[worst]
	if doubt := heldBack(f.Circuit, t, u, flow.V, room); doubt != "" {
		r.Doubts = append(r.Doubts, where+": "+doubt)
	}
	if r.VoltageExcess = max(r.VoltageExcess, excess); s.V != nil { // a plan from a file has no voltages
		r.VoltageError = max(r.VoltageError, floats.Distance(flow.V, s.V, inf))
	}
	if excess > grid.VoltageTolerance {
		fault("OpenDSS has node %s at %.4f pu, which is %.4f pu beyond its limit", f.Circuit.NodeName(worst), flow.V[worst], excess)
	}
	return flow.V, nil
}

// heldBack says so if set-points are at a limit of the model, though OpenDSS, which
// has the voltages v there, shows that they have brought no node near its own.
func heldBack(c *grid.Circuit, t int, u, v, room []float64) string {
	const binding = 1e-5 // pu
	h := c.Hours[t]
	for k := range v {
		// A source may be at its limit whatever the units do.
		if room[k] <= grid.VoltageTolerance && math.Abs(v[k]-h.V[k]) > grid.VoltageTolerance/2 {
			return ""
		}
	}
	for _, l := range h.Limits {
		switch at := l.Offset + floats.Dot(l.Slope, u); {
		case min(at-l.Min, l.Max-at) > binding:
		case l.Node == grid.NoNode:
			return "the units are held back, not by a voltage limit but since OpenDSS found no power flow with more"
		case room[l.Node] > grid.VoltageTolerance:
			return fmt.Sprintf("the model holds the units back for node %s, which OpenDSS has %.4f pu inside its limit", c.NodeName(l.Node), room[l.Node])
		}
	}
	return ""
}
