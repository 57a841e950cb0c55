package methods

import (
	"context"
	"errors"
	"math"
	"slices"
)

func init() {
	Register("blind", "never asks a DSO, and reports guesses; it shows whether a case needs coordinating", func(p *Params) Method {
		return blind{
			guess: p.Choice("guess", "all", []string{"all", "steps", "slope", "imports", "flat"},
				"what it makes up: supply curves in steps or of one slope, fixed imports, one flat price, or all in turn"),
			skip: p.Int("skip", 0, 0, 1e6, "guesses to pass over, which gives another sweep"),
		}
	})
}

// blind makes up the DSOs from the links' bounds and the price scale, has the TSO plan
// against them, and reports that plan. It learns nothing from a report, but the referee
// keeps the best, so it sweeps over many kinds of DSO. A case on which it does well says
// little about a method that coordinates.
type blind struct {
	guess string
	skip  int
}

// blindCycle gives most turns to the guesses that most often come nearest.
var blindCycle = []string{"steps", "steps", "slope", "steps", "imports", "steps", "slope", "steps", "steps", "flat"}

func (m blind) Solve(ctx context.Context, p Problem) error {
	master, ok := As[ColumnMaster](p)
	if !ok {
		return errors.New("blind needs a TSO that chooses among columns")
	}
	links, turns := scalesOf(p), map[string]int{}
	for k := 0; ; k++ {
		kind := m.guess
		if kind == "all" {
			kind = blindCycle[k%len(blindCycle)]
		}
		g := nthGuess(m.skip+turns[kind], links, links.price)
		turns[kind]++

		var plan Plan
		var err error
		switch kind {
		case "steps":
			plan, err = g.steps(ctx, master)
		case "slope":
			plan, err = g.slope(ctx, p)
		case "imports":
			plan, err = g.imports(ctx, p)
		}
		if err != nil {
			return err
		}
		if plan.Prices == nil { // also where the TSO cannot serve the guess
			plan.Prices = links.flat(g.price)
		}
		if err := p.Report(ctx, plan.Prices, plan.Values); err != nil {
			return err
		}
	}
}

// A guess takes all DSOs to be alike but for their size.
type guess struct {
	links scales

	load     float64 // at the peak, as a share of the link's bound
	swing    float64 // how far it follows typicalDay
	capacity float64 // of the DG, as a share of the peak load
	price    float64 // of the DG's middle MW, in $/MWh
	spread   float64 // from there to its first and last, as a share of the price
}

// typicalDay is a load in each hour, as a share of the peak.
var typicalDay = [24]float64{
	0.7, 0.65, 0.55, 0.5, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.9, 0.85, 0.8, 0.8, 0.85, 0.9, 0.85, 0.9, 0.95, 1, 1, 0.9, 0.85, 0.8,
}

// usualLoads are what feeders commonly draw, as a share of their limit. A sweep seldom
// hits the load, on which much depends, so two guesses in three take one of these.
var usualLoads = [...]float64{0.8, 0.5}

// nthGuess returns a point of a sequence that fills the ranges evenly: each coordinate
// advances by the square root of a prime of its own.
func nthGuess(n int, links scales, scale float64) guess {
	between := func(prime, first, lo, hi float64) float64 {
		_, u := math.Modf(math.Log(first/lo)/math.Log(hi/lo) + float64(n)*math.Sqrt(prime))
		return lo * math.Pow(hi/lo, u)
	}
	g := guess{
		links: links, load: between(2, 0.8, 0.25, 1), capacity: between(3, 0.2, 0.08, 2.5),
		price: scale * between(5, 1.25, 0.3, 2), spread: between(7, 0.25, 0.1, 0.7),
	}
	if turn := n % (len(usualLoads) + 1); turn < len(usualLoads) {
		g.load = usualLoads[turn]
	}
	if slices.ContainsFunc(links.all, func(l Link) bool { return l.Period > 0 }) {
		g.swing = between(11, 1, 0.4, 1.2)
	}
	return g
}

// importAt returns a link's value when the DG runs at a share of its capacity.
func (g guess) importAt(l Link, share float64) float64 {
	if l.Kind != Balance {
		return 0
	}
	load := 1 - g.swing*(1-typicalDay[l.Period%len(typicalDay)])
	return max(l.Min, g.load*l.Max*(load-share*g.capacity))
}

// curveSteps is the number of steps of a made-up supply curve.
const curveSteps = 6

// steps has the TSO choose from supply curves. Its units may be partly on, which
// gives the prices with the better bound.
func (g guess) steps(ctx context.Context, master ColumnMaster) (Plan, error) {
	// A limit on the prices gives a plan also where the TSO cannot serve the curves.
	q := ColumnQuery{Relax: true, Lower: g.links.vector(), Upper: g.links.vector()}
	for i, limit := range g.links.flat(2 * g.price) {
		q.Lower[i], q.Upper[i] = min(0, limit), max(0, limit)
	}
	for step := range curveSteps + 1 {
		share := float64(step) / curveSteps
		for i, l := range g.links.all {
			if i == 0 || l.Block != g.links.all[i-1].Block {
				q.Columns = append(q.Columns, Column{Block: l.Block})
			}
			c, z := &q.Columns[len(q.Columns)-1], g.importAt(l, share)
			c.Values = append(c.Values, z)
			c.Cost += (g.importAt(l, 0) - z) * g.links.weight[i] * g.price * (1 + g.spread*(share-1))
		}
	}
	plan, err := master.SolveColumns(ctx, q)
	return plan.Plan, err
}

// slope has the TSO answer supply curves that are straight lines, as a quadratic
// penalty. Unlike columns, they leave the hours of a block free of each other.
func (g guess) slope(ctx context.Context, p Problem) (Plan, error) {
	q := Query{Prices: g.links.flat(g.price), Target: g.halfway(), Quad: g.links.vector(), Improve: true}
	for _, i := range BalanceLinks(g.links.all) {
		if mw := g.capacity * g.load * g.links.all[i].Max; mw > 0 {
			q.Quad[i] = 2 * g.spread * g.links.weight[i] * g.price / mw
		}
	}
	a, err := p.SolveTSO(ctx, q)
	if err != nil {
		return Plan{}, err
	}
	for i, y := range a.Values {
		q.Prices[i] -= q.Quad[i] * (y - q.Target[i])
	}
	return Plan{Prices: q.Prices, Values: a.Values}, nil
}

// imports asks for the TSO's marginal prices at fixed imports.
func (g guess) imports(ctx context.Context, p Problem) (Plan, error) {
	values := g.halfway()
	a, err := p.SolveTSO(ctx, Query{Target: values, Fixed: true, Marginal: true})
	if err != nil || a.Infeasible {
		return Plan{}, err
	}
	return Plan{Prices: a.Prices, Values: values}, nil
}

// halfway returns the links' values with half of the DG running.
func (g guess) halfway() []float64 {
	values := g.links.vector()
	for i, l := range g.links.all {
		values[i] = g.importAt(l, 0.5)
	}
	return values
}
