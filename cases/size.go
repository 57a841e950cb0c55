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

	// bytesPerSize is the peak memory of the method central, as measured.
	bytesPerSize = 10e3
)

func feederParts(f *grid.Feeder) int {
	return f.ModelBuses() + len(f.DG) + len(f.PV) + len(f.Batteries)
}

// transmissionParts counts a unit once for each segment of its cost, and for each colder start.
func transmissionParts(t *grid.Transmission, segments int) int {
	n := len(t.Buses) + len(t.Lines) + len(t.Renewables)
	if t.AC {
		n += len(t.Buses) + len(t.Lines)
	}
	for _, u := range t.Units {
		if n += len(u.ColdStarts); u.QuadraticCost != 0 {
			n += segments
		} else {
			n += max(1, len(u.Points)-1)
		}
	}
	return n
}

// checkSize refuses a case that would only run out of memory.
func checkSize(log *draft.Log, c *grid.Case, segments, scenarios int) error {
	tso, dsos := transmissionParts(c.Transmission, segments), 0
	for _, d := range c.DSOs {
		dsos += feederParts(d.Feeder)
	}
	if c.DSOReserve {
		dsos *= 2 // for the called states
	}
	size, steps, fewer := (tso+dsos)*c.Periods()*scenarios, fmt.Sprint(c.Periods(), " h"), ""
	if scenarios > 1 {
		steps, fewer = fmt.Sprintf("%s × %d scenarios", steps, scenarios), "scenarios, "
	}
	needs := fmt.Sprintf("its size is %d, that is (%d parts in the transmission network + %d in the feeders) × %s, and it may need %.0f GB of memory",
		size, tso, dsos, steps, math.Ceil(float64(size)*bytesPerSize/1e9))
	switch {
	case size > maxSize && dsos > tso:
		return fmt.Errorf("the case is too large: %s. The limit is %d; take fewer %sdsos or periods, or smaller feeders", needs, maxSize, fewer)
	case size > maxSize:
		return fmt.Errorf("the case is too large: %s. The limit is %d; take fewer %speriods or cost_segments, or a smaller network", needs, maxSize, fewer)
	case size > largeSize:
		log.Warnf(draft.Pos{File: c.Name}, "the case is large: %s", needs)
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
		return fmt.Errorf("feeder %s cannot stand in for a load, since it exports %.4g MW on balance before losses; use attachment: add", f.Name, -mw)
	case mw == 0:
		return fmt.Errorf("feeder %s cannot stand in for a load, since it has none on balance; use attachment: add", f.Name)
	}
	return nil
}
