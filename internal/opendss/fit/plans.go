package fit

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/opendss"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/internal/solver/conic"
)

// A probe is a cost for each unit, as a share of the price of the import. A
// unit of storage whose cost is NaN is idle.
type probe []float64

// meritOrder returns sequences of probes in which the import's price rises past
// those of the DG, one for each thing that storage may be doing.
func (h *hour) meritOrder() (sequences [][]probe) {
	const mostSteps = 8
	var steps []float64
	storageCosts := []float64{math.NaN()}
	for _, u := range h.units {
		if u.price > 0 {
			steps = append(steps, u.price)
		}
		if u.kind == storage {
			storageCosts = []float64{math.NaN(), 0.5, 2}
		}
	}
	slices.Sort(steps)
	steps = slices.Compact(steps)
	prices := []float64{1}
	if n := min(len(steps), mostSteps); n > 0 {
		top := steps[len(steps)-1]
		prices = []float64{steps[0] / 2, 1.4 * top, 2 * top, 20 * top}
		for i := range n {
			// Losses move the price at which a unit starts.
			step := steps[i*len(steps)/n]
			prices = append(prices, 0.85*step, 0.97*step, 1.1*step)
		}
		slices.Sort(prices)
	}
	for _, storageCost := range storageCosts {
		var sequence []probe
		for _, price := range prices {
			p := make(probe, len(h.units))
			for j, u := range h.units {
				p[j] = u.price / price
				if u.kind == storage {
					p[j] = storageCost
				}
			}
			sequence = append(sequence, p)
		}
		sequences = append(sequences, sequence)
	}
	return sequences
}

// atRandom returns probes out of the merit order, as commitment and stored energy
// can bring about. They are the same every time.
func (h *hour) atRandom() []probe {
	random := rand.NewPCG(1, 1)
	probes := make([]probe, min(4+2*len(h.axes), 40))
	for i := range probes {
		probes[i] = make(probe, len(h.units))
		for j, u := range h.units {
			if u.kind != reactive && u.kind != source {
				probes[i][j] = float64(random.Uint64()%2000) / 1000
			}
		}
	}
	return probes
}

