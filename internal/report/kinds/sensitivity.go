package kinds

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
	"github.com/tdbench/tdbench/plots"
)

// printedPrecision is half a unit in the last digit of the paper's savings.
const printedPrecision = 0.005

// A band is the range of one share's savings at one number of DSOs.
type band struct {
	dsos            int
	runs            []*study.Run // converged, with a saving
	spread          seq.Spread
	standard, paper float64 // the default variant's saving, and the published one
}

func (b band) compared() bool { return cell.Exists(b.paper) && len(b.runs) > 0 }

func (b band) coversPaper() bool {
	return b.spread.Min-printedPrecision <= b.paper && b.paper <= b.spread.Max+printedPrecision
}

func variantOf(r *study.Run) string { return cmp.Or(r.Case.Swept["variant"], "all cases") }

func bands(s *study.Study, sh share, runs []*study.Run) []band {
	return seq.Map(s.Sizes(), func(n int) band {
		at := seq.Filter(runs, func(r *study.Run) bool { return r.Case.DSOs == n && cell.Exists(sh.of(r)) })
		standard := seq.Filter(at, func(r *study.Run) bool { return variantOf(r) == study.DefaultVariant })
		return band{n, at, seq.SpreadBy(at, sh.of), seq.SpreadBy(standard, sh.of).Median, sh.paper(n)}
	})
}

// An effect is how far one variant moves one share's savings from the default's.
type effect struct {
	variant string
	shift   seq.Spread // over all its cases, in percentage points
}

func (e effect) size() float64 { return max(math.Abs(e.shift.Min), math.Abs(e.shift.Max)) }

func effects(s *study.Study, sh share, bands []band) []effect {
	variants := seq.Filter(seq.Distinct(s.Runs, variantOf), func(name string) bool { return name != study.DefaultVariant })
	return seq.Map(variants, func(variant string) effect {
		return effect{variant, seq.SpreadOf(seq.FlatMap(bands, func(b band) []float64 {
			return seq.Map(b.runs, func(r *study.Run) float64 { return seq.If(variantOf(r) == variant, sh.of(r)-b.standard, cell.Absent) })
		}))}
	})
}

// sensitivity asks how much of Table I is assumption. It counts only converged
// runs, since an open gap could pass for an effect.
func sensitivity(s *study.Study) Section {
	runs := s.CheapestRuns((*study.Run).Converged)
	ranges := table.Table{Title: "Range of the savings over all assumptions, beside the paper's published values", Notes: append(paperNotes(s),
		fmt.Sprintf("A published value is in range if it is within %g points of it, the paper's rounding.", printedPrecision))}
	moves := table.Table{Title: "How far each variant moves the savings from the default's, in percentage points", Notes: []string{
		"The least and the greatest change over the variant's cases, each against the default with the same number of DSOs."}}
	sec := Section{Title: "Sensitivity"}
	if left := len(s.Cases) - len(runs); left > 0 {
		note := fmt.Sprintf("The ranges leave out %d of %s, in which no run converged.", left, cell.Plural(len(s.Cases), "case"))
		ranges.Notes, sec.Findings = append(ranges.Notes, note), append(sec.Findings, note)
	}
	inexact := savingsNotes(runs)
	ranges.Notes, moves.Notes, sec.Findings = append(ranges.Notes, inexact...), append(moves.Notes, inexact...), append(sec.Findings, inexact...)
	figure := plots.Figure{Columns: 2, Note: strings.Join(slices.Concat(ranges.Notes[:1], ranges.Notes[2:]), " ")}
	var closeUps, lower []plots.Panel
	dwarfed := false
	for _, sh := range shares[:2] {
		bands := bands(s, sh, runs)
		for _, b := range bands {
			ranges.Rows = append(ranges.Rows, bandRow(s, sh, b))
		}
		effects := effects(s, sh, bands)
		for i, e := range effects {
			if i == len(moves.Rows) {
				moves.Rows = append(moves.Rows, variantRow(e.variant, runs))
			}
			moves.Rows[i] = append(moves.Rows[i],
				table.Number(sh.key+"_least_change", sh.name+" saving\nleast change", e.shift.Min, cell.Signed),
				table.Number(sh.key+"_greatest_change", sh.name+" saving\ngreatest change", e.shift.Max, cell.Signed))
		}
		effects = seq.SortedBy(seq.Filter(effects, func(e effect) bool { return cell.Exists(e.size()) }), func(e effect) float64 { return -e.size() })
		sec.Findings = append(sec.Findings, sensitivityFindings(sh, bands, effects)...)
		figure.Panels = append(figure.Panels, bandPanel(s, sh, bands))
		near, zoom := closeUp(bands)
		closeUps = append(closeUps, bandPanel(s, sh, near))
		closeUps[len(closeUps)-1].Title = "Close-up, with the ranges cut off"
		dwarfed = dwarfed || zoom > 5
		if len(effects) > 0 {
			lower = append(lower, effectPanel(sh, effects))
		}
	}
	figure.Panels = slices.Concat(figure.Panels, seq.If(dwarfed, closeUps, nil), lower)
	sec.Findings = append(sec.Findings, closestSetting(s, runs)...)

	blank := variantRow("", nil)
	if len(moves.Rows) > 0 {
		blank = moves.Rows[0]
	}
	sec.Tables = []table.Table{ranges, moves}
	sec.Files = []File{
		{"sensitivity.csv", ranges.CSV},
		csvFile("sensitivity-variants.csv", blank, moves.Each),
		textFile("sensitivity.md", ranges.Markdown()+"\n"+moves.Markdown()),
	}
	sec.Pictures = []chart.Picture{chart.OnePage("sensitivity", "Savings over all assumptions", figure)}
	return sec
}

