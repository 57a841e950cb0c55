package transmission

import (
	"slices"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
)

// Commitment holds the on/off decisions that a case leaves open. It is the same
// in every problem of one System, and is never modified.
type Commitment []bool

// Commitment reads the commitment at an integer point.
func (tr *Part) Commitment(x []float64) Commitment {
	on := make(Commitment, len(tr.binaries))
	for i, j := range tr.binaries {
		on[i] = x[j] > 0.5
	}
	return on
}

// Hold fixes the commitment, or frees it if on is nil.
func (tr *Part) Hold(on Commitment) {
	for i, j := range tr.binaries {
		tr.p.Lower[j], tr.p.Upper[j] = 0, 1
		if on != nil && on[i] {
			tr.p.Lower[j] = 1
		} else if on != nil {
			tr.p.Upper[j] = 0
		}
	}
}

// HoldApart is Hold that also fixes the starts and stops which follow from the commitment,
// until release is called. Then no variable that is left ties two scenarios together.
func (tr *Part) HoldApart(on Commitment) (release func()) {
	p := tr.p
	lower, upper := slices.Clone(p.Lower[tr.first:tr.end]), slices.Clone(p.Upper[tr.first:tr.end])
	fix := func(event int, happens bool) {
		if event != solver.Absent { // one that is not allowed breaks its unit's rows
			p.Upper[event] = min(p.Upper[event], solver.Bit(happens))
			p.Lower[event] = p.Upper[event]
		}
	}
	tr.Hold(on)
	for u, vars := range tr.units {
		before := tr.sys.Case.Transmission.Units[u].Before
		was := solver.Bit(before == nil || before.On)
		for _, v := range vars[:tr.sys.Case.Periods()] {
			now := p.Lower[v.on]
			fix(v.start, now > was)
			fix(v.stop, now < was)
			was = now
		}
	}
	return func() {
		copy(p.Lower[tr.first:], lower)
		copy(p.Upper[tr.first:], upper)
	}
}

// KeepOn holds on the units that are so in a commitment, and frees the others.
func (tr *Part) KeepOn(on Commitment) {
	for i, j := range tr.binaries {
		tr.p.Lower[j], tr.p.Upper[j] = solver.Bit(on[i]), 1
	}
}

// ChargeStarts adds a price for each hour in which a unit runs that is off in a commitment, until
// release is called.
func (tr *Part) ChargeStarts(on Commitment, price float64) (release func()) {
	costs := slices.Clone(tr.p.Cost)
	for i, j := range tr.binaries {
		tr.p.Cost[j] += price * solver.Bit(!on[i])
	}
	return func() { copy(tr.p.Cost, costs) }
}

// Running returns, for each entry of a commitment, by how much its unit is on at x.
func (tr *Part) Running(x []float64) []float64 { return solver.Pick(x, tr.binaries, 1) }

// Start returns a commitment as a solver's starting point.
func (tr *Part) Start(on Commitment) []float64 {
	if on == nil {
		return nil
	}
	x := make([]float64, len(tr.p.Cost))
	for i, j := range tr.binaries {
		if on[i] {
			x[j] = 1
		}
	}
	for _, c := range tr.counts {
		x[c.variable] = c.running.At(x)
	}
	return x
}

// CommitmentOf returns the commitment in which the units run as in the given hours.
func (tr *Part) CommitmentOf(hours []grid.TransmissionState) Commitment {
	x := make([]float64, len(tr.p.Cost))
	for u, vars := range tr.units {
		for t := range tr.sys.Case.Periods() {
			x[vars[t].on] = solver.Bit(hours[t].On[u])
		}
	}
	return tr.Commitment(x)
}

// Switched reports whether the case leaves any on/off decision open.
func (tr *Part) Switched() bool { return len(tr.binaries) > 0 }
