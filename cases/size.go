package cases

import (
	"fmt"
	"math"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// The size of a case is the number of its parts times its steps. Each setting
// has a limit of its own, but memory follows their product.
const (
	maxSize   = 5_000_000
	largeSize = 1_000_000 // gets a warning

	// maxTestSize is larger, since test scenarios are held as data and solved one by one.
	maxTestSize = 10 * maxSize

	// The peak memory of the method central, as measured.
	bytesPerSize, bytesPerACSize = 10e3, 14e3
)

func feederParts(f *grid.Feeder) int {
	return f.ModelBuses() + len(f.Equipment())
}

// transmissionParts counts a unit once for each segment of its cost, and for each colder start.
func transmissionParts(t *grid.Transmission, segments int) int {
	n := len(t.Buses) + len(t.Lines) + len(t.Renewables)
	if t.AC {
		n += len(t.Buses) + len(t.Lines)
	}
	for _, u := range t.Units {
		n += len(u.ColdStarts)
		if u.QuadraticCost != 0 {
			n += segments
		} else {
			n += max(1, len(u.Points)-1)
		}
	}
	return n
}

// checkSizes refuses a forecast that is too large, or would be with its wind and with the
// scenarios that are to be drawn, before any of those is made.
func (s Settings) checkSizes(log *draft.Log, c *grid.Case) error {
	size := s.sizeOf(c)
	size.tso += len(s.windPlants(c))
	for _, key := range scenarioKeys {
		if short, drawn := s.get(key).(fields); drawn {
			if err := size.check(log, key, short["count"].(int)); err != nil {
				return err
			}
		}
	}
	if s.get("scenarios") != none {
		log = &draft.Log{} // since their count is warned of
	}
	return size.check(log, "scenarios", 1)
}

// caseSize is the size of one scenario.
type caseSize struct {
	name             string
	tso, dsos, hours int
	bytes            float64 // for each unit of size
}

func (s Settings) sizeOf(c *grid.Case) caseSize {
	size := caseSize{name: c.Name, tso: transmissionParts(c.Transmission, s.whole("cost_segments")), hours: c.Periods(), bytes: bytesPerSize}
	parts := map[*grid.Feeder]int{}
	for _, d := range c.DSOs {
		if parts[d.Feeder] == 0 {
			parts[d.Feeder] = feederParts(d.Feeder)
		}
		size.dsos += parts[d.Feeder]
	}
	if c.DSOReserve {
		size.dsos *= 2 // for the called states
	}
	if c.Transmission.AC {
		size.bytes = bytesPerACSize
	}
	return size
}

// check refuses so many scenarios of a setting if they would only run out of memory.
func (c caseSize) check(log *draft.Log, key string, scenarios int) error {
	size, steps, fewer := (c.tso+c.dsos)*c.hours*scenarios, fmt.Sprint(c.hours, " h"), ""
	if scenarios > 1 {
		steps, fewer = fmt.Sprintf("%s × %d scenarios", steps, scenarios), "scenarios, "
	}
	is := fmt.Sprintf("its size is %d, that is (%d parts in the transmission network + %d in the feeders) × %s", size, c.tso, c.dsos, steps)
	needs := fmt.Sprintf("%s, and it may need %.0f GB of memory", is, math.Ceil(float64(size)*c.bytes/1e9))
	switch test := key != "scenarios"; {
	case scenarios*c.hours > draft.MaxHours:
		return fmt.Errorf("%s: %d scenarios of %d h are more than the limit of %d hours in all", key, scenarios, c.hours, draft.MaxHours)
	case test && size > maxTestSize:
		return fmt.Errorf("the case is too large under %s: %s. The limit is %d; take fewer of them", key, is, maxTestSize)
	case test:
	case size > maxSize && c.dsos > c.tso:
		return fmt.Errorf("the case is too large: %s. The limit is %d; take fewer %sdsos or periods, or smaller feeders", needs, maxSize, fewer)
	case size > maxSize:
		return fmt.Errorf("the case is too large: %s. The limit is %d; take fewer %speriods or cost_segments, or a smaller network", needs, maxSize, fewer)
	case size > largeSize:
		log.Warnf(draft.Pos{File: c.name}, "the case is large: %s", needs)
	}
	return nil
}

// netLoadMW is a feeder's passive import without its losses, or a little less.
func netLoadMW(f *grid.Feeder) float64 {
	if f.Circuit != nil {
		return f.Circuit.ImportMW
	}
	var mw float64
	for _, b := range f.Buses {
		mw += b.LoadMW + min(b.ShuntMW*b.VMin*b.VMin, b.ShuntMW*b.VMax*b.VMax)
	}
	for _, g := range f.DG {
		mw -= g.PassiveMW()
	}
	return mw
}

// checkImports returns an error if no number of copies of a feeder make a load.
func checkImports(f *grid.Feeder) error {
	switch mw := tidy(netLoadMW(f)); {
	case mw < 0:
		return fmt.Errorf("feeder %s cannot stand in for a load, since it exports %.4g MW on balance before losses; use attachment: add, or set copies", f.Name, -mw)
	case mw == 0:
		return fmt.Errorf("feeder %s cannot stand in for a load, since it has none on balance; use attachment: add, or set copies", f.Name)
	}
	return nil
}
