package fit

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/opendss"
)

// hour is the work on one period. A point x has an entry for each axis, in units
// of its scale, and imports are shares of size, counted from the base state's.
type hour struct {
	feeder *grid.Feeder
	engine *opendss.Engine
	units  []unit
	axes   []axis
	size   float64 // MW

	base       *sample
	baseSlopes [][]float64 // of the voltages, by node
	samples    []*sample   // of all rounds

	measured quadratic // the import before any correction
	planes   []plane   // one for each node and side
	cuts     []plane
	version

	misinjection string // the first, of a power flow within the voltage limits
}

// version is the model of one round, and its plans.
type version struct {
	imports quadratic
	limits  []plane // the planes and cuts that can bind
	plans   []*sample
}

// axis is an injection that can move.
type axis struct {
	injection int
	lo, hi    float64 // MW or Mvar
	scale     float64 // the move that matters, in the same unit
}

// sample is a power flow.
type sample struct {
	x        []float64
	imported float64
	mvar     float64 // imported, counted likewise
	v        []float64
	weight   float64 // how much the fits care for it
}

// The weights of samples.
const (
	likely   = 1     // a plan in the units' merit order
	possible = 0.1   // another that commitment or storage can bring about
	remote   = 0.003 // one that no price calls for
)

func newHour(f *grid.Feeder, engine *opendss.Engine, units []unit) *hour {
	h := &hour{feeder: f, engine: engine, units: units, size: f.Circuit.SizeMW()}
	for _, u := range units {
		if h.axisOf(u) < 0 {
			h.axes = append(h.axes, axis{injection: u.injection, scale: 1})
		}
		a := &h.axes[h.axisOf(u)]
		a.lo, a.hi = a.lo+u.lo, a.hi+u.hi
	}
	h.base = &sample{x: make([]float64, len(h.axes)), v: engine.Base.V, weight: likely}
	h.samples = []*sample{h.base}
	return h
}

func (h *hour) axisOf(u unit) int {
	return slices.IndexFunc(h.axes, func(a axis) bool { return a.injection == u.injection })
}

// run solves the power flow at x.
func (h *hour) run(ctx context.Context, x []float64) (*sample, error) {
	u := make([]float64, len(h.feeder.Circuit.Injections))
	for i, a := range h.axes {
		u[a.injection] = x[i] * a.scale
	}
	flow, err := h.engine.Solve(ctx, u)
	s := &sample{x: x, imported: (flow.ImportMW - h.engine.Base.ImportMW) / h.size, mvar: (flow.ImportMvar - h.engine.Base.ImportMvar) / h.size, v: flow.V}
	if flow.Misinjection != "" && h.misinjection == "" && h.within(s) {
		h.misinjection = flow.Misinjection
	}
	return s, err
}

// moved returns x with a step along an axis.
func moved(x []float64, axis int, step float64) []float64 {
	x = slices.Clone(x)
	x[axis] += step
	return x
}

func negative(x []float64) []float64 { return floats.ScaleTo(make([]float64, len(x)), -1, x) }

// direction is the sign of the longer side of an axis.
func (a axis) direction() float64 { return math.Copysign(1, a.hi+a.lo) }

// measureScales gives each axis its range as its scale, or less if that would
// move some voltage by more than swing.
func (h *hour) measureScales(ctx context.Context) error {
	const swing = 0.1 // pu
	for i := range h.axes {
		a := &h.axes[i]
		if h.injection(i).Source {
			a.scale = swing
			continue
		}
		reach := max(a.hi, -a.lo, 1e-3*h.size)
		for step := min(reach, h.size) / 20; ; step /= 10 {
			s, err := h.run(ctx, moved(h.base.x, i, a.direction()*step))
			if errors.Is(err, opendss.ErrDiverged) && step > 1e-9*h.size {
				continue
			} else if err != nil {
				return err
			}
			if change := floats.Distance(s.v, h.base.v, math.Inf(1)); change < swing/5 || step <= 1e-9*h.size {
				a.scale = min(reach, 10*h.size, step*swing/change)
				break
			}
		}
	}
	return nil
}

// slopes returns the gradient of each node's voltage at a sample.
func (h *hour) slopes(ctx context.Context, at *sample) ([][]float64, error) {
	n := len(h.axes)
	slopes := slices.Collect(slices.Chunk(make([]float64, len(at.v)*n), n))
	for i := range h.axes {
		step := -math.Copysign(0.005, at.x[i]) // inward, where there is a power flow
		s, err := h.run(ctx, moved(at.x, i, step))
		if err != nil {
			return nil, err
		}
		for k := range slopes {
			slopes[k][i] = (s.v[k] - at.v[k]) / step
		}
	}
	return slopes, nil
}

// model returns the hour's model in MW and Mvar, by injection.
func (h *hour) model() grid.CircuitHour {
	spread := func(byAxis []float64, factor float64) []float64 {
		out := make([]float64, len(h.feeder.Circuit.Injections))
		for i, v := range byAxis {
			out[h.axes[i].injection] = factor * v / h.axes[i].scale
		}
		return out
	}
	m := grid.CircuitHour{ImportMW: h.engine.Base.ImportMW, Slope: spread(h.imports.slope, h.size), V: h.base.v}
	m.MaxLossMW = 1e-4 * h.size // gives the model an interior
	for _, row := range h.imports.root {
		m.MaxLossMW += h.size * math.Pow(max(h.highest(plane{slope: row}), h.highest(plane{slope: negative(row)})), 2)
		m.Curvature = append(m.Curvature, spread(row, math.Sqrt(h.size)))
	}
	for _, p := range h.limits {
		l := grid.Limit{Node: p.node, Min: math.Inf(-1), Max: math.Inf(1), Slope: spread(p.slope, float64(p.side))}
		bound := 0.0
		if p.node != grid.NoNode {
			bound = h.limit(p.node, p.side)
		}
		l.Offset = bound + float64(p.side)*p.offset
		if p.side == upper {
			l.Max = bound
		} else {
			l.Min = bound
		}
		m.Limits = append(m.Limits, l)
	}
	if h.feeder.Substation != nil {
		slope, perLoss := h.fitReactive()
		m.ImportMvar, m.MvarSlope, m.MvarLoss = h.engine.Base.ImportMvar, spread(slope, h.size), perLoss
	}
	slopes, perLoss := h.fitVoltages()
	for k := range m.V {
		m.VSlope, m.VLoss = append(m.VSlope, spread(slopes[k], 1)), append(m.VLoss, perLoss[k]/h.size)
	}
	return m
}
