package powerflow

import (
	"errors"
	"math"
	"math/cmplx"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// Over reactances alone, a load P without Mvar at the angle δ behind a source E has
// V = E·cos δ and P = E²·sin 2δ/(2X). Here X is 0.2 beside 0.1 + 0.1.
func TestMeshedInClosedForm(t *testing.T) {
	const e, delta, shift = 1 / 0.95, 0.2, 0.1
	net := &grid.Transmission{BaseMVA: 100, Buses: []grid.Bus{{Reference: true}, {}, {}}, Lines: []grid.Line{
		{From: 0, To: 2, SeriesX: 0.2, Tap: 0.95, ShiftRad: shift},
		{From: 0, To: 1, SeriesX: 0.1, Tap: 0.95, ShiftRad: shift},
		{From: 2, To: 1, SeriesX: 0.1, Tap: 1},
	}}
	mw := 100 * e * e * math.Sin(2*delta) / 0.2
	set := []SetPoint{{V: 1}, {V: 1}, {V: 1, MVA: complex(-mw, 0)}}
	v, mva, err := Meshed(net, set)
	if err != nil || cmplx.Abs(v[2]-cmplx.Rect(e*math.Cos(delta), -delta-shift)) > 1e-9 || cmplx.Abs(mva[0]-complex(mw, mw*math.Tan(delta))) > 1e-6 {
		t.Errorf("got %v, %v and %v", v, mva, err)
	}
	set[2].V, set[2].HoldsV = e, true
	if v, _, err = Meshed(net, set); err != nil || cmplx.Abs(v[2]-cmplx.Rect(e, -math.Asin(mw/100*0.1/(e*e))-shift)) > 1e-9 {
		t.Errorf("with its voltage held: %v and %v", v, err)
	}
	set[2].MVA *= 10
	if _, _, err = Meshed(net, set); !errors.Is(err, ErrDiverged) {
		t.Errorf("ten times the load gives %v", err)
	}
}
