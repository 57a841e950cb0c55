package kinds

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
	"github.com/tdbench/tdbench/plots"
)

// How a method did under one channel, over the seeds of a sweep, from best to worst.
const (
	survived = iota
	partly
	missed
	broke
)

func (m *summary) verdict() int {
	switch {
	case m.reached == m.cases:
		return survived
	case m.reached > 0:
		return partly
	case cell.Exists(m.medianGap()):
		return missed
	}
	return broke
}

// medianGap is the median final gap, in which a run without one counts as the worst.
func (m *summary) medianGap() float64 {
	gaps := slices.Repeat([]float64{math.Inf(1)}, m.cases)
	for i, r := range m.runs {
		gaps[i] = seq.If(cell.Exists(gapOf(r)), gapOf(r), math.Inf(1))
	}
	return seq.SpreadOf(gaps).Median
}

// verdictText is the rounds of a method that survived, and otherwise says how far it got.
func (m *summary) verdictText(s *study.Study) string {
	switch m.verdict() {
	case survived:
		return cell.Number(seq.SpreadBy(m.runs, func(r *study.Run) float64 { return r.Spent(m.target, s.Rounds).Median }).Median, cell.Whole).String()
	case partly:
		return fmt.Sprint(m.reached, " of ", m.cases)
	case missed:
		return cell.Scientific(m.medianGap())
	}
	return cell.NotAvailable
}

// splitName describes a case in two parts: its channel, and the rest but for the seed.
func splitName(s *study.Study, in *study.Case) (channel, rest string) {
	channels, others := map[string]string{}, map[string]string{}
	for key, v := range in.Swept {
		switch {
		case key == "variant" || strings.HasPrefix(key, "channel"):
			channels[key] = v
		case key != "seed":
			others[key] = v
		}
	}
	return cmp.Or(s.CaseName(channels, ""), s.Name), s.CaseName(others, "")
}

// channel shows which methods still reach the target when answers come late,
// are lost or are noisy. Each variant is one setting of the channel.
func channel(s *study.Study) Section {
	target := study.CommonTarget(s.Runs)
	cases := s.Feasible()
	channelOf := func(in *study.Case) string { name, _ := splitName(s, in); return name }
	restOf := func(in *study.Case) string { _, name := splitName(s, in); return name }
	grids := seq.GroupBy(cases, restOf)

	key := fmt.Sprintf("A whole number is the %s to the target gap. A method that missed it shows its final gap, or n/a if it failed or has none.", s.Rounds.Name)
	if slices.Contains(s.SweptKeys, "seed") {
		key += ` Both are medians over the seeds, and "2 of 3" counts the seeds that reached the target if only some did.`
	}
	if i := slices.IndexFunc(s.Runs, func(r *study.Run) bool { return r.Outcome.Status == result.RoundLimit }); i >= 0 {
		key += " A miss may only be slow, as in the runs that " + s.Runs[i].Outcome.Message + "."
	}
	t := table.Table{Title: "Methods under each channel, " + atTarget(target), Notes: append([]string{key}, s.Notes()...)}
	channels := seq.Distinct(cases, channelOf)
	for _, grid := range grids {
		for _, label := range s.Labels {
			row := table.Row{
				table.Col("", seq.If(len(grids) > 1, "Case", ""), cell.Text(restOf(grid[0]))),
				table.Col("", table.MethodHead, cell.Text(s.Tagged(label))),
			}
			for _, name := range channels {
				seeds := seq.Filter(grid, func(in *study.Case) bool { return channelOf(in) == name })
				row = append(row, table.Col("", name, cell.Text(seq.If(len(seeds) > 0, summarise(label, seeds, target).verdictText(s), ""))))
			}
			t.Rows = append(t.Rows, row)
		}
	}

	figure := chart.Paged("channel", "Which methods survive what", key+s.Caveat(), grids, 4, func(grid []*study.Case) []plots.Panel {
		p := channelPanel(s, seq.GroupBy(grid, channelOf), target)
		p.Title, p.X.Names = restOf(grid[0]), seq.Distinct(grid, channelOf)
		return []plots.Panel{p}
	}).Stacked()
	return studySection(s, "channel", t, target, channelFindings(s, seq.GroupBy(cases, channelOf), channels, target), figure)
}

// channelPanel draws a tile for each label in each column. The worse a verdict,
// the lighter its tile, so the figure reads in grey.
func channelPanel(s *study.Study, columns [][]*study.Case, target float64) plots.Panel {
	tiles := []plots.Series{
		survived: {Name: fmt.Sprintf("reached %s: %s", cell.Tolerance(target), s.Rounds.Name), Color: chart.Slate},
		partly:   {Name: "reached it with some seeds", Color: chart.RGB(0x8FA9BE)},
		missed:   {Name: "missed it: final gap", Color: chart.RGB(0xF6D7B8)},
		broke:    {Name: "failed, or no gap", Color: chart.RGB(0xF4F4F4)},
	}
	for x, seeds := range columns {
		for y, label := range s.Labels {
			t := summarise(label, seeds, target)
			series := &tiles[t.verdict()]
			chart.Add(series, float64(x), float64(y), false)
			series.Mark, series.Texts = plots.Tiles, append(series.Texts, t.verdictText(s))
		}
	}
	drawn := seq.Filter(tiles, func(t plots.Series) bool { return len(t.X) > 0 })
	return plots.Panel{X: plots.Axis{Label: "Channel"}, Y: plots.Axis{Names: seq.Map(s.Labels, s.Tagged)}, Series: drawn}
}

// channelFindings groups the methods by the channels under which they always
// reached the target.
func channelFindings(s *study.Study, columns [][]*study.Case, channels []string, target float64) []string {
	if target == 0 || len(columns) == 0 {
		return nil
	}
	outcome := func(label string) string {
		var under []string
		for i, cases := range columns {
			if summarise(label, cases, target).reached == len(cases) {
				under = append(under, channels[i])
			}
		}
		switch len(under) {
		case 0:
			return "no channel"
		case len(channels):
			return "every channel"
		}
		return fmt.Sprintf("%d of %d channels (%s)", len(under), len(channels), cell.List(under, 8))
	}
	return seq.Map(seq.GroupBy(s.Labels, outcome), func(labels []string) string {
		return fmt.Sprintf("%s %s a gap of %s under %s%s.", cell.List(seq.Map(labels, s.Tagged), 8), seq.If(len(labels) == 1, "reaches", "reach"),
			cell.Tolerance(target), outcome(labels[0]), seq.If(len(columns[0]) > 1, ", counting only those where all runs do", ""))
	})
}
