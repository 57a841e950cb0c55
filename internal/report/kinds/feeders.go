package kinds

import (
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/layout"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
	"github.com/tdbench/tdbench/plots"
)

// Feeders is the report for which runs must keep the detail of their feeders.
const Feeders = "feeders"

func hasFeeders(r *study.Run) bool { return study.HasPoint(r) && len(r.Outcome.Feeders) > 0 }

// feeders lists the feeders' voltages, LMPs and flows, and draws their profiles.
func feeders(s *study.Study) Section {
	runs := seq.Filter(s.Runs, hasFeeders)
	if len(runs) == 0 {
		return Section{Findings: []string{"No run has the detail of a feeder. Runs keep it if they have DSOs and a plan, and are made with --detail."}}
	}
	var shown []feederOfRun
	for _, r := range s.CheapestRuns(hasFeeders) {
		own := seq.Map(r.Outcome.Feeders, func(f result.Feeder) feederOfRun { return feederOfRun{r, f} })
		for _, like := range seq.GroupBy(own, func(f feederOfRun) string { return f.Name }) {
			shown = append(shown, seq.Least(like, func(f feederOfRun) float64 { return f.lowest().pu }))
		}
	}
	const choice = "The cheapest plan of each case. For each kind of feeder, the DSO with the lowest voltage, in the hour in which it has it."
	note := choice
	if slices.ContainsFunc(shown, func(f feederOfRun) bool { return len(f.Flows) == 0 }) {
		note += " A circuit's voltages are OpenDSS's, and it has LMPs only at the source and where units are added."
	}
	pictures := []chart.Picture{chart.Paged("voltages", "Voltages and LMPs along the feeders", note, shown, 4, feederPanels)}
	if meshed := seq.Filter(shown, func(f feederOfRun) bool { return f.meshed() && len(f.Buses) <= layout.MostNodes }); len(meshed) > 0 {
		pictures = append(pictures, chart.Paged("feeder-maps", "Feeders with loops or several roots",
			choice+" Imports are those of one of its parallel feeders. Places follow from the branches and are no map.", meshed, 1, feederOfRun.mapPanels))
	}
	return Section{
		Title: "Feeders",
		Files: []File{
			feederFile(s, "feeder-buses.csv", runs, "bus phase distance_pu voltage_pu v_min v_max lmp", func(f result.Feeder) []result.FeederBus { return f.Buses }),
			feederFile(s, "feeder-flows.csv", runs, "from to mw mvar loss_mw limit_mva current_limit_mva loading_pct", func(f result.Feeder) []result.FeederFlow { return f.Flows }),
		},
		Pictures: pictures,
	}
}

// FeederTable sums up each DSO's feeder over all its buses and periods.
func FeederTable(feeders []result.Feeder) table.Table {
	t := table.Table{Title: "Feeders", Notes: []string{"--json lists every bus and branch, and `tdbench run --detail` draws the profiles."}}
	for _, f := range feeders {
		spread := func(get func(result.FeederBus) []float64) seq.Spread {
			return seq.SpreadOf(seq.FlatMap(f.Buses, get))
		}
		t.Rows = append(t.Rows, table.Row{
			table.Col("", "DSO", cell.Count(f.DSO)), table.Col("", "Feeder", cell.Text(f.Name)),
			table.Col("", "Voltages (pu)", cell.Text(spread(func(b result.FeederBus) []float64 { return b.VoltagePU }).Between(cell.FourDecimals))),
			table.Col("", "LMPs ($/MWh)", cell.Text(spread(func(b result.FeederBus) []float64 { return b.LMP }).Between(cell.TwoDecimals))),
		})
	}
	return t
}

type feederOfRun struct {
	run *study.Run
	result.Feeder
}

type voltage struct {
	pu     float64
	period int
}

// lowest passes over the roots.
func (f feederOfRun) lowest() voltage {
	least, roots := voltage{pu: math.Inf(1)}, f.roots()
	for _, b := range f.Buses {
		for t, v := range b.VoltagePU {
			if v < least.pu-1e-6 && !slices.Contains(roots, b.Bus) {
				least = voltage{v, t}
			}
		}
	}
	return least
}

