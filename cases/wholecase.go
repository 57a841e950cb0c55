package cases

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/tdbench/tdbench/cases/internal/csvdir"
	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// The settings that an export writes into the folders, and that must not be set again.
var (
	inTransmission = []string{"units", "unit_buses", "load_scale", "line_limit_scale", "costs", "cost_variety", "profile"}
	// inFeeders are those besides the settings of equipmentKinds.
	inFeeders = []string{"dg_capacity_scale", "dg_price_scale", "dg_costs", "dg_commitment", "v_min", "v_max", "interface_mw", "root_reactive"}
)

// ExportCase writes all of a case into an empty folder: what Export writes, the
// feeders of DSOs that differ, the scenarios, and in dir/tables the case as built. It
// returns the settings, with paths from dir, that make the same case of those files.
//
// c is the result of Build, and copies the number of each DSO's feeders, or nil if that
// is unknown. Circuits stay where they are, and the tables hold their fitted models.
func (s Settings) ExportCase(dir string, c *grid.Case, copies []float64) (map[string]any, error) {
	f, err := s.forecast(&draft.Log{})
	if err != nil {
		return nil, err
	}
	set := map[string]any{}
	maps.Copy(set, s.values)
	if err := s.exportNetworks(dir, f.Case, set); err != nil {
		return nil, err
	}
	var buses, plants []any
	for _, d := range c.DSOs {
		var ids []any
		for _, bus := range d.Buses() {
			ids = append(ids, c.Transmission.Buses[bus].ID)
		}
		if len(ids) > 1 {
			ids = []any{ids}
		}
		buses = append(buses, ids[0])
	}
	for _, plant := range s.windPlants(f.Case) {
		plants = append(plants, plant)
	}
	set["dsos"], set["periods"] = len(buses), c.Periods()
	if buses != nil {
		set["placement"] = buses
	}
	if plants != nil {
		set["wind"] = plants
	}
	if err := s.exportScenarios(dir, f, set); err != nil {
		return nil, err
	}
	return clone(set).(map[string]any), csvdir.WriteTables(filepath.Join(dir, "tables"), c, copies, flatEquipment(c))
}

// exportNetworks writes the folders of a forecast, and puts them in the place of the
// settings that they hold.
func (s Settings) exportNetworks(dir string, c *grid.Case, set map[string]any) error {
	t, feeders, err := s.networks(&draft.Log{}, draft.Hours{})
	if err != nil {
		return err
	}
	drop := func(keys ...string) {
		maps.DeleteFunc(set, func(key string, _ any) bool { return slices.Contains(keys, key) })
	}
	drop(inTransmission...)
	set["transmission"] = "transmission"
	if slices.ContainsFunc(feeders, func(f *grid.Feeder) bool { return f.Circuit != nil }) {
		return csvdir.WriteTransmission(filepath.Join(dir, "transmission"), t, csvdir.Defaults{LinearCosts: s.costs() == "linear", Periods: c.Periods()})
	}
	if err := s.writeNetworks(dir, t, feeders); err != nil {
		return err
	}
	drop(inFeeders...)
	for _, k := range equipmentKinds {
		drop(k.key)
	}
	var folders []any
	if s.number("variety") == 0 || len(c.DSOs) == 0 || len(c.DSOs) > maxFeeders || s.firstHour() > 0 { // the seed then gives the variety again
		for _, f := range feeders {
			name := "feeder"
			if first := slices.Index(feeders, f); first > 0 {
				name = fmt.Sprint("feeder-", first+1)
			}
			folders = append(folders, name)
		}
		set["feeder"] = folders
		return nil
	}
	if err := os.Mkdir(filepath.Join(dir, "dsos"), 0o777); err != nil {
		return err
	}
	for j, d := range c.DSOs {
		name := fmt.Sprint("dsos/dso-", j+1)
		if err := writeFeeder(filepath.Join(dir, name), d.Feeder); err != nil {
			return err
		}
		folders = append(folders, name)
	}
	drop("variety")
	set["feeder"] = folders
	return nil
}

// exportScenarios writes the tables of scenarios, unless one is too wide to be read. The
// settings then stay, and give the same scenarios again.
func (s Settings) exportScenarios(dir string, f forecast, set map[string]any) error {
	var log draft.Log
	tables := map[string]csvdir.Scenarios{}
	for _, key := range scenarioKeys {
		if s.get(key) == none {
			continue
		}
		tables[key] = s.scenarios(&log, key, f)
		for _, column := range f.idleColumns(tables[key]) {
			if column != "load" { // which is in the case's steps all the same
				delete(tables[key].Factors, column)
			}
		}
		if log.Failed() || !tables[key].FitsTable() {
			return log.Err()
		}
	}
	for key, table := range tables {
		if err := table.Write(filepath.Join(dir, key+".csv"), f.Periods()); err != nil {
			return err
		}
		set[key] = key + ".csv"
	}
	return nil
}
