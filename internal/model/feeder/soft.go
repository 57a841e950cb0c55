package feeder

import (
	"fmt"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// importCost, beside 1 for an excess, keeps invented losses out of the figures.
const importCost = 1e-3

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

// Soft is a feeder whose limits give way at a cost.
type Soft struct {
	*Model
	limits []excess
}

// AddSoft adds such a feeder to p.
func AddSoft(p *solver.Program, f *grid.Feeder, cond Conditions) Soft {
	cond.CostScale, cond.Reserve = 1, false
	fd := Add(p, f, cond)
	fd.PriceImport(p, importCost)
	s := &softener{p: p}
	for t, h := range fd.Hours {
		s.hour = t
		for r, root := range fd.roots {
			imported := h.port(methods.Balance, r).Var
			s.bounds(imported, func(x []float64) string {
				return fmt.Sprintf("it must exchange %.4g MW at root bus %s, beyond the interface limit of %.4g MW (see interface_mw)",
					x[imported]*fd.Base, fd.BusName(root.Bus), root.InterfaceMW)
			})
		}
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
