package conic

import (
	"math"

	"github.com/tdbench/tdbench/internal/solver"
)

const (
	// When a side is violated, all come in that are used by more than nearSide, since what
	// one holds back may well reach another. After sideRounds all come in.
	nearSide   = 0.6
	sideRounds = 6
)

// useOf returns how near x is to a side: 1 on it, and more beyond it.
func useOf(r *solver.Row, x []float64) float64 {
	return 1 + (solver.Expr{Terms: r.Terms}.At(x)-r.Upper)/max(math.Abs(r.Upper), tolerance)
}

// addViolatedSides reports whether the answer violates a side that is left out, and then adds some.
func (m *model) addViolatedSides(round int) bool {
	for i := range m.p.Rows {
		r := &m.p.Rows[i]
		if !r.Side || m.sides[i] > 0 || useOf(r, m.answer.x) <= 1+tolerance {
			continue
		}
		if round >= sideRounds {
			return m.addSides(math.Inf(-1))
		}
		return m.addSides(nearSide)
	}
	return false
}

// addSides puts in the sides that are used by more than a share, and reports whether any was missing.
func (m *model) addSides(share float64) (added bool) {
	for i := range m.p.Rows {
		r := &m.p.Rows[i]
		if r.Side && m.sides[i] == 0 && !(useOf(r, m.answer.x) <= share) {
			m.sides[i], added = lazyPatience, true
		}
	}
	return added
}

// retireSides is retireSlack for the sides.
func (m *model) retireSides() {
	for i, left := range m.sides {
		switch {
		case left == 0:
		case useOf(&m.p.Rows[i], m.answer.x) > nearSide:
			m.sides[i] = lazyPatience
		default:
			m.sides[i]--
		}
	}
}
