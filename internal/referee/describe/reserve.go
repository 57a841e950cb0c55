package describe

import (
	"context"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/solve/dso"
)

// Headroom enters, for each DSO that may hold reserve, how much it could hold at the
// point with and without its network.
func Headroom(ctx context.Context, c *grid.Case, p grid.Point, out *result.Point) error {
	for j := 0; j < len(c.DSOs) && c.DSOReserve; j++ {
		var deliverable, headroom []float64
		f := c.DSOs[j].Feeder
		for t, s := range p.Feeders[j] {
			least, err := dso.LeastCalled(ctx, f, feeder.StepOf(c, t), s)
			if err != nil {
				return err
			}
			deliverable = append(deliverable, p.Copies[j]*max(s.ReserveMW, s.ImportMW-least.ImportMW))
			headroom = append(headroom, p.Copies[j]*headroomMW(physics.MomentOf(c, p, j, t)))
		}
		out.Exchanges[j].DeliverableMW, out.Exchanges[j].HeadroomMW = deliverable, headroom
	}
	return nil
}

// headroomMW returns how much more a feeder's running units could give.
func headroomMW(at physics.Moment) (mw float64) {
	for _, kind := range physics.Equipment {
		for i := range kind.Units(at.Feeder) {
			mw += kind.HeadroomMW(at, i)
		}
	}
	return max(0, mw)
}