func variantRow(variant string, runs []*study.Run) table.Row {
	n := seq.Count(runs, func(r *study.Run) bool { return variantOf(r) == variant })
	return table.Row{table.Col("variant", "Variant", cell.Text(variant)), table.Col("cases", "Cases", cell.Count(n))}
}

func bandRow(s *study.Study, sh share, b band) table.Row {
	caseAt := func(v float64) cell.Cell {
		if i := slices.IndexFunc(b.runs, func(r *study.Run) bool { return sh.of(r) == v }); i >= 0 {
			return cell.Text(s.CaseName(b.runs[i].Case.Swept, "dsos"))
		}
		return cell.Text("")
	}
	return table.Row{
		table.Col("saving", "Saving", cell.Text(sh.name)),
		table.Col("dsos", "DSOs", cell.Count(b.dsos)),
		table.Col("cases", "Cases", cell.Count(len(b.runs))),
		table.Number("min_pct", "Least (%)", b.spread.Min, cell.TwoDecimals),
		table.Number("default_pct", "Default (%)", b.standard, cell.TwoDecimals),
		table.Number("max_pct", "Greatest (%)", b.spread.Max, cell.TwoDecimals),
		table.Number("published_pct", "Published (%)", b.paper, cell.TwoDecimals),
		table.Col("published_in_range", "", seq.If(b.compared(), cell.Boolean(b.coversPaper()), cell.Text(""))),
		table.Col("", "Published\nin range", cell.Text(seq.If(b.compared(), seq.If(b.coversPaper(), "yes", "no"), cell.NotAvailable))),
		table.Col("min_case", "", caseAt(b.spread.Min)),
		table.Col("max_case", "", caseAt(b.spread.Max)),
	}
}

func bandPanel(s *study.Study, sh share, bands []band) plots.Panel {
	ranges := plots.Series{Name: "range over all assumptions", Mark: plots.Spans, Color: chart.Pale}
	standard := plots.Series{Name: "default assumptions", Mark: plots.Points, Color: chart.Black}
	for _, b := range bands {
		chart.Span(&ranges, float64(b.dsos), b.spread.Min, float64(b.dsos), b.spread.Max)
		chart.Add(&standard, float64(b.dsos), b.standard, true)
	}
	return plots.Panel{X: s.DSOAxis(), Y: sh.axis(), Series: []plots.Series{ranges, standard, paperSeries(s, sh)}}
}

