package solver

import "fmt"

// Absent stands for a variable or row that a program does not have.
const Absent = -1

// With returns terms and one more, unless its variable is Absent. It leaves
// terms as they are.
func With(terms []Term, variable int, coef float64) []Term {
	if variable == Absent {
		return terms
	}
	return append(terms[:len(terms):len(terms)], Term{variable, coef})
}

// Pick returns the given entries of x, scaled.
func Pick(x []float64, index []int, scale float64) []float64 {
	out := make([]float64, len(index))
	for i, j := range index {
		out[i] = scale * x[j]
	}
	return out
}

// Extent is the size of a program at some moment of its building.
type Extent struct{ Vars, Rows, Cones int }

// Extent returns the program's size.
func (p *Program) Extent() Extent { return Extent{len(p.Cost), len(p.Rows), len(p.Cones)} }

// Names holds a name for each variable of a program.
type Names []string

// Set names a variable, unless it is Absent.
func (n Names) Set(variable int, format string, args ...any) {
	if variable != Absent {
		n[variable] = fmt.Sprintf(format, args...)
	}
}

// Bit returns the value of a binary variable.
func Bit(on bool) float64 {
	if on {
		return 1
	}
	return 0
}
