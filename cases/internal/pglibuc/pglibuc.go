// Package pglibuc reads the unit-commitment instances of the IEEE PES Power Grid
// Library, which have units and a demand but no network.
package pglibuc

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// Instance is the contents of a file. Its units have no buses yet.
type Instance struct {
	name       string
	at         draft.Pos
	demand     draft.Row[[]float64]
	reserve    draft.Row[[]float64]
	units      []draft.Row[grid.Unit]
	renewables []draft.Row[grid.Renewable]
}

var topKeys = []string{"time_periods", "demand", "reserves", "thermal_generators", "renewable_generators"}

// Hours returns the number of hours in the text of a file, or 0 if it does not
// say. Parse reports why.
func Hours(text string) int {
	if root, ok := parse(&draft.Log{}, "", text); ok {
		return min(root.fields(topKeys...)["time_periods"].whole(), draft.MaxHours)
	}
	return 0
}

// Parse reads the text of a file. It returns nil if the log has problems afterwards.
func Parse(log *draft.Log, file, name, text string) *Instance {
	root, ok := parse(log, file, text)
	if !ok || refuseForeign(log, root) {
		return nil
	}
	top := root.fields(topKeys...)
	hours := top["time_periods"].number()
	if hours != math.Trunc(hours) || hours < 1 || hours > draft.MaxHours {
		top["time_periods"].mustBe("a whole number from 1 to " + strconv.Itoa(draft.MaxHours))
		return nil
	}
	in := &Instance{name: name, at: draft.Pos{File: file}}
	in.demand = draft.Row[[]float64]{At: top["demand"].pos(), Item: top["demand"].series(int(hours))}
	in.reserve = draft.Row[[]float64]{At: top["reserves"].pos(), Item: top["reserves"].series(int(hours))}
	if h := slices.IndexFunc(in.demand.Item, func(mw float64) bool { return mw < 0 || mw > draft.MaxMagnitude }); h >= 0 {
		top["demand"].problemf("the demand in hour %d must be from 0 to %g MW, not %g", h+1, draft.MaxMagnitude, in.demand.Item[h])
	}
	for _, v := range top["thermal_generators"].members() {
		in.units = append(in.units, draft.Row[grid.Unit]{At: v.pos(), Item: thermal(v)})
	}
	for _, v := range top["renewable_generators"].members() {
		f := unitFields(v, "power_output_minimum", "power_output_maximum")
		in.renewables = append(in.renewables, draft.Row[grid.Renewable]{At: v.pos(), Item: grid.Renewable{
			ID: v.key, MinMW: f["power_output_minimum"].series(int(hours)), MaxMW: f["power_output_maximum"].series(int(hours)),
		}})
	}
	if log.Failed() {
		return nil
	}
	return in
}

// foreignKeys tell other tools' JSON by a key at its top.
var foreignKeys = map[string]string{
	"elements": "Egret's JSON format", "_module": "pandapower's JSON format", "per_unit": "PowerModels' JSON format",
	"Generators": "UnitCommitment.jl's JSON format", "network": "PSS/E's RAWX format",
}

// refuseForeign records the one problem of a file that is no instance at all, and
// reports whether it is such a file.
func refuseForeign(log *draft.Log, root value) bool {
	format, known := "this kind of JSON", 0
	if strings.HasPrefix(root.text, "{") {
		for _, m := range root.parts("{", "an object") {
			format = cmp.Or(foreignKeys[m.key], format)
			if slices.Contains(topKeys, m.key) {
				known++
			}
		}
	}
	// Other formats have a demand or reserves too.
	if known < 2 {
		log.Foreign(root.doc.file, format, "An instance has the keys "+strings.Join(topKeys, ", "))
	}
	return known < 2
}

func unitFields(v value, keys ...string) map[string]value {
	if v.key == "" || v.key != strings.TrimSpace(v.key) {
		v.problemf("the name of unit %q is empty, or starts or ends with a space", v.key)
	}
	v.owner, v.key = "unit "+v.key+": ", "its entry"
	return v.fields(keys...)
}

func thermal(v value) grid.Unit {
	log, known := v.doc.log, len(v.doc.log.Problems)
	f := unitFields(v, "must_run", "power_output_minimum", "power_output_maximum",
		"ramp_up_limit", "ramp_down_limit", "ramp_startup_limit", "ramp_shutdown_limit", "time_up_minimum", "time_down_minimum",
		"power_output_t0", "unit_on_t0", "time_up_t0", "time_down_t0", "startup", "piecewise_production")
	u := grid.Unit{
		ID: v.key, MustRun: f["must_run"].flag(),
		PMinMW: f["power_output_minimum"].number(), PMaxMW: f["power_output_maximum"].number(),
		MinUpH: f["time_up_minimum"].whole(), MinDownH: f["time_down_minimum"].whole(), RampMW: math.Inf(1),
		Ramps: &grid.Ramps{
			UpMW: f["ramp_up_limit"].limit(), DownMW: f["ramp_down_limit"].limit(),
			StartMW: f["ramp_startup_limit"].limit(), StopMW: f["ramp_shutdown_limit"].limit(),
		},
		Before: &grid.UnitState{On: f["unit_on_t0"].flag(), MW: f["power_output_t0"].number()},
	}
	same, other := f["time_up_t0"], f["time_down_t0"]
	if !u.Before.On {
		same, other = other, same
	}
	u.Before.Hours = same.whole()
	otherHours := other.whole()

	var starts []grid.ColdStart
	for _, item := range f["startup"].list() {
		entry := item.fields("lag", "cost")
		starts = append(starts, grid.ColdStart{OffH: entry["lag"].whole(), Cost: entry["cost"].number()})
	}
	var points []grid.CostPoint
	for _, item := range f["piecewise_production"].list() {
		entry := item.fields("mw", "cost")
		points = append(points, grid.CostPoint{MW: entry["mw"].number(), Cost: entry["cost"].number()})
	}
	if len(log.Problems) > known {
		return u // the checks below would judge the zeros that stand in
	}

	if otherHours > 0 {
		other.problemf("%s is %d, which contradicts unit_on_t0", other.key, otherHours)
	}
	draft.ColdStarts(log, f["startup"].pos(), &u, starts)
	const roundingMW = 1e-3
	switch production, n := f["piecewise_production"], len(points); {
	case u.PMinMW > u.PMaxMW:
		f["power_output_minimum"].problemf("the minimum of %g MW is above the maximum of %g MW", u.PMinMW, u.PMaxMW)
	case n == 0:
		production.problemf("piecewise_production is empty")
	case math.Abs(points[0].MW-u.PMinMW) > roundingMW || math.Abs(points[n-1].MW-u.PMaxMW) > roundingMW:
		production.problemf("piecewise_production runs from %g to %g MW, and the unit's output from %g to %g MW",
			points[0].MW, points[n-1].MW, u.PMinMW, u.PMaxMW)
	default:
		u.Points = draft.CostPoints(log, production.pos(), u, points)
	}
	return u
}
