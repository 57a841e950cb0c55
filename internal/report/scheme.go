package report

import (
	"fmt"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
)

// scheme prints what came of a scheme's exchanges, if the run was one's.
func (line lineFunc) scheme(s *result.Scheme) {
	const shown = 4
	if s == nil {
		return
	}
	if len(s.Imbalances) > 0 {
		buses := seq.Map(s.Imbalances, func(b result.Imbalance) string { return fmt.Sprintf("%d (%.4g MWh)", b.Bus, b.ShortMWh+b.LongMWh) })
		line(seq.If(s.Served, "Imbalance", "Not served"), "%.4g MWh short and %.4g MWh long, at %s %s",
			s.ShortMWh, s.LongMWh, seq.If(len(buses) == 1, "bus", "buses"), cell.List(buses, shown))
	}
	if len(s.Undelivered) == 0 {
		line("Not delivered", "nothing")
		return
	}
	line("Not delivered", "%.4g MWh, by %s", s.UndeliveredMWh, cell.Plural(len(s.Undelivered), "DSO"))
	for _, d := range s.Undelivered[:min(shown, len(s.Undelivered))] {
		line(fmt.Sprintf("  DSO %d", d.DSO), "%.4g MWh at bus %d; in %s", d.MWh, d.Bus, d.Limit)
	}
}
