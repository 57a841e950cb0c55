package cases

import (
	"slices"

	"github.com/tdbench/tdbench/cases/internal/csvdir"
	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/matpower"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// Summary describes a network as its source gives it, before any setting.
type Summary struct {
	Name string `json:"name"`

	// Kind is "feeder" or "transmission". A MATPOWER file may serve as either, and has the
	// kind that it looks like.
	Kind string `json:"kind"`

	Buses             int     `json:"buses"`               // with isolated ones
	Nodes             int     `json:"nodes,omitempty"`     // of an OpenDSS circuit
	BranchesInService int     `json:"branches_in_service"` // parallel ones count singly
	Generators        int     `json:"generators"`          // in service; a feeder's substation is not one
	LoadMW            float64 `json:"load_mw"`             // without isolated buses

	// Renewables and Hours count the renewable plants and the hours of a network
	// whose data belong to particular hours, such as a PGLib-UC instance or
	// a folder with load series.
	Renewables int `json:"renewables,omitempty"`
	Hours      int `json:"hours,omitempty"`

	// ImportMW and VMinPU are the import, over all roots, and the lowest voltage in a feeder's
	// AC power flow, if it has one. Regulators restore the voltage of the root as
	// far as they can. Equipment is at the set-points of its source, or else as it
	// runs without coordination.
	ImportMW *float64 `json:"import_mw,omitempty"`
	VMinPU   *float64 `json:"v_min_pu,omitempty"`

	// Warnings and Problems begin with their file and line. A network with
	// problems cannot be used, and its figures above may be incomplete.
	Warnings []string `json:"warnings"`
	Problems []string `json:"problems"`
}

// Check summarises a network: a built-in name, a MATPOWER file, an OpenDSS circuit,
// a CSV folder or a PGLib-UC instance. The error is for a source that cannot be
// opened. What is wrong inside one is in the summary's Problems.
func Check(path string) (Summary, error) {
	src, err := open(path)
	if err != nil {
		return Summary{}, err
	}
	var s Summary
	var log draft.Log
	switch src := src.(type) {
	case matpowerFile:
		if c := src.parse(&log); c != nil {
			s = checkMatpower(&log, c)
		}
	case circuitFile:
		s = src.check(&log)
	case tabular:
		if src.IsFeeder() {
			s = checkFeeder(&log, Settings{}.draftFeeder(&log, src, draft.Given{}))
		} else {
			s = checkTransmission(&log, src.Transmission(&log, draft.Given{}))
		}
	}
	if s.Kind == "transmission" && !log.Failed() {
		warnOfAC(&log, src)
	}
	s.LoadMW = tidy(s.LoadMW)
	s.Warnings, s.Problems = append([]string{}, log.Warnings...), append([]string{}, log.Problems...)
	return s, nil
}

// warnOfAC adds what is wrong with a sound transmission network's AC data, if it has any.
// They are warnings, since it can still be used under DC.
func warnOfAC(log *draft.Log, src source) {
	if folder, ok := src.(*csvdir.Folder); ok && !folder.HasAC() {
		return
	}
	var ac draft.Log
	if d := src.Transmission(&ac, draft.Given{AC: true}); d != nil {
		d.Finish(&ac)
	}
	for _, problem := range ac.Problems {
		log.Warnings = append(log.Warnings, problem+" (under network: dc it can be used)")
	}
	for _, warning := range ac.Warnings {
		if !slices.Contains(log.Warnings, warning) {
			log.Warnings = append(log.Warnings, warning+" (only under network: ac)")
		}
	}
}

// tabular is a source that says which kind of network it is.
type tabular interface {
	radial
	IsFeeder() bool
}

// checkMatpower judges a case in the role that its shape suggests.
func checkMatpower(log *draft.Log, c *matpower.Case) (s Summary) {
	asFeeder := log.Clone()
	if d := c.Feeder(asFeeder, draft.Given{}); d != nil && looksLikeAFeeder(d) {
		s = checkFeeder(asFeeder, d)
		*log = *asFeeder
	} else {
		s = checkTransmission(log, c.Transmission(log))
	}
	s.Buses += c.IsolatedBuses
	return s
}

// looksLikeAFeeder reports whether a network is radial, or has no generators besides its
// substations, or has a distribution network's voltages below them.
func looksLikeAFeeder(d *draft.Feeder) bool {
	const highestKV = 50
	unknownOrHigh := func(r draft.Row[grid.FeederBus]) bool {
		kV := r.Item.BaseKV
		return (kV == 0 || kV == 1 || kV > highestKV) && !d.IsRoot(r.Item.ID) // files without voltages write 0 or 1
	}
	return len(d.Roots) == 1 && d.IsTree() || len(d.DG) == 0 || !slices.ContainsFunc(d.Buses, unknownOrHigh)
}

func checkTransmission(log *draft.Log, d *draft.Transmission) Summary {
	if d == nil {
		return Summary{}
	}
	s := Summary{Name: d.Name, Kind: "transmission", Buses: len(d.Buses), BranchesInService: len(d.Lines), Generators: len(d.Units)}
	for _, b := range d.Buses {
		s.addLoad(b.Item.LoadMW)
	}
	if t := d.Finish(log); t != nil {
		var capacity float64
		for _, u := range t.Units {
			capacity += u.PMaxMW
		}
		if t.Dated() {
			s.Renewables, s.Hours = len(t.Renewables), checkHours(log, d.At, t, capacity)
		} else if capacity < s.LoadMW {
			log.Warnf(d.At, "the load of %g MW is more than the capacity of %g MW", s.LoadMW, capacity)
		}
	}
	return s
}

func checkFeeder(log *draft.Log, d *draft.Feeder) Summary {
	if d == nil {
		return Summary{}
	}
	s := Summary{Name: d.Name, Kind: "feeder", Buses: len(d.Buses), BranchesInService: len(d.Branches), Generators: len(d.DG)}
	for _, b := range d.Buses {
		s.addLoad(b.Item.LoadMW)
	}
	f := d.Finish(log)
	if f == nil {
		return s
	}
	s.Generators = len(f.DG)
	if i := slices.IndexFunc(f.Buses, func(b grid.FeederBus) bool { return b.Series != nil }); i >= 0 {
		s.Hours = len(f.Buses[i].Series.MW)
	}
	if err := checkImports(f); err != nil {
		log.Warnf(d.At, "%v", err)
	}
	running, setpoints := atSetpoints(log, f, d)
	flow, err := flowAt(running, d.Roots, setpoints)
	if err != nil {
		log.Warnf(d.At, "%v; are the loads in MW and the impedances in per unit? If so, the load may be more than the feeder can carry", err)
		return s
	}
	s.ImportMW, s.VMinPU = &flow.ImportMW, new(slices.Min(flow.V))
	warnOfLimits(log, d.At, f, flow)
	return s
}

// addLoad leaves out a load that is a problem, which JSON might not hold.
func (s *Summary) addLoad(mw float64) {
	if -draft.MaxMagnitude <= mw && mw <= draft.MaxMagnitude {
		s.LoadMW += mw
	}
}
