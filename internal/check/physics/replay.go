package physics

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/stage"
	"github.com/tdbench/tdbench/internal/opendss"
)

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

	imports [][]complex128 // likewise, in MVA
}

// RunCircuits runs each circuit of a case in OpenDSS at the point's set-points. It
// returns nil if the case has none.
func RunCircuits(ctx context.Context, c *grid.Case, p grid.Point) (*Replay, error) {
	var circuits []*grid.Feeder
	owners := map[*grid.Feeder][]int{}
	r := &Replay{V: make([][][]float64, len(c.DSOs)), imports: make([][]complex128, len(c.DSOs))}
	for j, d := range c.DSOs {
		if d.Feeder.Circuit == nil {
			continue
		}
		if owners[d.Feeder] == nil {
			circuits = append(circuits, d.Feeder)
		}
		owners[d.Feeder] = append(owners[d.Feeder], j)
		r.V[j], r.imports[j] = make([][]float64, c.Steps()), make([]complex128, c.Steps())
	}
	if circuits == nil {
		return nil, nil
	}
	parts, errs := make([]Replay, len(circuits)*c.Steps()), make([]error, len(circuits)*c.Steps())
	counter := stage.Begin(ctx, "running the plan in OpenDSS", len(parts))
	defer counter.End()
	var pool opendss.Pool
	defer pool.Close()
	var g errgroup.Group
	g.SetLimit(runtime.GOMAXPROCS(0))
	for i := range parts {
		g.Go(func() error {
			defer counter.Advance()
			f, t := circuits[i/c.Steps()], i%c.Steps()
			parts[i] = Replay{V: r.V, imports: r.imports}
			if err := parts[i].run(ctx, &pool, f, t, c.StepName(t), c.FeederLoad(f)[t], owners[f], p); err != nil {
				errs[i] = fmt.Errorf("running feeder %s in OpenDSS, %s: %w", f.Name, c.StepName(t), err)
			}
			return nil
		})
	}
	_ = g.Wait() // the errors and findings are taken in an order that no thread decides
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}
	for _, part := range parts {
		r.ImportError, r.ImportErrorMW = max(r.ImportError, part.ImportError), max(r.ImportErrorMW, part.ImportErrorMW)
		r.VoltageError, r.VoltageExcess = max(r.VoltageError, part.VoltageError), max(r.VoltageExcess, part.VoltageExcess)
		r.ReactiveError = max(r.ReactiveError, part.ReactiveError)
		r.Faults, r.Doubts = append(r.Faults, part.Faults...), append(r.Doubts, part.Doubts...)
	}
	return r, nil
}

func (r *Replay) run(ctx context.Context, pool *opendss.Pool, f *grid.Feeder, t int, when string, load float64, dsos []int, p grid.Point) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	engine, err := pool.Start(ctx, f.Circuit, load)
	if err != nil {
		return err
	}
	defer engine.Close()
	for _, doubt := range f.Circuit.Hours[t].Doubts {
		r.Doubts = append(r.Doubts, fmt.Sprintf("%s, feeder %s: %s", when, f.Name, doubt))
	}
	for _, j := range dsos {
		s, where := p.Feeders[j][t], fmt.Sprintf("%s, DSO %d", when, j+1)
		flow, err := r.operate(ctx, engine, f, t, where, s, s.ImportMW, s.ImportMW)
		if err == nil && s.Called != nil {
			_, err = r.operate(ctx, engine, f, t, where+", with its reserve called", calledState(s), -inf, s.ImportMW-s.ReserveMW)
		}
		if err != nil {
			return err
		}
		r.V[j][t], r.imports[j][t] = flow.V, complex(flow.ImportMW, flow.ImportMvar)
	}
	return nil
}

// CheckInCircuits is Check and RunCircuits for a point of unknown origin. That may miss a circuit's
// model if it agrees with OpenDSS itself, as closely as it would have to with the model. A point
// that breaks some other rule is not run, since its set-points may be wild.
func CheckInCircuits(ctx context.Context, c *grid.Case, p grid.Point) (Findings, *Replay, error) {
	found := Check(c, p)
	if len(found.Violations) > found.offCircuit {
		return found, nil, nil
	}
	replay, err := RunCircuits(ctx, c, p)
	if err != nil || replay == nil || replay.Faults != nil || len(found.Violations)+len(found.Inexact) == 0 {
		return found, replay, err
	}
	if corrected := Check(replay.Corrected(c, p), p); len(corrected.Violations)+len(corrected.Inexact) == 0 {
		found = corrected
		found.BeyondModel = true
	}
	return found, replay, nil
}

