package csvdir

import (
	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/sheet"
)

var setpointColumns = sheet.Columns{Required: []string{"id", "p_mw"}, Optional: []string{"q_mvar", "v_pu"}}

// setpoints reads how the feeder's equipment runs in a power flow.
func (f *Folder) setpoints(log *draft.Log) map[string]draft.Row[draft.Setpoint] {
	points := map[string]draft.Row[draft.Setpoint]{}
	for _, r := range f.table(log, "setpoints.csv", setpointColumns).Rows {
		s := draft.Setpoint{MW: r.Float("p_mw"), Mvar: r.FloatOr("q_mvar", 0), V: r.FloatOr("v_pu", 0)}
		switch first, twice := points[r.Text("id")]; {
		case r.Text("id") == "":
			log.Problemf(r.At, "id is blank")
		case twice:
			log.Problemf(r.At, "%s already has a set-point on line %d", r.Text("id"), first.At.Line)
		case !(max(s.MW, -s.MW, s.Mvar, -s.Mvar) <= draft.MaxMagnitude):
			log.Problemf(r.At, "p_mw and q_mvar must be finite")
		case !(s.V >= 0 && s.V <= draft.MaxVoltage):
			log.Problemf(r.At, "v_pu must be in per unit, at most %g, and not %g", draft.MaxVoltage, s.V)
		}
		points[r.Text("id")] = draft.Row[draft.Setpoint]{At: r.At, Item: s}
	}
	return points
}