func (f feederOfRun) title(t int) string {
	title := fmt.Sprintf("DSO %d, %s", f.DSO, cell.OneLine(f.Name))
	if f.run.Outcome.Periods > 1 {
		title += fmt.Sprint(", hour ", t+1)
	}
	if f.run.Case.Name != "" {
		title = f.run.Case.Name + ": " + title
	}
	return title
}

func feederPanels(f feederOfRun) []plots.Panel {
	t, roots := f.lowest().period, f.roots()
	title := f.title(t)
	x := plots.Axis{Label: seq.If(len(f.Flows) > 0, "Impedance from the "+seq.If(len(f.connections()) > 0, "nearest ", "")+"root (pu)", "Bus, in the circuit's order")}
	place := map[string]float64{}
	for _, b := range f.Buses {
		if _, ok := place[b.Bus]; !ok {
			place[b.Bus] = seq.If(b.DistancePU != nil, cell.Value(b.DistancePU), float64(len(place)))
		}
	}
	end := seq.SpreadBy(f.Buses, func(b result.FeederBus) float64 { return place[b.Bus] }).Max
	x.Include = []float64{0, end}
	voltages := plots.Panel{Title: title, X: x, Y: plots.Axis{Label: "Voltage (pu)"}}
	others := seq.Filter(f.Buses, func(b result.FeederBus) bool { return !slices.Contains(roots, b.Bus) })
	if limits := seq.Distinct(others, func(b result.FeederBus) [2]float64 { return [2]float64{b.VMin, b.VMax} }); len(limits) == 1 {
		voltages.Series = seq.Map(limits[0][:], func(v float64) plots.Series { return chart.Rule("voltage limits", 0, v, end, v) })
	}
	phases := seq.GroupBy(f.Buses, func(b result.FeederBus) string { return b.Phase })
	for _, buses := range phases {
		series := feederSeries(f.Flows, buses, place, func(b result.FeederBus) float64 { return study.At(b.VoltagePU, t) })
		if phase := buses[0].Phase; phase != "" {
			n := max(0, slices.Index([]string{"1", "2", "3", "1.2", "2.3", "1.3"}, phase))
			series.Name, series.Color, series.Symbol = "phase "+phase, chart.RGB([]uint32{0x0072B2, 0xD55E00, 0x009E73}[n%3]), n
		}
		voltages.Series = append(voltages.Series, series)
	}
	lmps := feederSeries(f.Flows, f.Buses, place, func(b result.FeederBus) float64 { return study.At(b.LMP, t) })
	return []plots.Panel{voltages, {Title: title, X: x, Y: plots.Axis{Label: "LMP ($/MWh)"}, Series: []plots.Series{lmps}}}
}

// feederSeries draws a value at each bus, joined along the branches if there are any.
func feederSeries(flows []result.FeederFlow, buses []result.FeederBus, place map[string]float64, value func(result.FeederBus) float64) plots.Series {
	series := plots.Series{Mark: seq.If(len(flows) > 0, plots.LinePoints, plots.Points), Color: chart.Slate}
	y := map[string]float64{}
	for _, b := range buses {
		y[b.Bus] = value(b)
		if len(flows) == 0 {
			chart.Add(&series, place[b.Bus], y[b.Bus], false)
		}
	}
	for _, l := range flows {
		chart.Span(&series, place[l.From], y[l.From], place[l.To], y[l.To])
		chart.Add(&series, cell.Absent, cell.Absent, false)
	}
	return series
}

// feederFile has a row for each part of each feeder in each period.
func feederFile[T any](s *study.Study, name string, runs []*study.Run, columns string, parts func(result.Feeder) []T) File {
	row := func(f *result.Feeder, part *T, t int) table.Row {
		return slices.Concat(table.Of(f, "dso name copies"), table.Row{table.Count("period", t+1)}, table.At(part, t, columns))
	}
	return runsFile(s, name, runs, row(nil, nil, 0), func(r *study.Run, add func(table.Row)) {
		for _, f := range r.Outcome.Feeders {
			for _, part := range parts(f) {
				for t := range r.Outcome.Periods {
					add(row(&f, &part, t))
				}
			}
		}
	})
}
