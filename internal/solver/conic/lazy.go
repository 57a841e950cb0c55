package conic

import (
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

const (
	// lazyRounds is how often violated cones are added before all are. In a
	// feeder that is paid to burn power, each limit moves the losses to the next.
	lazyRounds = 2

	// lazyPatience is how many solves a lazy cone stays for while it is slack.
	lazyPatience = 8

	// From manyCones on, a first solve looks for violated cones before it has converged.
	// That of a Workspace does not, as it is one of thousands.
	manyCones = 200

	// Flow that one limit holds back may well reach another that is used by more than nearLimit.
	nearLimit = 0.6
)

// scout looks at a rough solution. If that plainly violates a lazy cone, it puts in all
// that are near their limits, and reports that the form is to be solved anew from there.
func (m *model) scout() bool {
	if !slices.Contains(m.use, false) {
		return false
	}
	m.answer.read(m.p, &m.presolve, &m.form, &m.ipm.best)
	for k, c := range m.p.Cones {
		if !m.use[k] && excess(c, m.answer.x) > scoutError {
			m.warm = true
			return m.add(func(c solver.Cone) bool { return c.Use(m.answer.x) > nearLimit || m.violated(c) })
		}
	}
	return false
}

func (m *model) violated(c solver.Cone) bool { return excess(c, m.answer.x) > tolerance }

// add puts in the lazy cones that are wanted, and reports whether any was missing.
func (m *model) add(wanted func(solver.Cone) bool) (added bool) {
	for k, c := range m.p.Cones {
		if !m.use[k] && wanted(c) {
			m.use[k], m.idle[k], added = true, 0, true
		}
	}
	return added
}

func (m *model) addAll() bool { return m.add(func(solver.Cone) bool { return true }) }

// retireSlack takes out the lazy cones that have long been slack, so that one
// unusual price does not slow every later solve.
func (m *model) retireSlack() {
	for k, c := range m.p.Cones {
		if !c.Lazy || !m.use[k] {
			continue
		}
		m.idle[k]++
		if excess(c, m.answer.x) > -1e-2 {
			m.idle[k] = 0
		}
		m.use[k] = m.idle[k] < lazyPatience
	}
}
