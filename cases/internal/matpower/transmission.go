package matpower

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

const degree = math.Pi / 180

// Network returns the buses and lines of Transmission, without its units.
func (c *Case) Network() *draft.Transmission {
	d := &draft.Transmission{Name: c.name, At: c.at, BaseMVA: c.baseMVA}
	for _, r := range c.buses {
		d.Buses = append(d.Buses, draft.Row[grid.Bus]{At: r.at, Item: grid.Bus{
			ID: r.id(busID), LoadMW: r.v[busPD], ShuntMW: r.v[busGS], Reference: r.v[busType] == referenceBus,
		}})
	}
	for _, r := range c.branches {
		lo, hi := angleLimits(r)
		d.Lines = append(d.Lines, draft.Row[grid.Line]{At: r.at, Item: grid.Line{
			From: r.id(brFrom), To: r.id(brTo),
			X: r.v[brX] * tap(r), ShiftRad: r.v[brShift] * degree, LimitMW: rating(r),
			AngleMinRad: lo * degree, AngleMaxRad: hi * degree,
		}})
	}
	return d
}

// Transmission returns the case as MATPOWER's DC optimal power flow sees it.
func (c *Case) Transmission(log *draft.Log) *draft.Transmission {
	d, priced := c.Network(), c.hasCosts(log)
	for _, r := range c.gens {
		d.Units = append(d.Units, draft.Row[grid.Unit]{At: r.at, Item: c.unit(log, r, "G", priced)})
	}
	if i := slices.IndexFunc(c.gens, rampsPerMinute); i >= 0 {
		log.Warnf(c.gens[i].at, "RAMP_AGC, RAMP_10 and RAMP_30 are equal, so they are read as MW/min, here and in any such row: %s ramps %g MW/h",
			d.Units[i].Item.ID, d.Units[i].Item.RampMW)
	}
	return d
}

// AddAC gives the result of Network or Transmission its AC data.
func (c *Case) AddAC(log *draft.Log, d *draft.Transmission) {
	d.AC = true
	for i, r := range c.buses {
		b := &d.Buses[i].Item
		b.LoadMvar, b.ShuntMvar, b.VMin, b.VMax = r.v[busQD], r.v[busBS], r.v[busVMin], r.v[busVMax]
	}
	for i, r := range c.branches {
		l := &d.Lines[i].Item
		l.R, l.SeriesX, l.B, l.Tap = r.v[brR], r.v[brX], r.v[brB], tap(r)
	}
	for i := range d.Units {
		d.Units[i].Item.QMinMvar, d.Units[i].Item.QMaxMvar = c.gens[i].v[genQMin], c.gens[i].v[genQMax]
	}
	gens := c.gens[:len(d.Units)]
	if i := slices.IndexFunc(gens, func(r row) bool { return r.optional(genPC1) != r.optional(genPC2) }); i >= 0 {
		log.Warnf(gens[i].at, "the model leaves out the PQ capability curve, here and in any such row")
	}
	if i := slices.IndexFunc(gens, func(r row) bool { return r.v[genPMin] < 0 && r.v[genPMax] == 0 && r.v[genQMin] != r.v[genQMax] }); i >= 0 {
		log.Warnf(gens[i].at, "a dispatchable load may take any reactive power within its limits, here and in any such row; MATPOWER would keep its power factor")
	}
}

// rampsPerMinute reports whether a generator has one figure in all three ramp
// columns, as in RTS-GMLC. The columns are meant to cover 1, 10 and 30 minutes,
// so the figure can only be the rate per minute.
func rampsPerMinute(gen row) bool {
	rate := gen.optional(genRampAGC)
	return rate > 0 && gen.optional(genRamp10) == rate && gen.optional(genRamp30) == rate
}

// hourlyRamp returns the ramp of a generator in MW/h. Zero means no limit.
func hourlyRamp(gen row) float64 {
	if rampsPerMinute(gen) {
		return 60 * gen.v[genRampAGC]
	}
	return cmp.Or(2*gen.optional(genRamp30), math.Inf(1))
}

// hasCosts reports whether every generator has a row of costs.
func (c *Case) hasCosts(log *draft.Log) bool {
	log.Problems = append(log.Problems, c.costLog.Problems...)
	switch len(c.costs) {
	case 0:
		// A statement that failed may have been the one to define it.
		if !log.Failed() {
			log.Warnf(c.at, "the case has no gencost, so its generators cost nothing")
		}
		return false
	case c.allGens:
	case 2 * c.allGens:
		log.Warnf(c.costs[c.allGens].at, "the model leaves out the costs of reactive power")
	default:
		log.Problemf(c.costs[0].at, "gencost has %d rows; it needs one for each of the %d generators, or two with reactive costs",
			len(c.costs), c.allGens)
		return false
	}
	return true
}

// unit converts a generator, and names it after its row.
func (c *Case) unit(log *draft.Log, gen row, prefix string, priced bool) grid.Unit {
	u := grid.Unit{
		ID: fmt.Sprint(prefix, gen.number+1), Bus: gen.id(genBus),
		PMinMW: gen.v[genPMin], PMaxMW: gen.v[genPMax],
		MinUpH: 1, MinDownH: 1, RampMW: hourlyRamp(gen),
	}
	if priced {
		readCost(log, c.costs[gen.number], &u)
	}
	return u
}

func readCost(log *draft.Log, r row, u *grid.Unit) {
	model, n, values := r.v[costModel], r.v[costSize], r.v[costSize+1:]
	need := n
	if model == piecewiseModel {
		need = 2 * n
	}
	switch {
	case model != piecewiseModel && model != polynomialModel:
		log.Problemf(r.at, "the cost model must be 1 (piecewise linear) or 2 (polynomial), not %g", model)
		return
	case n != math.Trunc(n) || n < 0:
		log.Problemf(r.at, "NCOST must be a whole number, not %g", n)
		return
	case need > float64(len(values)):
		log.Problemf(r.at, "NCOST is %g, which needs %g numbers after it, and the row has %d", n, need, len(values))
		return
	}
	values = values[:int(need)]
	u.StartupCost, u.ShutdownCost = r.v[costStartup], r.v[costShutdown]

	if model == piecewiseModel {
		points := make([]grid.CostPoint, int(n))
		for i := range points {
			points[i] = grid.CostPoint{MW: values[2*i], Cost: values[2*i+1]}
		}
		u.Points = draft.CostPoints(log, r.at, *u, points)
		return
	}
	terms := []*float64{&u.NoLoadCost, &u.Price, &u.QuadraticCost}
	for i, coefficient := range values {
		switch power := len(values) - 1 - i; {
		case !(math.Abs(coefficient) <= draft.MaxMagnitude):
			log.Problemf(r.at, "the cost coefficient %g is not a finite number below %g", coefficient, draft.MaxMagnitude)
		case power < len(terms):
			*terms[power] = coefficient
		case coefficient != 0:
			log.Problemf(r.at, "the cost of unit %s has degree %d; at most quadratic or piecewise-linear costs are supported", u.ID, power)
			return
		}
	}
	draft.CheckQuadratic(log, r.at, *u)
}
