package model

import (
	"fmt"
	"math"

	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// Shortfall words the error for a case that is known to be infeasible.
func (s *System) Shortfall() error {
	return fmt.Errorf("the case is %w: %s", solver.ErrInfeasible, s.Unserved(nil))
}

// Unserved words why the TSO cannot serve some link values or, if they are nil, any that the DSOs
// could give. It blames an hour only if that hour's totals prove it.
func (s *System) Unserved(values []float64) string {
	var imports []float64 // by step
	if values != nil {
		imports = make([]float64, s.Case.Steps())
		for _, i := range methods.BalanceLinks(s.Links) {
			imports[s.StepOf(i)] += values[i] / s.Links[i].Weight
		}
	}
	var short, over totals
	for t := range s.Case.Steps() {
		h := s.totals(t, imports)
		if t == 0 || h.shortMW() > short.shortMW() {
			short = h
		}
		if t == 0 || h.overMW() > over.overMW() {
			over = h
		}
	}
	in := func(h totals) string {
		if s.Case.Steps() == 1 {
			return ""
		}
		return " in " + s.Case.StepName(h.period)
	}
	load, limits := fmt.Sprintf("the load of %.1f MW", short.load), "the limits of the lines, units and feeders"
	if short.reserve > 0 {
		load += fmt.Sprintf(" plus the reserve of %.1f MW", short.reserve)
	}
	if s.Case.Transmission.AC {
		load, limits = load+" plus the losses", "the limits of the lines, voltages, units and feeders"
	}
	if s.Case.Transmission.Dated() {
		limits += ", which include the state before hour 1 and the least that must be generated"
	}
	var cause string
	switch {
	case s.Case.ImbalancePrice > 0 && s.Case.Transmission.AC:
		cause = "the reactive loads and any reserve cannot be met within " + limits
	case s.Case.ImbalancePrice > 0: // any bus may be short or long
		cause = fmt.Sprintf("the reserve of %.1f MW%s cannot be held within %s", short.reserve, in(short), limits)
	case short.shortMW() > 0:
		cause = fmt.Sprintf("%s%s exceeds the generation capacity of %.1f MW", load, in(short), short.capacity)
		if short.heldOff > 0 {
			cause += fmt.Sprintf(", beside %.1f MW that must still be off", short.heldOff)
		}
	case over.overMW() > 0 && !s.Case.Transmission.AC: // whose losses take power too
		cause = fmt.Sprintf("the load of at most %.1f MW%s is below the %.1f MW that must be generated, out of %s", over.mostLoad, in(over), over.least, s.rated(over))
	case s.Case.Periods() > 1:
		cause = fmt.Sprintf("no hour lacks capacity, and in the tightest %s covers %s, but not within %s", s.rated(short), load, limits)
	default:
		cause = fmt.Sprintf("%s covers %s, but not within %s", s.rated(short), load, limits)
	}
	return cause
}

// rated words an hour's capacity as the case's files give it.
func (s *System) rated(h totals) string {
	if math.IsInf(s.Case.CutMW, 1) {
		return "an unlimited capacity"
	}
	return fmt.Sprintf("the capacity of %.1f MW", h.capacity+s.Case.CutMW)
}

// totals are the sums of one period, in MW.
type totals struct {
	period            int
	load, reserve     float64
	capacity, heldOff float64 // of the units that may run, and of those that may not yet
	least, mostLoad   float64 // that the TSO must generate, and that its buses and DSOs can take
}

func (h totals) shortMW() float64 { return h.load + h.reserve - h.capacity }
func (h totals) overMW() float64  { return h.least - h.mostLoad }

func (s *System) totals(t int, imports []float64) totals {
	c, h := s.Case, totals{period: t}
	if c.Transmission.ReserveMW != nil {
		h.reserve = c.Transmission.ReserveMW[t]
	}
	for _, w := range c.Transmission.Renewables {
		h.capacity, h.least = h.capacity+w.MaxMW[t], h.least+w.MinMW[t]
	}
	for b, bus := range c.Transmission.Buses {
		load, _ := c.BusLoad(b, t)
		h.load += load + bus.ShuntMW
	}
	for i, curve := range c.Curves {
		u, lo, hi := c.Transmission.Units[i], curve[0].MW, curve[len(curve)-1].MW
		switch b := u.Before; {
		case b != nil && !b.On && b.Hours+t < u.MinDownH:
			h.heldOff += hi
		case c.AllOn || u.MustRun || b != nil && b.On && b.Hours+t < u.MinUpH:
			h.capacity, h.least = h.capacity+hi, h.least+lo
		default:
			h.capacity, h.least = h.capacity+max(0, hi), h.least+min(0, lo)
		}
	}
	if imports != nil {
		h.load += imports[t]
		h.mostLoad = h.load
		return h
	}
	h.mostLoad = h.load
	for j, d := range c.DSOs {
		for _, root := range d.Feeder.Roots() {
			h.mostLoad += root.InterfaceMW * s.Copies[j]
		}
		h.load += s.loadMW(j, t)
		for _, e := range d.Feeder.Equipment() {
			if r := e.Range(t); !r.Shifts || c.Periods() > 1 || r.SpareMWh > 0 {
				h.capacity += r.MaxMW * s.Copies[j]
			}
		}
	}
	return h
}
