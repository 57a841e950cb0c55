package cases

import (
	"slices"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// requireReserve applies the settings reserve and dso_reserve, before the DSOs replace any load.
func (s Settings) requireReserve(log *draft.Log, c *grid.Case) {
	t := c.Transmission
	if share, ok := s.get("reserve").(float64); ok {
		t.ReserveMW = nil
		for h := 0; h < len(c.Load) && share > 0; h++ {
			load := 0.0
			for b := range t.Buses {
				mw, _ := c.BusLoad(b, h)
				load += mw
			}
			t.ReserveMW = append(t.ReserveMW, share*max(0, load))
		}
		for i := range t.Units {
			t.Units[i].SimpleReserve = share > 0 && t.Units[i].Ramps == nil
		}
	}
	if !s.get("dso_reserve").(bool) {
		return
	}
	c.DSOReserve = slices.ContainsFunc(t.ReserveMW, func(mw float64) bool { return mw > 0 })
	if !c.DSOReserve {
		log.Warnf(draft.Pos{File: c.Name}, "dso_reserve has no effect, since no reserve is required; set reserve")
	}
}

// releaseReserve is for the test of a case without scenarios. Such a case holds its
// reserve against the very errors that the test brings, so there it may be used.
func (s Settings) releaseReserve(test *grid.Case) *grid.Case {
	if s.get("scenarios") == none {
		test.Transmission.ReserveMW, test.DSOReserve = nil, false
	}
	return test
}
