// Package fit gives a circuit its convex model, from OpenDSS's power flows.
//
// In each period the import is a convex quadratic in the injections, and each
// voltage limit is a few planes. Both start from differences around the base
// state. The model is then optimised at a range of prices, the resulting plans
// are run in OpenDSS, and the model is corrected to agree with them. So it is
// most exact where plans lie, and above all where they meet a voltage limit.
package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/stage"
	"github.com/tdbench/tdbench/internal/opendss"
	"github.com/tdbench/tdbench/internal/solver"
)

// MaxInjections is the most that a model may have. Its curvature takes a power
// flow for each pair of them.
const MaxInjections = 200

// Case gives each circuit of a case its model, unless it has one. Nothing may change the feeders
// after it.
func Case(ctx context.Context, c *grid.Case) (warnings []string, err error) {
	var unfitted []*grid.Feeder
	for _, d := range c.DSOs {
		if f := d.Feeder; f.Circuit != nil && f.Circuit.Hours == nil && !slices.Contains(unfitted, f) {
			unfitted = append(unfitted, f)
		}
	}
	if unfitted == nil {
		return nil, nil
	}
	counter := stage.Begin(ctx, "fitting the circuits' models", len(unfitted)*c.Steps())
	defer counter.End()
	var pool opendss.Pool
	defer pool.Close()
	for _, f := range unfitted {
		notes, err := model(ctx, &pool, c, f, counter)
		if err != nil {
			return nil, fmt.Errorf("feeder %s: %w", f.Name, cmp.Or(context.Cause(ctx), err))
		}
		for _, note := range notes {
			warnings = append(warnings, f.Name+": "+note)
		}
	}
	return warnings, nil
}

// model gives f a copy of its circuit with a model for each step of its case,
// and lowers its interface limit to what that model can exchange. The feeder's
// limits must be finite, and its PV must have one availability for each step.
// The warnings do not name the feeder.
func model(ctx context.Context, pool *opendss.Pool, in *grid.Case, f *grid.Feeder, counter *stage.Counter) (warnings []string, err error) {
	c, load := new(*f.Circuit), in.FeederLoad(f)
	f.Circuit, c.Hours = c, nil
	units := make([][]unit, len(load))
	for t := range load {
		c.Injections, units[t] = unitsOf(f, t, in.Periods() > 1 || in.DSOReserve)
	}
	if n := len(c.Injections); n > MaxInjections {
		return nil, fmt.Errorf("the added units make %d active and reactive injections, and the limit is %d; put them at fewer buses", n, MaxInjections)
	}
	// first returns the first period that is just like period t.
	first := func(t int) int {
		for s := range t {
			if load[s] == load[t] && slices.Equal(units[s], units[t]) {
				return s
			}
		}
		return t
	}
	results := make([]result, len(load))
	errs := solver.Each(len(load), func(t int) (err error) {
		defer counter.Advance()
		if first(t) == t {
			results[t], err = fitHour(ctx, pool, f, units[t], load[t])
		}
		return err
	})
	reach := 0.0
	for t, r := range results {
		when := ""
		if len(load) > 1 {
			when = fmt.Sprintf("in %s, at a load factor of %.4g, ", in.StepName(t), load[t])
		}
		if errs[t] != nil {
			return nil, fmt.Errorf("%s%w", when, errs[t])
		}
		for _, w := range r.warnings {
			warnings = append(warnings, when+w)
		}
		c.Hours, reach = append(c.Hours, results[first(t)].model), max(reach, r.reachMW)
	}
	// Methods scale by the range of a link, so it should be no wider than can be
	// used. A limit that was just reached would leave the price open.
	f.InterfaceMW = min(f.InterfaceMW, 1.1*reach)
	return warnings, nil
}

// result is what comes of one period.
type result struct {
	model    grid.CircuitHour
	reachMW  float64 // the most that the model can import or export
	warnings []string
}

// unit is one degree of freedom of a feeder's equipment.
type unit struct {
	injection int
	kind      kind
	lo, hi    float64 // MW or Mvar, with zero between them
	price     float64
}

type kind int

const (
	active kind = iota
	reactive
	storage // what shifts energy between hours
	source  // the squared voltage that a substation adds
)

// unitsOf returns the injections, which are the same in every period, and the
// units that can move in period t. Unless energy shifts, as it cannot in a single hour, what must
// end as it began is idle.
func unitsOf(f *grid.Feeder, t int, shifts bool) (injections []grid.Injection, units []unit) {
	add := func(bus int, k kind, lo, hi, price float64) {
		in := grid.Injection{Bus: bus, Reactive: k == reactive, Source: k == source}
		if !slices.Contains(injections, in) {
			injections = append(injections, in)
		}
		lo, hi = min(lo, 0), max(hi, 0)
		if lo < hi {
			units = append(units, unit{slices.Index(injections, in), k, lo, hi, price})
		}
	}
	for _, g := range f.DG {
		add(g.Bus, active, g.PMinMW, g.PMaxMW, g.Price)
		if g.QMinMvar != 0 || g.QMaxMvar != 0 {
			add(g.Bus, reactive, g.QMinMvar, g.QMaxMvar, 0)
		}
	}
	for _, pv := range f.PV {
		add(pv.Bus, active, 0, pv.CapacityMW*pv.Availability[t], 0)
	}
	for _, e := range f.Equipment() {
		switch r := e.Range(t); {
		case !r.Shifts:
		case shifts || r.Stated:
			add(r.Bus, storage, r.MinMW, r.MaxMW, 0)
		default:
			add(r.Bus, storage, 0, 0, 0)
		}
	}
	if f.Substation != nil {
		lo, hi := f.SourceRange()
		add(0, source, lo, hi, 0)
	}
	return injections, units
}

