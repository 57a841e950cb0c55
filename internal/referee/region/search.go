package region

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
)

// All these are in sizes of the feeder, or in scales of a control.
const (
	penalty = 1e3  // on the largest excess
	margin  = 2e-5 // by which a step aims inside a limit, so that its curvature leaves it there

	mostSteps       = 60
	mostCorrections = 3
	leastRadius     = 1e-5
)

// search looks for states of a network. After an error, which it keeps, it finds none.
type search struct {
	*network
	ctx context.Context
	err error
}

// failure returns the error that ended the search, or else the given one.
func (s *search) failure(err error) error { return cmp.Or(s.err, s.ctx.Err(), err) }

// goal is what a search maximises, and what it keeps beside the network's limits.
type goal struct {
	direction complex128 // of the import, with length 1; zero asks for the least cost
	mostCost  float64
	gain      float64 // that is not worth another step

	// If width is positive, the import stays so near to the line in the direction through a point.
	through complex128
	width   float64

	// Committed units are anywhere up to their maximum, unless this says which are on.
	on []bool
}

func along(direction, mva complex128) float64 { return real(mva * cmplx.Conj(direction)) }

// at returns the state at some controls, or nil if there is no power flow.
func (s *search) at(controls []float64) *state {
	x := &state{controls: controls}
	if s.err != nil {
		return nil
	}
	if err := s.flow(x); err != nil {
		if !errors.Is(err, errNoFlow) {
			s.err = err
		}
		return nil
	}
	x.cost = s.cost(controls, s.running(controls, tolerance))
	return x
}

// running returns which units make more than a share of their least output while on.
func (s *search) running(controls []float64, share float64) []bool {
	on := make([]bool, len(s.DG))
	for i, g := range s.DG {
		on[i] = g.Commitment == nil || controls[i] > max(tolerance, share*g.Commitment.MinOutput)*g.PMaxMW
	}
	return on
}

// cost returns that of an hour, without any start. If on is nil, a committed unit is on in part.
func (s *search) cost(controls []float64, on []bool) (sum float64) {
	for i, g := range s.DG {
		sum += (g.Price + g.QuadraticCost*controls[i]) * controls[i]
		switch {
		case g.Commitment == nil:
		case on == nil:
			sum += g.Commitment.NoLoadCost * controls[i]
		case on[i]:
			sum += g.Commitment.NoLoadCost * g.PMaxMW
		}
	}
	return sum
}

func (s *search) bounds(g goal, i int) span {
	switch {
	case g.on == nil || i >= len(s.DG) || s.DG[i].Commitment == nil:
		return s.controls[i]
	case g.on[i]:
		return span{s.DG[i].Commitment.MinOutput * s.DG[i].PMaxMW, s.DG[i].PMaxMW}
	}
	return span{}
}

// measure returns the goal's value at a state, and after it every excess.
func (s *search) measure(g goal, x *state) []float64 {
	cost := s.cost(x.controls, g.on) / s.costScale
	m := append(make([]float64, 0, len(x.excess)+4), along(g.direction, x.mva)/s.size)
	if g.direction == 0 {
		m[0] = -cost
	}
	if !math.IsInf(g.mostCost, 1) {
		m = append(m, cost-g.mostCost/s.costScale)
	}
	if g.width > 0 {
		aside := along(1i*g.direction, x.mva-g.through)
		m = append(m, (aside-g.width)/s.size, (-aside-g.width)/s.size)
	}
	return append(m, x.excess...)
}

func worst(measures []float64) float64 { return max(0, slices.Max(measures[1:])-tolerance) }

func merit(measures []float64) float64 { return measures[0] - penalty*worst(measures) }

// reach returns the best state that it finds from a start, or nil if none meets the goal's limits.
func (s *search) reach(g goal, start *state) *state {
	if start == nil {
		return nil
	}
	x := s.climb(g, start)
	if !s.Committed() || x == nil {
		return x
	}
	// Units that are on in part go to the nearer state, or else all on, or all off.
	for _, share := range []float64{0.5, tolerance, 1 - tolerance} {
		g.on = s.running(x.controls, share)
		if held := s.at(s.moved(g, x, make([]float64, len(x.controls)))); held != nil {
			if found := s.climb(g, held); found != nil {
				return found
			}
		}
	}
	return nil
}

// moved returns a state's controls after a step, which is in their scales.
func (s *search) moved(g goal, x *state, step []float64) []float64 {
	controls := make([]float64, len(step))
	for i, d := range step {
		b := s.bounds(g, i)
		controls[i] = max(b.lo, min(x.controls[i]+d*s.scales[i], b.hi))
	}
	return controls
}

// climb is sequential linear programming. Each control has its own trust radius, which
// shrinks when it turns round, so that one with an optimum inside its range comes to rest.
func (s *search) climb(g goal, x *state) *state {
	radii, last := slices.Repeat([]float64{1}, len(x.controls)), make([]float64, len(x.controls))
	now := s.measure(g, x)
	for range mostSteps {
		next, step, promised := s.step(g, x, now, radii)
		if promised < g.gain || s.err != nil {
			break
		}
		if next == nil || merit(s.measure(g, next)) <= merit(now) {
			longest := max(slices.Max(step), -slices.Min(step))
			for i := range radii {
				radii[i] = min(radii[i], longest) / 3
			}
			if longest < leastRadius {
				break
			}
			continue
		}
		for i, d := range step {
			if d*last[i] < 0 {
				radii[i] /= 2
			} else if math.Abs(d) > 0.9*radii[i] {
				radii[i] *= 1.5
			}
		}
		x, now, last = next, s.measure(g, next), step
	}
	if worst(now) > 0 {
		return nil
	}
	return x
}

