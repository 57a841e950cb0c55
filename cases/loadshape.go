package cases

import (
	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// selectLoadShapes cuts the feeders' own load shapes down to the case's hours. A single
// period is at full load, as in horizon.
func selectLoadShapes(log *draft.Log, t *grid.Transmission, feeders []*grid.Feeder, hours int) {
	for _, f := range feeders {
		switch {
		case f.Load == nil:
		case hours == 1 && !t.Dated():
			f.Load = nil
		case len(f.Load) < hours:
			log.Problemf(draft.Pos{File: f.Name}, "load_shape.csv has %d hours, and the case needs %d", len(f.Load), hours)
		default:
			f.Load = f.Load[:hours]
		}
	}
}
