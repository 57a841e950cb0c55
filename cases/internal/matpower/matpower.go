// Package matpower reads MATPOWER case files, versions 1 and 2, as
// transmission networks or as feeders.
package matpower

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/mfile"
)

// Case is the in-service part of a case file.
type Case struct {
	// IsolatedBuses counts the buses of type 4, which are left out together
	// with their equipment.
	IsolatedBuses int

	name                  string
	at                    draft.Pos
	baseMVA               float64
	buses, gens, branches []row
	costs                 []row     // all rows, by the number of the generator
	costLog               draft.Log // the table's problems, which count only if it is used
	allGens               int       // also those out of service
}

// row is one row of a table.
type row struct {
	at     draft.Pos
	number int // from zero
	v      []float64
}

// id returns a bus number, which Parse has checked.
func (r row) id(column int) int { return int(r.v[column]) }

// optional returns a column that the table may lack.
func (r row) optional(column int) float64 {
	if column < len(r.v) {
		return r.v[column]
	}
	return 0
}

// Parse evaluates the text of a file. It returns nil if that yields no tables.
func Parse(log *draft.Log, path, name, text string) *Case {
	c := &Case{name: name, at: draft.Pos{File: path}}
	mpc, version1 := c.findStruct(log, mfile.Eval(log, path, text, library))
	if mpc == nil {
		return nil
	}
	base, okBase := c.table(log, mpc, "baseMVA", 1)
	buses, okBus := c.table(log, mpc, "bus", busVMin+1)
	gens, okGen := c.table(log, mpc, "gen", genPMin+1)
	branches, okBranch := c.table(log, mpc, "branch", brStatus+1)
	if mpc.Fields["gencost"] != nil {
		c.costs, _ = c.table(&c.costLog, mpc, "gencost", costSize+1)
	}
	if okBase && (len(base) != 1 || len(base[0].v) != 1) {
		log.Problemf(c.line(mpc, "baseMVA"), "baseMVA must be a single number")
		return nil
	}
	if !okBase || !okBus || !okGen || !okBranch {
		return nil
	}
	if len(buses) > draft.MaxBuses {
		log.Problemf(c.line(mpc, "bus"), "%d buses are more than the limit of %d", len(buses), draft.MaxBuses)
		return nil
	}
	c.baseMVA, c.allGens = base[0].v[0], len(gens)
	if version1 || c.isVersion1(log, mpc, gens) {
		c.dropResults(log, gens, branches)
	}
	c.selectInService(log, buses, gens, branches)
	c.warnOfExtensions(log, mpc)
	return c
}

// findStruct returns the case struct. A file that returns its tables one by
// one is of version 1.
func (c *Case) findStruct(log *draft.Log, f mfile.File) (mpc *mfile.Struct, version1 bool) {
	tables, outputs := []string{"baseMVA", "bus", "gen", "branch", "areas", "gencost"}, f.Outputs
	switch {
	case len(outputs) == 5:
		tables = slices.Delete(tables, 4, 5)
	case outputs == nil && f.Vars.Fields["mpc"] == nil && f.Vars.Fields["bus"] != nil:
		outputs = tables
	case len(outputs) < 4:
		name := "mpc"
		if len(outputs) > 0 {
			name = outputs[0]
		}
		mpc, _ = f.Vars.Fields[name].(*mfile.Struct)
		if mpc == nil && !log.Failed() {
			log.Problemf(c.at, "this is not a MATPOWER case file: it does not define the struct %s", name)
		}
		return mpc, false
	}
	mpc = &mfile.Struct{Fields: map[string]mfile.Value{}, Lines: map[string]int{}}
	for i, name := range outputs[:min(len(outputs), len(tables))] {
		mpc.Fields[tables[i]], mpc.Lines[tables[i]] = f.Vars.Fields[name], f.Vars.Lines[name]
	}
	return mpc, true
}

func (c *Case) line(mpc *mfile.Struct, field string) draft.Pos {
	return draft.Pos{File: c.at.File, Line: mpc.Lines[field]}
}

func (c *Case) table(log *draft.Log, mpc *mfile.Struct, field string, columns int) (rows []row, ok bool) {
	at := c.line(mpc, field)
	m, ok := mpc.Fields[field].(*mfile.Matrix)
	switch {
	case mpc.Fields[field] == nil:
		log.Problemf(at, "the case has no %s", field)
	case !ok:
		log.Problemf(at, "%s must hold numbers only", field)
	case m.Rows > draft.MaxRows:
		log.Problemf(at, "%s has more than the limit of %d rows", field, draft.MaxRows)
	case m.Rows > 0 && m.Cols < columns:
		log.Problemf(at, "%s has %d columns and needs at least %d", field, m.Cols, columns)
	default:
		for i := range m.Rows {
			rows = append(rows, row{draft.Pos{File: at.File, Line: cmp.Or(m.Line(i), at.Line)}, i, m.Row(i)})
		}
		return rows, true
	}
	return nil, false
}

