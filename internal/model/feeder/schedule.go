package feeder

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
)

// Schedule holds, by step, the decisions that make a feeder's problem non-convex
// or tie its hours together. Under a schedule each hour is a convex problem of its
// own. A schedule is never modified.
type Schedule []Setting

// Setting is one hour of a Schedule.
type Setting struct {
	On []bool // by DG unit; true unless it is committed

	held map[*quantity][]float64 // in per unit; what it lacks is idle
}

func (s Setting) value(q *quantity, unit int) float64 {
	if s.held[q] == nil {
		return 0
	}
	return s.held[q][unit]
}

// fix holds some quantities of an operation as a setting has them.
func (at site) fix(s Setting, quantities ...*quantity) {
	for _, q := range quantities {
		for i, j := range at.op.vars[q] {
			at.p.Lower[j], at.p.Upper[j] = s.value(q, i), s.value(q, i)
		}
	}
}

// Key is the same for two settings that look the same to the network.
func (s Setting) Key() string {
	var key []byte
	for _, on := range s.On {
		key = append(key, byte(solver.Bit(on)))
	}
	for n, q := range quantities {
		for i, v := range s.held[q] {
			if v != 0 && !q.level {
				key = binary.LittleEndian.AppendUint64(binary.AppendUvarint(key, uint64(n)<<32+uint64(i)), math.Float64bits(v))
			}
		}
	}
	return string(key)
}

// quantities holds those of all kinds.
var quantities = func() (all []*quantity) {
	for _, k := range kinds {
		all = append(all, k.quantities()...)
	}
	return all
}()

// Schedule reads the schedule at an integer point of a model with binaries.
func (fd *Model) Schedule(x []float64) Schedule {
	s := make(Schedule, len(fd.Hours))
	for t, h := range fd.Hours {
		s[t].On = h.running(x)
	}
	return fd.WithShifts(s, x)
}

// settingScale rounds a solver's noise out of a setting, so that equal ones are seen to be equal.
const settingScale = 1e10

// WithShifts returns s with the equipment that shifts energy run as it is at x.
func (fd *Model) WithShifts(s Schedule, x []float64) Schedule {
	s = slices.Clone(s)
	for t, h := range fd.Hours {
		s[t].held = map[*quantity][]float64{}
		for q, vars := range h.vars {
			for i := 0; i < len(vars) && q.scheduled; i++ {
				s[t].held[q] = append(s[t].held[q], max(0, math.Round(x[vars[i]]*settingScale)/settingScale))
			}
		}
	}
	return s
}

// SameCommitment reports whether two schedules switch the DG alike.
func (s Schedule) SameCommitment(other Schedule) bool {
	return slices.EqualFunc(s, other, func(a, b Setting) bool { return slices.Equal(a.On, b.On) })
}

// Hold fixes the commitment of a schedule, and in a slice all else that it has too.
func (fd *Model) Hold(p *solver.Program, s Schedule) {
	for t, setting := range s {
		for _, op := range fd.Hours[t].Operations() {
			for _, k := range kinds {
				k.hold(fd.site(p, op, t), setting)
			}
		}
	}
}
