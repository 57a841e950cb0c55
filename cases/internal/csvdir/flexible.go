package csvdir

import (
	"slices"
	"strings"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/sheet"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// FlexibleLimits names the series of grid.Flexible.Limits.
var FlexibleLimits = []string{"up_mw", "down_mw", "ahead_mwh", "behind_mwh"}

var (
	flexibleColumns     = sheet.Columns{Required: append([]string{"bus"}, FlexibleLimits...), Optional: []string{"id", "price"}}
	flexibleHourColumns = sheet.Columns{Required: []string{"id", "hour"}, Optional: FlexibleLimits}
)

// flexible reads the flexible loads. The last value of a limit holds for all later hours.
func (f *Folder) flexible(log *draft.Log) []draft.Row[grid.Flexible] {
	var loads []draft.Row[grid.Flexible]
	index := map[string]int{}
	for i, r := range f.table(log, "flexible.csv", flexibleColumns).Rows {
		x := grid.Flexible{ID: label(r, "F", i), Bus: r.Int("bus"), Price: r.FloatOr("price", 0)}
		for k, limit := range x.Limits() {
			*limit = []float64{r.Float(FlexibleLimits[k])}
		}
		loads, index[x.ID] = append(loads, draft.Row[grid.Flexible]{At: r.At, Item: x}), i
	}
	held := 0
	for _, rows := range byID(f.table(log, "flexible_hours.csv", flexibleHourColumns).Rows) {
		i, ok := index[rows[0].Text("id")]
		if !ok {
			log.Problemf(rows[0].At, "flexible.csv has no load %q", rows[0].Text("id"))
			continue
		}
		held += readFlexibleHours(log, &loads[i].Item, rows)
		if held > draft.MaxSeries {
			log.Problemf(rows[0].At, "the limits have more than the limit of %d hours in all", draft.MaxSeries)
			break
		}
	}
	return loads
}

// readFlexibleHours sets the limits that differ in some hours, and returns how many hours it added.
func readFlexibleHours(log *draft.Log, x *grid.Flexible, rows []sheet.Row) (added int) {
	lines := map[int]int{}
	for _, r := range rows {
		hour := r.Int("hour")
		if hour < 1 || hour > draft.MaxHours {
			log.Problemf(r.At, "hour is %d, and the hours count from 1 to %d", hour, draft.MaxHours)
			continue
		}
		if lines[hour] != 0 {
			log.Problemf(r.At, "hour %d of %s is already given on line %d", hour, x.ID, lines[hour])
		}
		lines[hour] = r.At.Line
		for k, limit := range x.Limits() {
			if r.Text(FlexibleLimits[k]) == "" {
				continue
			}
			more := max(0, hour+1-len(*limit))
			*limit, added = append(*limit, slices.Repeat((*limit)[len(*limit)-1:], more)...), added+more
			(*limit)[hour-1] = r.Float(FlexibleLimits[k])
			if (*limit)[hour-1] < 0 {
				log.Problemf(r.At, "%s must be zero or more, not %g", FlexibleLimits[k], (*limit)[hour-1])
			}
		}
	}
	return added
}

// limitsIn returns the cells of a load's limits in an hour, from 0.
func limitsIn(x grid.Flexible, hour int) (cells []any) {
	for _, limit := range x.Limits() {
		cells = append(cells, (*limit)[min(hour, len(*limit)-1)])
	}
	return cells
}

// flexibleTables returns the tables that flexible reads.
func flexibleTables(f *grid.Feeder) map[string]*table {
	limits := strings.Join(FlexibleLimits, ",")
	loads, hours := newTable("id,bus,"+limits+",price"), newTable("id,hour,"+limits)
	for _, x := range f.Flexible {
		usual := limitsIn(x, draft.MaxHours)
		loads.add(slices.Concat([]any{x.ID, f.Buses[x.Bus].ID}, usual, []any{x.Price})...)
		for h := range max(len(x.UpMW), len(x.DownMW), len(x.AheadMWh), len(x.BehindMWh)) {
			if own := limitsIn(x, h); !slices.Equal(own, usual) {
				hours.add(append([]any{x.ID, h + 1}, own...)...)
			}
		}
	}
	return map[string]*table{"flexible.csv": loads, "flexible_hours.csv": hours}
}

func (all flat) addFlexible(c *grid.Case) {
	t := all.start("flexible", "dso,id,bus,price,step,"+strings.Join(FlexibleLimits, ","))
	for j, d := range c.DSOs {
		for _, x := range d.Feeder.Flexible {
			for step := range c.Steps() {
				t.add(append([]any{j + 1, x.ID, d.Feeder.Buses[x.Bus].ID, x.Price, step + 1}, limitsIn(x, step)...)...)
			}
		}
	}
}
