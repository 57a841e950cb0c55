package feeder

import (
	"fmt"
	"math"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
)

// excess is a variable that measures by how much a limit is broken.
type excess struct {
	variable int
	hour     int
	describe func(x []float64) string
	voltage  bool // whether it is a voltage limit that the base state may break
}

// softener replaces the limits of a program by costs.
type softener struct {
	p      *solver.Program
	hour   int
	limits []excess
}

// add returns a new variable for the excess over a limit.
func (s *softener) add(describe func(x []float64) string) int {
	e := s.p.AddVar(0, inf, 1)
	s.limits = append(s.limits, excess{variable: e, hour: s.hour, describe: describe})
	return e
}

// bounds softens the bounds of variable j.
func (s *softener) bounds(j int, describe func(x []float64) string) {
	p, e := s.p, s.add(describe)
	p.AddRow(p.Lower[j], inf, term(j, 1), term(e, 1))
	p.AddRow(-inf, p.Upper[j], term(j, 1), term(e, -1))
	p.Lower[j], p.Upper[j] = -inf, inf
}

func (h *flows) soften(s *softener) {
	fd, p := h.fd, s.p
	for b := 1; b < len(fd.Buses); b++ {
		lo, hi := math.Sqrt(p.Lower[h.v[b]]), math.Sqrt(p.Upper[h.v[b]])
		s.bounds(h.v[b], func(x []float64) string {
			return fmt.Sprintf("bus %d is at %.4f pu, outside its voltage band of %.4g to %.4g pu (see v_min and v_max)",
				fd.Buses[b].ID, math.Sqrt(max(0, x[h.v[b]])), lo, hi)
		})
		s.limits[len(s.limits)-1].voltage = true
	}
	for l, br := range fd.Branches {
		for _, k := range h.branches[l].limits {
			e := p.Cones[k].Exprs
			e[0].Terms = solver.With(nil, s.add(func(x []float64) string {
				return fmt.Sprintf("branch %d-%d carries %.4g MVA, beyond its limit of %.4g MVA",
					fd.Buses[br.From].ID, fd.Buses[br.To].ID, math.Hypot(e[1].At(x), e[2].At(x))*fd.Base, br.LimitMVA)
			}), 1)
		}
	}
	if fd.Substation != nil {
		s.bounds(h.importedQ, func(x []float64) string {
			return fmt.Sprintf("it must exchange %.4g Mvar, beyond the interface limit of %.4g (see interface_mw)", x[h.importedQ]*fd.Base, fd.InterfaceMW)
		})
		s.bounds(h.v[0], func(x []float64) string {
			return fmt.Sprintf("the substation gives its root %.4f pu, outside the widest band of its other buses (see substation_tap)", math.Sqrt(max(0, x[h.v[0]])))
		})
	}
	if !fd.RootReactive {
		q := p.AddVar(0, 0, 0)
		p.Rows[h.balanceQ[0]].Terms = solver.With(p.Rows[h.balanceQ[0]].Terms, q, 1)
		s.bounds(q, func(x []float64) string {
			return fmt.Sprintf("%.4g Mvar must cross root bus %d, where none may (see root_reactive)", x[q]*fd.Base, fd.Buses[0].ID)
		})
	}
}

// Soft is a feeder whose limits give way at a cost.
type Soft struct {
	*Model
	limits []excess
}

// AddSoft adds such a feeder to p.
func AddSoft(p *solver.Program, f *grid.Feeder, cond Conditions) Soft {
	cond.CostScale, cond.Reserve = 0, false
	fd := Add(p, f, cond)
	s := &softener{p: p}
	for t, h := range fd.Hours {
		s.hour = t
		p.Cost[h.Imported] = 1e-3 // keeps fictitious losses out of the figures
		s.bounds(h.Imported, func(x []float64) string {
			return fmt.Sprintf("it must exchange %.4g MW at root bus %s, beyond the interface limit of %.4g MW (see interface_mw)",
				x[h.Imported]*fd.Base, fd.BusName(0), fd.InterfaceMW)
		})
		h.network.soften(s)
	}
	return Soft{fd, s.limits}
}

// Cause words the limit that gives way most at x.
func (s Soft) Cause(x []float64) string {
	worst := s.limits[0]
	for _, l := range s.limits {
		if x[l.variable] > x[worst.variable] {
			worst = l
		}
	}
	cause := worst.describe(x)
	step := s.cond.Steps[worst.hour]
	if len(s.Hours) > 1 {
		cause += fmt.Sprintf(" in hour %d", step.Hour+1)
	}
	if step.Probability < 1 && !s.cond.Passive {
		cause += fmt.Sprintf(", in scenario number %d", step.Scenario+1)
	}
	if worst.voltage && !s.NoWorse {
		cause += "; " + grid.NoWorseAdvice
	}
	return cause
}