// The rounds of plans after which the planes of the limits are fitted anew, and
// the further rounds after which they are only added to.
const (
	fittingRounds = 4
	cuttingRounds = 12
)

// goodEnough is the share of the tolerances at which the rounds end.
const goodEnough = 0.25

func fitHour(ctx context.Context, pool *opendss.Pool, f *grid.Feeder, units []unit, load float64) (result, error) {
	engine, err := pool.Start(ctx, f.Circuit, load)
	if err != nil {
		return result{}, err
	}
	defer engine.Close()
	h := newHour(f, engine, units)
	if err := h.refine(ctx); err != nil {
		return result{}, err
	}
	m := h.model()
	if m.Doubts, err = h.doubts(ctx); err != nil {
		return result{}, err
	}
	rise := h.highest(plane{slope: h.imports.slope})
	fall := h.highest(plane{slope: negative(h.imports.slope)})
	return result{m, max(m.ImportMW+rise*h.size+m.MaxLossMW, fall*h.size-m.ImportMW, h.reachMvar(m)), append(h.warnings(), m.Doubts...)}, nil
}

func (h *hour) refine(ctx context.Context) (err error) {
	if len(h.axes) == 0 {
		h.startLimits(make([][]float64, len(h.base.v)))
		return nil
	}
	if err := h.measureScales(ctx); err != nil {
		return err
	}
	if h.baseSlopes, err = h.slopes(ctx, h.base); err != nil {
		return err
	}
	h.startLimits(h.baseSlopes)
	if err := h.measureImport(ctx); err != nil {
		return err
	}
	return h.improve(ctx)
}

// improve corrects the model until its own plans hold in OpenDSS. A correction
// moves the plans and can make matters worse, so the best round is kept.
func (h *hour) improve(ctx context.Context) error {
	best, least := h.version, math.Inf(1)
	for round := range fittingRounds + cuttingRounds {
		if err := h.runPlans(ctx); err != nil {
			return err
		}
		// A model that is too careful has no error either, so the limits get
		// their rounds before any version counts.
		if fault := h.fault(); fault < least && (round >= fittingRounds || round > 0 && h.limitsHold()) {
			best, least = h.version, fault
			if fault < goodEnough {
				break
			}
		}
		h.fitImport()
		correct := h.cutOffViolations
		if round < fittingRounds {
			correct = h.fitLimits
		}
		if err := correct(ctx); err != nil {
			return err
		}
		h.prune()
	}
	h.version = best
	return nil
}

// fault returns the largest error at the plans, as a share of its tolerance.
func (h *hour) fault() float64 {
	worst := h.importMiss() / grid.ImportTolerance
	for _, s := range h.plans {
		if _, _, excess := h.surprise(s); excess > 0 {
			worst = max(worst, excess/grid.VoltageTolerance)
		}
	}
	return worst
}

func (h *hour) importMiss() (miss float64) {
	for _, s := range h.plans {
		if s.weight >= possible {
			miss = max(miss, math.Abs(h.imports.at(s.x)-s.imported))
		}
	}
	return miss
}

// outside counts the nodes that the base state has beyond their buses' own limits,
// and returns the farthest.
func (h *hour) outside() (node, count int) {
	most := 0.0
	for k, v := range h.base.v {
		bus := h.feeder.Buses[h.feeder.Circuit.Nodes[k].Bus]
		if excess := max(bus.VMin-v, v-bus.VMax); excess > 0 {
			count++
			if excess > most {
				node, most = k, excess
			}
		}
	}
	return node, count
}

// warnings says what the user should know before trusting the period's model.
func (h *hour) warnings() (notes []string) {
	c := h.feeder.Circuit
	if h.engine.Base.Restless {
		notes = append(notes, opendss.Restless)
	}
	for _, s := range sides {
		if node, excess := h.worst(h.base, s); excess > 0 {
			notes = append(notes, fmt.Sprintf("the base state has node %s at %.4f pu, beyond the limit of %.4g pu (see %s); %s",
				c.NodeName(node), h.base.v[node], h.limit(node, s), s.setting(), grid.NoWorseAdvice))
		}
	}
	if node, count := h.outside(); count > 0 && h.feeder.NoWorse {
		notes = append(notes, fmt.Sprintf("the base state has node %s at %.4f pu, outside its limits, where it may stay (%d such nodes)",
			c.NodeName(node), h.base.v[node], count))
	}
	if miss := h.importMiss(); miss > grid.ImportTolerance {
		cause := "the added units are so large"
		if h.feeder.Substation != nil {
			cause = "the added units are so large, or the source's voltage ranges so far,"
		}
		notes = append(notes, fmt.Sprintf("%s that the convex model's import is off by up to %.3g MW", cause, miss*h.size))
	}
	return notes
}
