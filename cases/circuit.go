package cases

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/ieee34"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/textfile"
	"github.com/tdbench/tdbench/internal/opendss"
	"github.com/tdbench/tdbench/internal/opendss/fit"
)

// The voltage limits of a circuit, unless the settings give others.
const circuitVMin, circuitVMax = 0.9, 1.1

// circuitFile is the path of an OpenDSS script, or the name of the built-in one.
type circuitFile string

func (c circuitFile) read() (*opendss.Source, error) {
	if c == ieee34.Name {
		return opendss.ReadText(context.Background(), ieee34.Name, ieee34.Script())
	}
	return opendss.Read(context.Background(), string(c))
}

func (c circuitFile) Contents() map[string]string {
	s, err := c.read()
	if err != nil {
		// The run will fail, and the others of its experiment must not.
		text, _ := textfile.Read(string(c))
		return map[string]string{"unreadable": text}
	}
	contents := map[string]string{"opendss": s.Engine}
	if c == ieee34.Name {
		contents["script"] = ieee34.Script()
	}
	for i, f := range s.Files {
		contents[strconv.Itoa(i)] = f.SHA256
	}
	return contents
}

func (c circuitFile) Transmission(log *draft.Log, _ draft.Given) *draft.Transmission {
	log.Problemf(draft.Pos{File: string(c)}, "an OpenDSS circuit can be a feeder, but not the transmission network")
	return nil
}

// feeder returns the circuit without a model, or nil after it has logged a problem.
func (c circuitFile) feeder(log *draft.Log) (*grid.Feeder, *opendss.Source) {
	s, err := c.read()
	if err != nil {
		log.Add(err)
		return nil, nil
	}
	log.Warnings = append(log.Warnings, s.Warnings...)
	f := &grid.Feeder{
		Name:    strings.TrimSuffix(filepath.Base(string(c)), filepath.Ext(string(c))),
		BaseMVA: s.SizeMW(), InterfaceMW: math.Inf(1), RootReactive: true, Circuit: &s.Circuit,
	}
	for i, b := range s.Buses {
		f.Buses = append(f.Buses, grid.FeederBus{
			ID: i, BaseKV: b.BaseKV * math.Sqrt(3), LoadMW: real(s.Loads[i]), LoadMvar: imag(s.Loads[i]), VMin: circuitVMin, VMax: circuitVMax,
		})
		if len(b.Phases) == 0 { // no place for a unit
			f.Buses[i].LoadMW, f.Buses[i].LoadMvar = 0, 0
		}
	}
	return f, s
}

func (c circuitFile) check(log *draft.Log) Summary {
	f, s := c.feeder(log)
	if f == nil {
		return Summary{}
	}
	at := draft.Pos{File: string(c)}
	if i := slices.IndexFunc(s.Buses, func(b grid.CircuitBus) bool { return b.Ungrounded && len(b.Phases) > 1 }); i >= 0 && s.VMinPU < slices.Min(s.V)-1e-4 {
		log.Warnf(at, "the lowest voltage to ground is at a bus without a ground, such as %s, where the limits hold between phases; so taken, the lowest voltage is %.4f pu",
			s.Buses[i].Name, slices.Min(s.V))
	}
	if k := slices.Index(s.V, slices.Min(s.V)); s.V[k] < circuitVMin {
		log.Warnf(at, "the base state has node %s at %.4f pu, below its limit of %g; the setting v_min changes the limit, and %s",
			s.NodeName(k), s.V[k], circuitVMin, grid.NoWorseAdvice)
	}
	if k := slices.Index(s.V, slices.Max(s.V)); s.V[k] > circuitVMax {
		log.Warnf(at, "the base state has node %s at %.4f pu, above its limit of %g; the setting v_max changes the limit, and %s",
			s.NodeName(k), s.V[k], circuitVMax, grid.NoWorseAdvice)
	}
	return Summary{
		Name: f.Name, Kind: "feeder", Buses: len(s.Buses), Nodes: s.NodeCount, BranchesInService: s.Branches, Generators: s.Generators,
		LoadMW: s.LoadMW, ImportMW: new(s.ImportMW), VMinPU: new(s.VMinPU),
	}
}

// busID returns the number by which a feeder knows the bus that a unit names,
// which is a number or a text.
func busID(f *grid.Feeder, name any) (int, error) {
	text := fmt.Sprint(name)
	if f.Circuit == nil {
		if id, ok := name.(int); ok {
			return id, nil
		}
		return 0, fmt.Errorf("feeder %s has no bus %q: its buses are whole numbers", f.Name, text)
	}
	buses := f.Circuit.Buses
	named := func(text string) int {
		return slices.IndexFunc(buses, func(b grid.CircuitBus) bool { return strings.EqualFold(b.Name, text) })
	}
	// YAML and the settings take a name such as 0650, 0x1F or 12e3 for a number.
	var alike []int
	if number, ok := asNumber(text); ok {
		for i, b := range buses {
			if other, ok := asNumber(b.Name); ok && other == number {
				alike = append(alike, i)
			}
		}
	}
	i := named(text)
	_, wasNumber := name.(int)
	switch stem, _, dotted := strings.Cut(text, "."); {
	case len(alike) > 1 && (i < 0 || wasNumber):
		return 0, fmt.Errorf("bus %s of feeder %s could be %s or %s; rename one of them", text, f.Name, buses[alike[0]].Name, buses[alike[1]].Name)
	case i < 0 && len(alike) == 1:
		i = alike[0]
	case i < 0 && dotted && named(stem) >= 0:
		return 0, fmt.Errorf("a unit is on all the phases of its bus, so write %s for %s", stem, text)
	case i < 0:
		return 0, fmt.Errorf("feeder %s has no bus %q", f.Name, text)
	}
	if len(buses[i].Phases) == 0 {
		return 0, fmt.Errorf("bus %s of feeder %s has no voltage in the base state", buses[i].Name, f.Name)
	}
	if b := buses[i]; b.Ungrounded && b.Pairs[0][1] == 0 {
		return 0, fmt.Errorf("bus %s of feeder %s has one live phase, and no neutral or ground for a unit's current to return through", b.Name, f.Name)
	}
	return i, nil
}

func asNumber(text string) (float64, bool) {
	if v, err := strconv.ParseFloat(text, 64); err == nil {
		return v, true
	}
	v, err := strconv.ParseInt(text, 0, 64)
	return float64(v), err == nil
}

// fitCircuits gives each circuit its model. Nothing may change the feeders after it.
func fitCircuits(ctx context.Context, log *draft.Log, c *grid.Case) error {
	const shown = 5 // since the same may be said of every hour and DSO
	notes, err := fit.Case(ctx, c)
	if err != nil {
		return err
	}
	notes = unique(notes)
	if len(notes) > shown {
		notes[shown-1] += fmt.Sprintf(" (and %d more about the circuits' models)", len(notes)-shown)
	}
	log.Warnings = append(log.Warnings, notes[:min(shown, len(notes))]...)
	return nil
}