// Corrected returns a copy of a case whose circuits' models agree with OpenDSS at the point that
// was replayed. Their imports are shifted, and a node that breaks its limit there gains one.
func (r *Replay) Corrected(c *grid.Case, p grid.Point) *grid.Case {
	corrected := *c
	corrected.DSOs = slices.Clone(c.DSOs)
	for j, d := range c.DSOs {
		if d.Feeder.Circuit == nil {
			continue
		}
		f := *d.Feeder
		f.Circuit = new(*f.Circuit)
		f.Circuit.Hours = slices.Clone(f.Circuit.Hours)
		for t, v := range r.V[j] {
			if v != nil {
				correct(&f, &f.Circuit.Hours[t], circuitInjections(&f, p.Feeders[j][t]), r.imports[j][t], v)
			}
		}
		corrected.DSOs[j].Feeder = &f
	}
	return &corrected
}

// correct has an hour's model agree with the power flow at the set-points u.
func correct(f *grid.Feeder, h *grid.CircuitHour, u []float64, imported complex128, v []float64) {
	loss := addedLoss(*h, u)
	h.ImportMW = real(imported) - floats.Dot(h.Slope, u) - loss
	if h.MvarSlope != nil {
		h.ImportMvar = imag(imported) - floats.Dot(h.MvarSlope, u) - h.MvarLoss*loss
	}
	room := voltageRoom(f, h.V, v)
	k := floats.MinIdx(room)
	if -room[k] <= grid.VoltageTolerance {
		return
	}
	limit := grid.Limit{Node: k, Min: -inf, Max: inf, Offset: v[k] - floats.Dot(h.VSlope[k], u), Slope: h.VSlope[k]}
	lo, hi := f.BandAround(f.Circuit.Nodes[k].Bus, h.V[k])
	if v[k] > hi {
		limit.Max = hi
	} else {
		limit.Min = lo
	}
	h.Limits = append(slices.Clone(h.Limits), limit)
}

// voltageRoom returns each node's distance to its nearer limit, given its voltage in the base state.
func voltageRoom(f *grid.Feeder, base, v []float64) []float64 {
	room := make([]float64, len(v))
	for k := range v {
		lo, hi := f.BandAround(f.Circuit.Nodes[k].Bus, base[k])
		room[k] = min(hi-v[k], v[k]-lo)
	}
	return room
}

// operate runs a state's set-points, at which the import is to lie between least and
// most. The flow has no voltages if OpenDSS finds none.
func (r *Replay) operate(ctx context.Context, engine *opendss.Engine, f *grid.Feeder, t int, where string, s grid.FeederState, least, most float64) (opendss.Flow, error) {
	fault := func(format string, args ...any) { r.Faults = append(r.Faults, where+": "+fmt.Sprintf(format, args...)) }
	u := circuitInjections(f, s)
	flow, err := engine.Solve(ctx, u)
	if errors.Is(err, opendss.ErrDiverged) {
		fault("%v", err)
		return opendss.Flow{}, nil
	} else if err != nil {
		return flow, err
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
		r.ReactiveError = max(r.ReactiveError, miss)
		if miss > grid.ReactiveTolerance {
			fault("each feeder imports %.6g Mvar in the plan, but %.6g Mvar in OpenDSS", s.ImportMvar, flow.ImportMvar)
		}
	}
	room := voltageRoom(f, engine.Base.V, flow.V)
	worst := floats.MinIdx(room)
	excess := -room[worst]
	if doubt := heldBack(f.Circuit, t, u, flow.V, room); doubt != "" {
		r.Doubts = append(r.Doubts, where+": "+doubt)
	}
	r.VoltageExcess = max(r.VoltageExcess, excess)
	if s.V != nil { // a plan from a file has no voltages
		r.VoltageError = max(r.VoltageError, floats.Distance(flow.V, s.V, inf))
	}
	if excess > grid.VoltageTolerance {
		fault("OpenDSS has node %s at %.4f pu, which is %.4f pu beyond its limit", f.Circuit.NodeName(worst), flow.V[worst], excess)
	}
	return flow, nil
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
