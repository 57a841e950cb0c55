package harness

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/methods"
)

// huge is beyond any sensible price or power, and far below where the solvers'
// arithmetic fails.
const huge, hugeCost = 1e9, 1e12

func (s *session) checkQuery(q methods.Query) error {
	if q.Fixed && (len(q.Prices) > 0 || len(q.Abs) > 0 || len(q.Quad) > 0) {
		return errors.New("a fixed query cannot have prices or penalties")
	}
	if q.Fixed && (q.Extended() || q.Sensitivity) {
		return errors.New("a fixed query cannot have matrices, bounds or rows, and has no sensitivity")
	}
	if q.Extended() && q.Cuts {
		return errors.New("a query with matrices, bounds or rows gives no cuts")
	}
	if q.Marginal && !q.Fixed && q.Abs == nil {
		return errors.New("marginal prices need a fixed query, or one with absolute penalties")
	}
	if !(q.Wait >= 0 && q.Wait <= 1) {
		return fmt.Errorf("wait is %g, and must be a share from 0 to 1", q.Wait)
	}
	for _, j := range q.Only {
		if n := len(s.sys.Case.DSOs); j < 0 || j >= n {
			return fmt.Errorf("only: there is no DSO %d; they count from 0 to %d", j, n-1)
		}
	}
	return errors.Join(checkGap(q.Gap),
		checkVector(s.sys, "prices", q.Prices, -huge), checkVector(s.sys, "target", q.Target, -huge),
		checkVector(s.sys, "abs", q.Abs, 0), checkVector(s.sys, "quad", q.Quad, 0), s.checkBounds(present(q.Lower, -1), present(q.Upper, 1)))
}

// present returns a query's bounds with zero for each infinity of the given sign, which is no bound.
func present(bounds []float64, sign int) []float64 {
	bounds = slices.Clone(bounds)
	for i, x := range bounds {
		if math.IsInf(x, sign) {
			bounds[i] = 0
		}
	}
	return bounds
}

func (s *session) checkCut(cut methods.Cut) error {
	if cut.Block < 0 || cut.Block >= len(s.sys.Blocks) {
		return fmt.Errorf("there is no block %d; they count from 0 to %d", cut.Block, len(s.sys.Blocks)-1)
	}
	if b := s.sys.Blocks[cut.Block]; len(cut.Slope) != b.To-b.From {
		return fmt.Errorf("it has %d slopes, but block %d has %d links", len(cut.Slope), cut.Block, b.To-b.From)
	}
	if !(math.Abs(cut.Intercept) <= hugeCost) {
		return fmt.Errorf("its intercept is %g, which is out of range", cut.Intercept)
	}
	return checkRange("slope", cut.Slope, -huge)
}

func checkGap(gap float64) error {
	if !(gap >= 0) {
		return fmt.Errorf("gap is %g, and must not be negative", gap)
	}
	return nil
}

func checkVector(sys *model.System, name string, v []float64, least float64) error {
	if v != nil && len(v) != len(sys.Links) {
		return fmt.Errorf("%s has %d entries, but there are %d links", name, len(v), len(sys.Links))
	}
	return checkRange(name, v, least)
}

func (s *session) checkBounds(lower, upper []float64) error {
	return errors.Join(checkVector(s.sys, "lower", lower, -huge), checkVector(s.sys, "upper", upper, -huge))
}

func checkRange(name string, v []float64, least float64) error {
	for i, x := range v {
		if math.IsNaN(x) || x < least || x > huge {
			return fmt.Errorf("%s[%d] is %g, outside the range %g to %g", name, i, x, least, huge)
		}
	}
	return nil
}

func (s *session) checkColumns(q methods.ColumnQuery) error {
	switch {
	case q.Whole && q.Relax:
		return errors.New("whole and relax exclude each other")
	case (q.Lower == nil) != (q.Upper == nil):
		return errors.New("lower and upper must be given together")
	}
	if err := errors.Join(checkGap(q.Gap), s.checkBounds(q.Lower, q.Upper)); err != nil {
		return err
	}
	for _, i := range s.sys.Priced {
		if q.Lower != nil && q.Lower[i] > q.Upper[i] {
			return fmt.Errorf("lower[%d] is %g, above upper[%d], which is %g", i, q.Lower[i], i, q.Upper[i])
		}
	}
	offered := make([]bool, len(s.sys.Blocks))
	for k, c := range q.Columns {
		if c.Block < 0 || c.Block >= len(offered) {
			return fmt.Errorf("columns[%d]: there is no block %d; they count from 0 to %d", k, c.Block, len(offered)-1)
		}
		if b := s.sys.Blocks[c.Block]; len(c.Values) != b.To-b.From {
			return fmt.Errorf("columns[%d] has %d values, but block %d has %d links", k, len(c.Values), c.Block, b.To-b.From)
		}
		if err := checkRange(fmt.Sprintf("columns[%d].values", k), c.Values, -huge); err != nil {
			return err
		}
		if !(math.Abs(c.Cost) <= hugeCost) {
			return fmt.Errorf("columns[%d] has the cost %g, which is out of range", k, c.Cost)
		}
		offered[c.Block] = true
	}
	if b := slices.Index(offered, false); b >= 0 {
		return fmt.Errorf("block %d has no column", b)
	}
	return nil
}
