package split

import (
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

// Only is New for a program that has been solved, and has changed only in the parts that hold some
// given variables. It solves those, and keeps the solution elsewhere. Its solutions have no bound.
func Only(p *solver.Program, newModel func(*solver.Program) solver.Model, solved solver.Solution, vars []int) solver.Model {
	m := &model{p: p, newModel: newModel, layout: newLayout(p, nil), sol: solved.Clone()}
	m.sol.RowDual = append(m.sol.RowDual, make([]float64, len(p.Rows)-len(m.sol.RowDual))...)
	if slices.ContainsFunc(m.parts, func(part *part) bool { return 2*len(part.Vars) > len(p.Cost) }) {
		return newModel(p) // which starts each solve from the last, whatever its size
	}
	changed := make([]bool, len(p.Cost))
	for _, j := range vars {
		changed[j] = true
	}
	m.parts = slices.DeleteFunc(m.parts, func(part *part) bool {
		return !slices.ContainsFunc(part.Vars, func(j int) bool { return changed[j] })
	})
	return m
}
