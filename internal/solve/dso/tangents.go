package dso

import "github.com/tdbench/tdbench/internal/model/feeder"

// Tangent is a tangent to the network in one hour of a block, counted from 0.
type Tangent struct {
	Hour int
	feeder.Tangent
}

// KeepTangents has the operators keep what their solves show of their networks, for
// those who have all data in one place.
func (d *Operators) KeepTangents() {
	d.tangents = make([][]Tangent, len(d.blocks))
	for i, b := range d.blocks {
		keep := func(hour int, tan feeder.Tangent) { d.tangents[i] = append(d.tangents[i], Tangent{hour, tan}) }
		if s := d.searches[i]; s != nil {
			s.passOn = keep
		} else {
			b.learn = keep
		}
	}
}

// NewTangents returns the tangents that a block has found since the last call.
func (d *Operators) NewTangents(block int) []Tangent {
	found := d.tangents[block]
	d.tangents[block] = nil
	return found
}
