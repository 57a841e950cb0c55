package ipopt

import (
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

// rounding is the difference within which a row's reach equals its bound.
const rounding = 1e-9

// presolve tightens the bounds, and returns the rows that are still needed. Once binaries
// are fixed many rows are void or hold a variable at its bound. Those would leave an
// interior-point method no interior, and its Jacobian singular.
func presolve(rows []solver.Row, lower, upper []float64) (needed []int, err error) {
	needed = make([]int, len(rows))
	for i := range needed {
		needed[i] = i
	}
	for before := math.MaxInt; len(needed) < before && err == nil; {
		before = len(needed)
		needed = slices.DeleteFunc(needed, func(i int) bool {
			absorbed, feasible := absorb(rows[i], lower, upper)
			if !feasible {
				err = fmt.Errorf("%w: row %d cannot be met within the bounds", solver.ErrNoLocalSolution, i)
			}
			return absorbed
		})
	}
	return needed, err
}

// absorb has the bounds say what a row says, if they can.
func absorb(r solver.Row, lower, upper []float64) (absorbed, feasible bool) {
	var least, most, fixed float64
	var free []solver.Term
	for _, t := range r.Terms {
		a, b := t.Coef*lower[t.Var], t.Coef*upper[t.Var]
		least, most = least+min(a, b), most+max(a, b)
		if a == b {
			fixed += a
		} else {
			free = append(free, t)
		}
	}
	switch {
	case least > r.Upper+1e3*rounding || most < r.Lower-1e3*rounding:
		return true, false
	case least >= r.Lower-rounding && most <= r.Upper+rounding:
	case least >= r.Upper-rounding || most <= r.Lower+rounding:
		for _, t := range free {
			if (t.Coef > 0) == (least >= r.Upper-rounding) {
				upper[t.Var] = lower[t.Var]
			} else {
				lower[t.Var] = upper[t.Var]
			}
		}
	case len(free) == 1 && r.Lower != r.Upper: // an equation stays for its dual
		j, a, b := free[0].Var, (r.Lower-fixed)/free[0].Coef, (r.Upper-fixed)/free[0].Coef
		lower[j], upper[j] = max(lower[j], min(a, b)), min(upper[j], max(a, b))
	default:
		return false, true
	}
	return true, true
}
