package solver

import "slices"

// Clone returns a copy that outlasts the model's next solve.
func (s Solution) Clone() Solution {
	s.X, s.RowDual, s.VarDual, s.ConeDual = slices.Clone(s.X), slices.Clone(s.RowDual), slices.Clone(s.VarDual), slices.Clone(s.ConeDual)
	for k, dual := range s.ConeDual {
		s.ConeDual[k] = slices.Clone(dual)
	}
	return s
}
