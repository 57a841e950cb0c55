package matpower

import (
	"math"
	"slices"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// Feeder returns the case as a feeder below its reference buses, or nil if it
// has none. The generators at those buses stand for the substations, and the
// others become DG.
func (c *Case) Feeder(log *draft.Log, given draft.Given) *draft.Feeder {
	substations := map[int][]row{}
	for _, id := range c.Roots() {
		substations[id] = []row{}
	}
	if len(substations) == 0 {
		log.Problemf(c.at, "a feeder needs a root: give the substation's bus the type 3")
		return nil
	}
	var dg []row
	for _, r := range c.gens {
		if bus := r.id(genBus); substations[bus] != nil {
			substations[bus] = append(substations[bus], r)
		} else {
			dg = append(dg, r)
		}
	}
	d := &draft.Feeder{Name: c.name, At: c.at, BaseMVA: c.baseMVA, RootReactive: true}
	holdsVoltage := map[int]bool{}
	for _, r := range c.buses {
		b := grid.FeederBus{
			ID: r.id(busID), BaseKV: r.v[busBaseKV],
			LoadMW: r.v[busPD], LoadMvar: r.v[busQD], ShuntMW: r.v[busGS], ShuntMvar: r.v[busBS],
		}
		b.VMin, b.VMax = given.Band(func() float64 { return r.v[busVMin] }, func() float64 { return r.v[busVMax] })
		if substation := substations[b.ID]; substation != nil {
			v := rootVoltage(log, r, substation)
			b.VMin, b.VMax = v, v
			d.Roots = append(d.Roots, draft.Row[draft.Root]{At: r.at, Item: draft.Root{Bus: b.ID, InterfaceMW: interfaceMW(substation, given), AngleDeg: r.v[busVA]}})
		}
		holdsVoltage[b.ID] = r.v[busType] == pvBus
		d.Buses = append(d.Buses, draft.Row[grid.FeederBus]{At: r.at, Item: b})
	}
	c.addBranches(log, d)
	if !given.DG {
		for _, id := range c.Roots() {
			c.warnOfRootDG(log, substations[id])
		}
		c.addDG(log, d, dg, holdsVoltage, given.QuadraticDG)
	}
	return d
}

// interfaceMW returns the sum of the limits of a substation's generators, unless that means none.
func interfaceMW(substation []row, given draft.Given) (mw float64) {
	for _, r := range substation {
		mw += r.v[genPMax]
	}
	if given.Interface || mw == 0 || mw > draft.MaxMagnitude {
		return math.Inf(1)
	}
	return mw
}

// warnOfRootDG warns if the generators at the root are not all alike, as the
// transformers of one substation would be. Some of them may be meant as DG.
func (c *Case) warnOfRootDG(log *draft.Log, substation []row) {
	unlike := func(r row) bool {
		first := substation[0]
		return r.v[genPMax] != first.v[genPMax] || r.v[genPMin] != first.v[genPMin] ||
			r.number < len(c.costs) && !slices.Equal(c.costs[r.number].v, c.costs[first.number].v)
	}
	if len(substation) < 2 {
		return
	}
	if i := slices.IndexFunc(substation[1:], unlike); i >= 0 {
		r := substation[1+i]
		log.Warnf(r.at, "the generators in rows %d and %d differ, but all at the root, bus %d, count as the substation: none runs as DG, and their costs are not used. "+
			"To run one as DG, list it in the setting dg, or move it to a bus of its own", substation[0].number+1, r.number+1, r.id(genBus))
	}
}

// rootVoltage is the one that MATPOWER's power flow holds: the set-point of
// the last generator at the bus, or else the bus's own voltage.
func rootVoltage(log *draft.Log, bus row, substation []row) float64 {
	v := bus.v[busVM]
	if n := len(substation); n > 0 {
		v = substation[n-1].v[genVG]
	}
	if bus.v[busVMax] != 0 && (v < bus.v[busVMin] || v > bus.v[busVMax]) {
		log.Warnf(bus.at, "the root is held at its set-point of %g pu, which is outside its band of %g to %g", v, bus.v[busVMin], bus.v[busVMax])
	}
	return v
}

func (c *Case) addBranches(log *draft.Log, d *draft.Feeder) {
	warned := false
	for _, r := range c.branches {
		// MATPOWER's tap divides the voltage at the from end.
		ratio := 1 / tap(r)
		d.Branches = append(d.Branches, draft.Row[draft.Branch]{At: r.at, Item: draft.Branch{
			Branch: grid.Branch{
				From: r.id(brFrom), To: r.id(brTo), R: r.v[brR], X: r.v[brX], B: r.v[brB],
				LimitMVA: rating(r), RatioMin: ratio, RatioMax: ratio,
			},
			ShiftDeg: r.v[brShift],
		}})
		if lo, hi := angleLimits(r); !warned && (!math.IsInf(lo, 0) || !math.IsInf(hi, 0)) {
			log.Warnf(r.at, "the feeder model leaves out the angle limits of this and any other branch")
			warned = true
		}
	}
}

func (c *Case) addDG(log *draft.Log, d *draft.Feeder, gens []row, holdsVoltage map[int]bool, keepQuadratic bool) {
	priced := len(gens) > 0 && c.hasCosts(log)
	for _, r := range gens {
		u := c.unit(log, r, "DG", priced)
		price, quadratic := c.dgCost(log, r, u, keepQuadratic)
		if r.optional(genPC1) != r.optional(genPC2) {
			log.Warnf(r.at, "the model leaves out the capability curve of %s", u.ID)
		}
		if u.PMinMW < 0 && u.PMaxMW == 0 && (r.v[genQMin] != 0 || r.v[genQMax] != 0) {
			log.Warnf(r.at, "the model leaves out the constant power factor of the dispatchable load %s", u.ID)
		}
		d.DG = append(d.DG, draft.Row[grid.DG]{At: r.at, Item: grid.DG{
			ID: u.ID, Bus: u.Bus, Price: price, QuadraticCost: quadratic,
			PMinMW: u.PMinMW, PMaxMW: u.PMaxMW, QMinMvar: r.v[genQMin], QMaxMvar: r.v[genQMax],
		}})
		s := draft.Setpoint{MW: r.v[genPG], Mvar: r.v[genQG]}
		if holdsVoltage[u.Bus] {
			s.V = r.v[genVG]
		}
		d.Setpoints = append(d.Setpoints, s)
	}
}

// dgCost returns the linear and the quadratic cost of the DG unit in row r.
func (c *Case) dgCost(log *draft.Log, r row, u grid.Unit, keepQuadratic bool) (price, quadratic float64) {
	if keepQuadratic && u.Points == nil && u.QuadraticCost >= 0 {
		if u.NoLoadCost != 0 {
			log.Warnf(c.costs[r.number].at, "the constant term of the cost of %s, %g $/h, is left out", u.ID, u.NoLoadCost)
		}
		return u.Price, u.QuadraticCost
	}
	price, hint := draft.MeanPrice(u), ""
	if u.QuadraticCost > 0 {
		hint = "; dg_costs: quadratic keeps its quadratic term"
	}
	if u.QuadraticCost != 0 || u.NoLoadCost != 0 || len(u.Points) > 2 {
		log.Warnf(c.costs[r.number].at, "DG has a price and no other cost: %s gets its mean marginal cost, %g $/MWh%s", u.ID, price, hint)
	}
	return price, 0
}
