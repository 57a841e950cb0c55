package highs

import (
	"github.com/tdbench/tdbench/internal/solver"
)

// basis returns the status of each variable and then each row.
func (in *instance) basis() solver.Basis {
	n := len(in.cost)
	status := make([]int32, n+len(in.rowLower))
	if c.basis(in.handle, status[:n], status[n:]) == callError {
		return nil
	}
	b := make(solver.Basis, len(status))
	for i, s := range status {
		b[i] = int8(s)
	}
	return b
}

// resume has the next solve start from a basis of the same variables. Rows that
// have been added since are slack.
func (in *instance) resume(b solver.Basis) {
	const basic, devex = 1, "1"
	n := len(in.cost)
	status := make([]int32, n+len(in.rowLower))
	for i := range status {
		status[i] = basic
		if i < len(b) {
			status[i] = int32(b[i])
		}
	}
	// Steepest-edge weights would be worked out afresh, which takes longer than the solve.
	in.check(c.setString(in.handle, "simplex_dual_edge_weight_strategy", devex))
	// A basis that HiGHS refuses costs time and nothing else.
	c.setBasis(in.handle, status[:n], status[n:])
}
