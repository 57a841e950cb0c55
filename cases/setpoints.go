package cases

import (
	"maps"
	"slices"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// atSetpoints returns a feeder for flowAt, in which all units count as DG, and the set-point of each.
func atSetpoints(log *draft.Log, f *grid.Feeder, d *draft.Feeder) (*grid.Feeder, []draft.Setpoint) {
	if len(d.SetpointsByID) == 0 {
		return f, d.Setpoints
	}
	others := f.Equipment()[len(f.DG):]
	f = f.CloneEquipment()
	for _, e := range others {
		id, bus := e.Place()
		f.DG = append(f.DG, grid.DG{ID: id, Bus: bus})
	}
	points, unused := make([]draft.Setpoint, len(f.DG)), maps.Clone(d.SetpointsByID)
	for i, g := range f.DG {
		points[i].MW = g.PassiveMW()
		if r, ok := unused[g.ID]; ok {
			points[i] = r.Item
			delete(unused, g.ID)
		}
	}
	for _, id := range slices.Sorted(maps.Keys(unused)) {
		log.Warnf(unused[id].At, "the feeder has no unit %q, so its set-point is left out", id)
	}
	return f, points
}