// isVersion1 follows MATPOWER's loadcase: a struct that states no version is
// of version 1 if its generators lack the columns that version 2 added.
func (c *Case) isVersion1(log *draft.Log, mpc *mfile.Struct, gens []row) bool {
	switch v := mpc.Fields["version"].(type) {
	case nil:
		return len(gens) > 0 && len(gens[0].v) <= genAPF
	case string:
		if v != "1" && v != "2" {
			log.Problemf(c.line(mpc, "version"), "the format version is %q; versions 1 and 2 are known", v)
		}
		return v == "1"
	}
	return false
}

// dropResults cuts off the columns in which version 1 keeps a solution, and
// version 2 keeps angle limits and ramps.
func (c *Case) dropResults(log *draft.Log, gens, branches []row) {
	if len(branches) > 0 && len(branches[0].v) == brAngMax+1 {
		log.Warnf(c.at, "as in MATPOWER, the angle limits are not read, since the case is of version 1; set mpc.version = '2' to use them")
	}
	for i := range gens {
		gens[i].v = gens[i].v[:genPMin+1]
	}
	for i := range branches {
		branches[i].v = branches[i].v[:brStatus+1]
	}
}

func (c *Case) selectInService(log *draft.Log, buses, gens, branches []row) {
	numbered := func(r row, columns ...int) bool {
		for _, column := range columns {
			if v := r.v[column]; v != math.Trunc(v) || v < 0 || v > math.MaxInt32 {
				log.Problemf(r.at, "%g is not a bus number", v)
				return false
			}
		}
		return true
	}
	status := func(r row, column int) float64 {
		if math.IsNaN(r.v[column]) {
			log.Problemf(r.at, "the status is not a number")
			return 0
		}
		return r.v[column]
	}

	isolated := map[int]bool{}
	var dropped []int
	for _, r := range buses {
		if !numbered(r, busID) {
			continue
		}
		switch r.v[busType] {
		case isolatedBus:
			isolated[r.id(busID)], dropped = true, append(dropped, r.id(busID))
			continue
		case pqBus, pvBus, referenceBus:
		default:
			log.Problemf(r.at, "the bus type must be 1, 2, 3 or 4, not %g", r.v[busType])
		}
		c.buses = append(c.buses, r)
	}
	for _, r := range c.buses {
		if isolated[r.id(busID)] {
			log.Problemf(r.at, "bus %d is defined twice, once as isolated", r.id(busID))
		}
	}
	c.IsolatedBuses = len(dropped)
	if dropped != nil {
		log.Warnf(c.at, "isolated buses (type 4) are left out with their loads, units and branches: %s", draft.List(dropped))
	}
	for _, r := range gens {
		if status(r, genStatus) > 0 && numbered(r, genBus) && !isolated[r.id(genBus)] {
			c.gens = append(c.gens, r)
		}
	}
	for _, r := range branches {
		s := status(r, brStatus)
		if s != 0 && s != 1 {
			log.Problemf(r.at, "the branch status must be 0 or 1, not %g", s)
		}
		if s != 0 && numbered(r, brFrom, brTo) && !isolated[r.id(brFrom)] && !isolated[r.id(brTo)] {
			c.branches = append(c.branches, r)
		}
	}
}

// understood lists the fields that are read, or that hold no part of the problem.
var understood = []string{
	"version", "baseMVA", "bus", "gen", "branch", "gencost",
	"areas", "f", "success", "et", "iterations", "order",
}

var extensions = map[string]string{
	"dcline":   " (DC lines)",
	"reserves": " (reserve requirements)",
	"if":       " (interface flow limits)",
	"A":        " (linear constraints)",
	"N":        " (further costs)",
}

func (c *Case) warnOfExtensions(log *draft.Log, mpc *mfile.Struct) {
	for _, field := range slices.Sorted(maps.Keys(mpc.Fields)) {
		m, isMatrix := mpc.Fields[field].(*mfile.Matrix)
		_, isStruct := mpc.Fields[field].(*mfile.Struct)
		if (isStruct || isMatrix && m.Rows > 0) && !slices.Contains(understood, field) {
			log.Warnf(c.line(mpc, field), "the model leaves out the field %s%s", field, extensions[field])
		}
	}
}

// Roots returns the numbers of the reference buses.
func (c *Case) Roots() []int {
	var ids []int
	for _, r := range c.buses {
		if r.v[busType] == referenceBus {
			ids = append(ids, r.id(busID))
		}
	}
	return ids
}

// rating returns the long-term rating of a branch. Zero means none.
func rating(r row) float64 { return cmp.Or(r.v[brRateA], math.Inf(1)) }

// tap returns the turns ratio of a branch. Zero means a line.
func tap(r row) float64 { return cmp.Or(r.v[brTap], 1) }

// angleLimits returns the bounds on a branch's angle difference in degrees.
// There are none if both are zero, and none from 360 degrees on.
func angleLimits(r row) (lo, hi float64) {
	lo, hi = r.optional(brAngMin), r.optional(brAngMax)
	none := lo == 0 && hi == 0 || len(r.v) <= brAngMax
	if none || lo <= -360 {
		lo = math.Inf(-1)
	}
	if none || hi >= 360 {
		hi = math.Inf(1)
	}
	return lo, hi
}
