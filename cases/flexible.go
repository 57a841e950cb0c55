package cases

import (
	"slices"
	"strings"

	"github.com/tdbench/tdbench/cases/internal/csvdir"
	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/sheet"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// flexibleLimits names the series of grid.Flexible.Limits. The last value of each holds for all later hours.
var flexibleLimits = []string{"up_mw", "down_mw", "ahead_mwh", "behind_mwh"}

var hourlyLimit = oneOrMore(size, draft.MaxHours)

var flexibleLoads = equipmentKind{
	key:  "flexible",
	help: "loads that can come early or wait: own, none, a list of {bus, up_mw, down_mw, ahead_mwh, behind_mwh, price}, or {share, hours, price, count}",
	unit: []field{
		required("bus", busName()), required("up_mw", hourlyLimit), required("down_mw", hourlyLimit),
		required("ahead_mwh", hourlyLimit), required("behind_mwh", hourlyLimit), defaulted("price", size, 0.0), optional("id", label()),
	},
	short: []field{required("share", scale), defaulted("hours", positive(draft.MaxHours), 2.0), defaulted("price", size, 0.0), defaulted("count", unitCount, 4)},
	expand: func(short fields, _ int, mw float64) fields {
		mwh := tidy(mw * short["hours"].(float64))
		return fields{"up_mw": mw, "down_mw": mw, "ahead_mwh": mwh, "behind_mwh": mwh, "price": short["price"]}
	},

	table: "flexible.csv", hourTable: "flexible_hours.csv", idPrefix: "F",
	columns:     sheet.Columns{Required: append([]string{"bus"}, flexibleLimits...), Optional: []string{"id", "price"}},
	hourColumns: sheet.Columns{Required: []string{"id", "hour"}, Optional: flexibleLimits},
	install:     installFlexible, selectHours: selectFlexibleHours, write: flexibleTables,
	vary: func(f *grid.Feeder, d draws) {
		for i := range f.Flexible {
			for _, limit := range f.Flexible[i].Limits() {
				*limit = scaledBy(d.storage())(*limit)
			}
		}
	},

	flatColumns: "id,bus,price,step," + strings.Join(flexibleLimits, ","),
	flatten: func(f *grid.Feeder, add func(...any)) {
		for _, x := range f.Flexible {
			for t := range x.UpMW {
				add(append([]any{x.ID, f.Buses[x.Bus].ID, x.Price, t + 1}, limitsIn(x, t)...)...)
			}
		}
	},
}

func installFlexible(l listing) {
	var loads []grid.Flexible
	index := map[string]int{}
	for i, u := range l.units {
		x := grid.Flexible{ID: u.id, Bus: u.bus, Price: u.FloatOr("price", 0)}
		for k, limit := range x.Limits() {
			*limit = daily(elements[float64](u.setting[flexibleLimits[k]]), l.lastHour)
			if *limit == nil {
				*limit = []float64{u.Float(flexibleLimits[k])}
				l.Log.Size(u.At, "a limit of "+x.ID, *limit...)
			}
			if n := len(*limit); n > 1 && n < l.lastHour {
				l.Log.Problemf(u.At, "%s has %d hours, and the case needs hour %d", flexibleLimits[k], n, l.lastHour)
			}
		}
		l.Log.Size(u.At, "the price", x.Price)
		loads, index[x.ID] = append(loads, x), i
	}
	held := 0
	for _, rows := range csvdir.ByID(l.hours) {
		i, ok := index[rows[0].Text("id")]
		if !ok {
			l.Log.Problemf(rows[0].At, "flexible.csv has no load %q", rows[0].Text("id"))
			continue
		}
		held += readFlexibleHours(l.Log, &loads[i], rows)
		if held > draft.MaxSeries {
			l.Log.Problemf(rows[0].At, "the limits have more than the limit of %d hours in all", draft.MaxSeries)
			break
		}
	}
	l.Feeder.Flexible = loads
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
			if r.Text(flexibleLimits[k]) == "" {
				continue
			}
			more := max(0, hour+1-len(*limit))
			*limit, added = append(*limit, slices.Repeat((*limit)[len(*limit)-1:], more)...), added+more
			(*limit)[hour-1] = r.Float(flexibleLimits[k])
			log.Size(r.At, flexibleLimits[k], (*limit)[hour-1])
		}
	}
	return added
}

// selectFlexibleHours cuts the limits of a feeder's flexible loads down to the given hours.
func selectFlexibleHours(log *draft.Log, f *grid.Feeder, hours []int) {
	for i := range f.Flexible {
		for _, limit := range f.Flexible[i].Limits() {
			own := make([]float64, len(hours))
			for n, h := range hours {
				own[n] = (*limit)[min(h, len(*limit)-1)]
			}
			*limit = own
		}
	}
	if len(f.Flexible) > 0 && len(hours) == 1 {
		log.Warnf(draft.Pos{File: f.Name}, "in a single period no load can be moved; give more periods")
	}
}

// limitsIn returns the cells of a load's limits in an hour, from 0.
func limitsIn(x grid.Flexible, hour int) (cells []any) {
	for _, limit := range x.Limits() {
		cells = append(cells, (*limit)[min(hour, len(*limit)-1)])
	}
	return cells
}

func flexibleTables(f *grid.Feeder) (loads, hours *csvdir.Table) {
	if f.Flexible == nil {
		return nil, nil
	}
	limits := strings.Join(flexibleLimits, ",")
	loads, hours = csvdir.NewTable("id,bus,"+limits+",price"), csvdir.NewTable("id,hour,"+limits)
	for _, x := range f.Flexible {
		usual := limitsIn(x, draft.MaxHours)
		loads.Add(slices.Concat([]any{x.ID, f.Buses[x.Bus].ID}, usual, []any{x.Price})...)
		for h := range max(len(x.UpMW), len(x.DownMW), len(x.AheadMWh), len(x.BehindMWh)) {
			if own := limitsIn(x, h); !slices.Equal(own, usual) {
				hours.Add(append([]any{x.ID, h + 1}, own...)...)
			}
		}
	}
	return loads, hours
}