// step returns the state after the best step by the slopes at x, and the gain in merit that they promise.
// Where a limit's curvature takes the step beyond it, the step is aimed anew with that error allowed for.
func (s *search) step(g goal, x *state, now, radii []float64) (next *state, step []float64, promised float64) {
	slopes, box := s.slopes(g, x, now), make([]span, len(radii))
	for i, r := range radii {
		if b := s.bounds(g, i); slopes[i] != nil {
			box[i] = span{max(-r, (b.lo-x.controls[i])/s.scales[i]), min(r, (b.hi-x.controls[i])/s.scales[i])}
		}
	}
	offset := slices.Clone(now)
	for try := 0; try <= mostCorrections; try++ {
		aim := s.solveLinear(offset, slopes, box)
		expected := slices.Clone(offset)
		for i, d := range aim {
			for k := range slopes[i] {
				expected[k] += slopes[i][k] * d
			}
		}
		if try == 0 {
			step, promised = aim, merit(expected)-merit(now)
		}
		if promised < g.gain {
			break
		}
		trial := s.at(s.moved(g, x, aim))
		if trial == nil {
			break
		}
		got := s.measure(g, trial)
		if next == nil || merit(got) > merit(s.measure(g, next)) {
			next, step = trial, aim
		}
		// Far from the limits, it is enough to have come nearer.
		if worst(got) <= worst(expected) || worst(got) < worst(now)/2 {
			break
		}
		for k := 1; k < len(got); k++ {
			offset[k] += got[k] - expected[k]
		}
	}
	return next, step, promised
}

// slopes returns those of the measures, by control. They are nil for one that cannot move.
func (s *search) slopes(g goal, x *state, now []float64) [][]float64 {
	if x.probes == nil {
		x.probes = make([]*state, len(x.controls))
		for i, c := range s.controls {
			if c.lo == c.hi {
				continue
			}
			controls := slices.Clone(x.controls)
			controls[i] += math.Copysign(s.probe*s.scales[i], (c.lo+c.hi)/2-controls[i])
			x.probes[i] = s.at(controls)
		}
	}
	slopes := make([][]float64, len(x.controls))
	for i, probe := range x.probes {
		if probe == nil {
			continue
		}
		slopes[i] = s.measure(g, probe)
		for k := range now {
			slopes[i][k] = (slopes[i][k] - now[k]) * s.scales[i] / (probe.controls[i] - x.controls[i])
		}
	}
	return slopes
}

// solveLinear returns the step within a box that has the best merit, were the measures linear.
func (s *search) solveLinear(offset []float64, slopes [][]float64, box []span) []float64 {
	var p solver.Program
	step := make([]float64, len(box))
	for i, b := range box {
		p.AddVar(b.lo, b.hi, 0)
		if slopes[i] != nil {
			p.Cost[i] = -slopes[i][0]
		}
		if p.Cost[i] < 0 {
			step[i] = b.hi
		} else if p.Cost[i] > 0 {
			step[i] = b.lo
		}
	}
	excess := p.AddVar(0, math.Inf(1), penalty)
	// Few of a feeder's limits matter at once, so each gets its row when a step breaks it most.
	added, allowed := make([]bool, len(offset)), 0.0
	for {
		broken, most := 0, allowed+tolerance
		for k := 1; k < len(offset); k++ {
			over := offset[k] + margin
			for i, d := range step {
				if slopes[i] != nil {
					over += slopes[i][k] * d
				}
			}
			if over > most && !added[k] {
				broken, most = k, over
			}
		}
		if broken == 0 {
			return step
		}
		row := []solver.Term{{Var: excess, Coef: -1}}
		for i := range box {
			if slopes[i] != nil && slopes[i][broken] != 0 {
				row = append(row, solver.Term{Var: i, Coef: slopes[i][broken]})
			}
		}
		p.AddRow(math.Inf(-1), -offset[broken]-margin, row...)
		added[broken] = true
		sol, err := conic.New(&p).Solve(s.ctx, solver.Options{})
		if solver.Check("a step", sol, err) != nil {
			s.err = cmp.Or(s.err, s.ctx.Err())
			return step // which the power flow will judge
		}
		step, allowed = sol.X[:excess], sol.X[excess]
	}
}

// cheapest returns the state of least cost, or nil if it finds none that keeps the limits. The idle
// state is nil if the feeder cannot carry its load without help.
func (s *search) cheapest(idle *state) *state {
	g := goal{mostCost: math.Inf(1), gain: fineGain}
	for _, share := range []float64{0, 0.5, 1} {
		start := idle
		if share > 0 {
			controls := s.idle()
			for i, c := range s.controls {
				controls[i] = min(c.hi, controls[i]+share*s.scales[i])
			}
			start = s.at(controls)
		}
		if x := s.reach(g, start); x != nil {
			return x
		}
	}
	return nil
}
