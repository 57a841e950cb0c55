package describe

import (
	"context"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/model/feeder"
)

// Headroom enters, for each DSO that may hold reserve, how much it could hold at the
// point with and without its network.
func Headroom(ctx context.Context, c *grid.Case, p grid.Point, out *result.Point) error {
	for j := 0; j < len(c.DSOs) && c.DSOReserve; j++ {
		var deliverable, headroom []float64
		f := c.DSOs[j].Feeder
		for t, s := range p.Feeders[j] {
			least, err := feeder.NewCall(f, feeder.StepOf(c, f, t), s).Least(ctx)
			if err != nil {
				return err
			}
			deliverable = append(deliverable, p.Copies[j]*max(s.ReserveMW, s.ImportMW-least.ImportMW))
			headroom = append(headroom, p.Copies[j]*headroomMW(f, s, t))
		}
		out.Exchanges[j].DeliverableMW, out.Exchanges[j].HeadroomMW = deliverable, headroom
	}
	return nil
}

// headroomMW returns how much more a feeder's running units could give in hour t.
func headroomMW(f *grid.Feeder, s grid.FeederState, t int) (mw float64) {
	for i, g := range f.DG {
		if g.Commitment == nil || s.DGOn[i] {
			mw += g.PMaxMW - s.DGMW[i]
		}
	}
	for i, pv := range f.PV {
		mw += pv.CapacityMW*pv.Availability[t] - s.PVMW[i]
	}
	for i, b := range f.Batteries {
		before := s.StoredMWh[i] - b.Efficiency*s.ChargeMW[i] + s.DischargeMW[i]/b.Efficiency
		mw += min(b.DischargeMW, b.Efficiency*before) - s.DischargeMW[i] + s.ChargeMW[i]
	}
	return max(0, mw)
}
