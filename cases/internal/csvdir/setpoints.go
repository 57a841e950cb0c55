package csvdir

import (
	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/sheet"
)

var setpointColumns = sheet.Columns{Required: []string{"id", "p_mw"}, Optional: []string{"q_mvar", "v_pu"}}

// setpoints reads how the feeder's equipment runs in a power flow.
func (f *Folder) setpoints(log *draft.Log) map[string]draft.Row[draft.Setpoint] {
	points := map[string]draft.Row[draft.Setpoint]{}
	for _, r := range f.Table(log, "setpoints.csv", setpointColumns).Rows {
		s := draft.Setpoint{MW: r.Float("p_mw"), Mvar: r.FloatOr("q_mvar", 0), V: voltage(log, r, "v_pu")}
		switch first, twice := points[r.Text("id")]; {
		case r.Text("id") == "":
			log.Problemf(r.At, "id is blank")
		case twice:
			log.Problemf(r.At, "%s already has a set-point on line %d", r.Text("id"), first.At.Line)
		case !(max(s.MW, -s.MW, s.Mvar, -s.Mvar) <= draft.MaxMagnitude):
			log.Problemf(r.At, "p_mw and q_mvar must be finite")
		}
		points[r.Text("id")] = draft.Row[draft.Setpoint]{At: r.At, Item: s}
	}
	return points
}

// voltage reads a set-point, of which zero means none.
func voltage(log *draft.Log, r sheet.Row, column string) float64 {
	v := r.FloatOr(column, 0)
	if !(v >= 0 && v <= draft.MaxVoltage) {
		log.Problemf(r.At, "%s must be in per unit, at most %g, and not %g", column, draft.MaxVoltage, v)
	}
	return v
}
