// Package export writes a program in the file formats of other solvers, so that
// they can check ours. Numbers are written in full and read back exactly.
package export

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/tdbench/tdbench/internal/solver"
)

// number formats v with the fewest digits that identify it.
func number(v float64) string {
	if v == 0 {
		return "0" // never -0
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

func finite(v float64) bool { return !math.IsInf(v, 0) && !math.IsNaN(v) }

// check reports what would make a file unreadable or change its meaning.
func check(p *solver.Program, varNames []string) error {
	n := len(p.Cost)
	if len(p.Quad) != n || len(p.Lower) != n || len(p.Upper) != n || len(p.Integer) != n {
		return fmt.Errorf("the slices that describe the %d variables differ in length", n)
	}
	if varNames != nil && len(varNames) != n {
		return fmt.Errorf("%d names for %d variables", len(varNames), n)
	}
	if !finite(p.Offset) {
		return fmt.Errorf("the objective's offset is %g", p.Offset)
	}
	bounds := func(lower, upper float64) bool { return lower < math.Inf(1) && upper > math.Inf(-1) }
	usable := func(e solver.Expr) bool {
		for _, t := range e.Terms {
			if t.Var < 0 || t.Var >= n || !finite(t.Coef) {
				return false
			}
		}
		return finite(e.Const)
	}
	for j := range n {
		if !finite(p.Cost[j]) || !finite(p.Quad[j]) || p.Quad[j] < 0 || !bounds(p.Lower[j], p.Upper[j]) {
			return fmt.Errorf("variable %d has cost %g, quadratic cost %g and bounds [%g, %g]", j, p.Cost[j], p.Quad[j], p.Lower[j], p.Upper[j])
		}
	}
	for i, r := range p.Rows {
		if !bounds(r.Lower, r.Upper) || !usable(solver.Expr{Terms: r.Terms}) {
			return fmt.Errorf("row %d has an invalid bound, coefficient or variable", i)
		}
	}
	for k, c := range p.Cones {
		if len(c.Exprs) < heads(c) {
			return fmt.Errorf("cone %d has too few expressions", k)
		}
		for _, e := range c.Exprs {
			if !usable(e) {
				return fmt.Errorf("cone %d has an invalid constant, coefficient or variable", k)
			}
		}
	}
	return nil
}

// heads returns the number of expressions on the larger side of a cone.
func heads(c solver.Cone) int {
	if c.Rotated {
		return 2
	}
	return 1
}

// maxName keeps names well inside every reader's limit.
const maxName = 64

// names hands out distinct names of ASCII letters, digits and underscores.
type names struct {
	list  []string
	taken map[string]bool
}

func newNames(n int, wanted []string) *names {
	s := &names{taken: make(map[string]bool, n)}
	for j := range n {
		if wanted == nil || wanted[j] == "" {
			s.add("x" + strconv.Itoa(j+1))
		} else {
			s.add(wanted[j])
		}
	}
	return s
}

func (s *names) add(wanted string) {
	letter := func(r rune) bool { return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' }
	name := strings.Map(func(r rune) rune {
		if letter(r) || '0' <= r && r <= '9' {
			return r
		}
		return '_'
	}, wanted)
	if !letter(rune(name[0])) || keywords[strings.ToUpper(name)] {
		name = "x_" + name
	}
	name = name[:min(len(name), maxName)]
	for s.taken[name] {
		name += "_" + strconv.Itoa(len(s.list)+1)
	}
	s.list, s.taken[name] = append(s.list, name), true
}

// distinct returns the names of rows, with a count after each that repeats an earlier one.
func distinct(wanted []string) []string {
	out, seen := make([]string, len(wanted)), map[string]int{}
	for i, name := range wanted {
		seen[name]++
		out[i] = name
		if seen[name] > 1 {
			out[i] += "_" + strconv.Itoa(seen[name])
		}
	}
	return out
}

// keywords are the words that some MPS reader takes for the start of a section,
// a set's name or a number, wherever they stand.
var keywords = map[string]bool{
	"NAME": true, "OBJSENSE": true, "MAX": true, "MIN": true, "ROWS": true, "COLUMNS": true, "MARKER": true,
	"RHS": true, "RANGES": true, "BOUNDS": true, "BOUND": true, "SOS": true, "SETS": true, "QUADOBJ": true,
	"QMATRIX": true, "QSECTION": true, "QCMATRIX": true, "CSECTION": true, "INDICATORS": true, "ENDATA": true,
	"INF": true, "INFINITY": true, "NAN": true,
}