// closeUp cuts the bands to little more than the default and the published
// values, and returns how much that magnifies them.
func closeUp(bands []band) (near []band, zoom float64) {
	limit := 1.25 * seq.SpreadOf(seq.FlatMap(bands, func(b band) []float64 { return []float64{math.Abs(b.standard), b.paper} })).Max
	for _, b := range bands {
		if len(b.runs) > 0 {
			zoom = max(zoom, b.spread.Max/limit, -b.spread.Min/limit)
		}
		b.spread.Min, b.spread.Max = max(b.spread.Min, -limit), min(b.spread.Max, limit)
		if b.spread.Min > b.spread.Max {
			b.spread = seq.SpreadOf(nil)
		}
		near = append(near, b)
	}
	return near, zoom
}

func effectPanel(sh share, effects []effect) plots.Panel {
	p := chart.Bars(plots.Axis{Label: "Change in " + sh.name + " saving (points)"}, effects,
		func(e effect) string { return e.variant }, func(e effect) (float64, float64) { return e.shift.Min, e.shift.Max })
	p.Series = slices.Insert(p.Series, 0, chart.Rule("", 0, -0.5, 0, float64(len(effects))-0.5))
	return p
}

// sensitivityFindings takes the effects in falling order of size.
func sensitivityFindings(sh share, bands []band, effects []effect) (out []string) {
	if compared := seq.Filter(bands, band.compared); len(compared) > 0 {
		outside := seq.Filter(compared, func(b band) bool { return !b.coversPaper() })
		unexplained := cell.Listing(" No setting tried explains ", outside, 7, func(b band) string {
			return fmt.Sprintf("%s%% at %s (range %s)", cell.TwoDecimals(b.paper), cell.Plural(b.dsos, "DSO"), b.spread.Between(cell.TwoDecimals))
		})
		out = append(out, fmt.Sprintf("%d of %d published %s savings lie within the range of our assumptions.%s", len(compared)-len(outside), len(compared), sh.name, cmp.Or(unexplained...)))
	}
	return append(out, cell.Listing("The "+sh.name+" saving moves most with ", effects[:min(3, len(effects))], 3, func(e effect) string {
		return fmt.Sprintf("%s (%s points)", e.variant, e.shift.Between(cell.Signed))
	})...)
}

// closestSetting guards against reading too much into the ranges: each
// published value may be in range, and yet no one setting give them all.
func closestSetting(s *study.Study, runs []*study.Run) []string {
	runs = seq.Filter(runs, func(r *study.Run) bool {
		return cell.Exists(shares[0].of(r)+shares[1].of(r)) && cell.Exists(paperRow(r.Case.DSOs).tsoPct)
	})
	counts := len(seq.GroupBy(runs, func(r *study.Run) int { return r.Case.DSOs }))
	name := func(r *study.Run) string { return s.CaseName(r.Case.Swept, "dsos") }
	settings := seq.Filter(seq.GroupBy(runs, name), func(g []*study.Run) bool { return len(g) == counts })
	if len(settings) < 2 {
		return nil
	}
	miss := func(g []*study.Run, sh share) float64 {
		return seq.SpreadBy(g, func(r *study.Run) float64 { return math.Abs(sh.of(r) - sh.paper(r.Case.DSOs)) }).Max
	}
	worst := func(g []*study.Run) float64 { return max(miss(g, shares[0]), miss(g, shares[1])) }
	best := seq.Least(settings, worst)
	if worst(best) <= printedPrecision {
		return []string{fmt.Sprintf("One setting (%s) gives all the published savings.", name(best[0]))}
	}
	return []string{fmt.Sprintf("No one setting gives all the published savings. The closest (%s) misses the TSO's by up to %s points and the DSOs' by up to %s.",
		name(best[0]), cell.TwoDecimals(miss(best, shares[0])), cell.TwoDecimals(miss(best, shares[1])))}
}