// runPlans sets the plans to the model's optima under the probes and the points
// halfway between them, as run in OpenDSS.
func (h *hour) runPlans(ctx context.Context) error {
	planner := h.newPlanner()
	defer planner.model.Close()
	h.plans = nil
	for _, sequence := range h.meritOrder() {
		var last []float64
		for i, p := range sequence {
			x, err := planner.plan(ctx, p)
			if err == nil && i > 0 {
				err = planner.between(ctx, sequence[i-1], p, last, x, 3)
			} else if err == nil {
				err = h.addPlan(ctx, halfway(h.base.x, x), likely)
			}
			if err == nil {
				err = h.addPlan(ctx, x, likely)
			}
			if err != nil {
				return err
			}
			last = x
		}
		for _, p := range h.boundaryProbes(sequence) {
			x, err := planner.plan(ctx, p)
			if err == nil {
				err = errors.Join(h.addPlan(ctx, x, possible), h.addPlan(ctx, halfway(last, x), likely))
			}
			if err != nil {
				return err
			}
		}
	}
	weight := remote
	if slices.ContainsFunc(h.units, func(u unit) bool { return u.kind == storage }) ||
		slices.ContainsFunc(h.feeder.DG, func(g grid.DG) bool { return g.Commitment != nil || g.QuadraticCost != 0 }) {
		weight = possible
	}
	for _, p := range h.atRandom() {
		x, err := planner.plan(ctx, p)
		if err == nil {
			err = h.addPlan(ctx, x, weight)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// between fills the gap between the plans x and y of two probes, by halving the
// step in price so many times at most.
func (p *planner) between(ctx context.Context, a, b probe, x, y []float64, halvings int) error {
	const gap = 0.15
	if floats.Distance(x, y, math.Inf(1)) < gap {
		return nil
	}
	if halvings == 0 { // a jump, all of which is optimal at one price
		return p.h.addPlan(ctx, halfway(x, y), likely)
	}
	middle := probe(halfway(a, b))
	z, err := p.plan(ctx, middle)
	if err == nil {
		err = p.between(ctx, a, middle, x, z, halvings-1)
	}
	if err == nil {
		err = p.h.addPlan(ctx, z, likely)
	}
	if err == nil {
		err = p.between(ctx, middle, b, z, y, halvings-1)
	}
	return err
}

func halfway(x, y []float64) []float64 {
	z := floats.AddTo(make([]float64, len(x)), x, y)
	floats.Scale(0.5, z)
	return z
}

// addPlan adds the power flow at x, or one that is known and as good. If there is
// none, it cuts x off and takes the farthest that it finds on the way there.
func (h *hour) addPlan(ctx context.Context, x []float64, weight float64) error {
	const same = 0.004
	i := slices.IndexFunc(h.samples, func(s *sample) bool { return floats.Distance(s.x, x, 1) < same })
	if i < 0 {
		s, err := h.run(ctx, x)
		for errors.Is(err, opendss.ErrDiverged) && floats.Norm(s.x, 1) > same {
			if s, err = h.run(ctx, floats.ScaleTo(make([]float64, len(x)), 0.7, s.x)); err == nil && h.within(s) {
				h.cutOffBeyond(s.x) // since no voltage limit will
			}
		}
		if err != nil {
			return err
		}
		i, h.samples = len(h.samples), append(h.samples, s)
	}
	s := h.samples[i]
	s.weight = max(s.weight, weight)
	if !slices.Contains(h.plans, s) {
		h.plans = append(h.plans, s)
	}
	return nil
}

func (h *hour) within(s *sample) bool { return h.beyond(s) <= violation }

// planner optimises the hour's model as it stands.
type planner struct {
	solver.Program
	h     *hour
	model solver.Model
	x     []int // the variables of the axes; those of the units come first
}

func (h *hour) newPlanner() *planner {
	p := &planner{h: h}
	sums := make([][]solver.Term, len(h.axes))
	for _, u := range h.units {
		sums[h.axisOf(u)] = append(sums[h.axisOf(u)], solver.Term{Var: p.AddVar(0, 0, 0), Coef: 1})
	}
	for i := range h.axes {
		p.x = append(p.x, p.AddVar(-inf, inf, h.imports.slope[i]))
		p.AddRow(0, 0, solver.With(sums[i], p.x[i], -1)...)
	}
	row := func(coefs []float64, last int) (terms []solver.Term) {
		for i, coef := range coefs {
			terms = append(terms, solver.Term{Var: p.x[i], Coef: coef})
		}
		return solver.With(terms, last, -1)
	}
	for _, root := range h.imports.root {
		w := p.AddVar(-inf, inf, 0)
		p.Quad[w] = 2
		p.AddRow(0, 0, row(root, w)...)
	}
	// Where no plan keeps the limits, the nearest is the one to learn from.
	excess := p.AddVar(0, inf, 1e3)
	for _, l := range h.limits {
		p.AddRow(-inf, -l.offset, row(l.slope, excess)...)
	}
	p.model = conic.New(&p.Program)
	return p
}

func (p *planner) plan(ctx context.Context, costs probe) ([]float64, error) {
	for j, u := range p.h.units {
		scale := p.h.axes[p.h.axisOf(u)].scale
		// A unit far dearer or cheaper than the import does the same as these.
		p.Lower[j], p.Upper[j], p.Cost[j] = u.lo/scale, u.hi/scale, min(max(costs[j], -100), 100)*scale/p.h.size
		if math.IsNaN(costs[j]) {
			p.Lower[j], p.Upper[j], p.Cost[j] = 0, 0, 0
		}
	}
	sol, err := p.model.Solve(ctx, solver.Options{})
	if err := solver.Check("the convex model", sol, err); err != nil {
		return nil, err
	}
	return solver.Pick(sol.X, p.x, 1), nil
}

var inf = math.Inf(1)
