package report

import (
	"fmt"
	"slices"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/plots"
)

// RegionFigure draws a P-Q chart. One panel has the exact region beside the model's, which
// may be much larger, and the other the limits that bind on it and the contours of its cost.
func RegionFigure(r result.Region) plots.Figure {
	exact := seq.Map(r.Points, func(p result.RegionPoint) result.Import { return p.Import })
	area := filled(plots.Series{Name: "exact equations", Color: chart.Tint(chart.Slate)}, exact)
	passive := plots.Series{Name: "all units idle", Mark: plots.Points, Color: chart.Black, Symbol: 7}
	if r.Passive != nil {
		chart.Add(&passive, r.Passive.ImportMW, r.Passive.ImportMvar, false)
	}
	panel := func(title string, series ...plots.Series) plots.Panel {
		return plots.Panel{
			Title: title, X: plots.Axis{Label: "Import P (MW)"}, Y: plots.Axis{Label: "Import Q (Mvar)"},
			Series: seq.Filter(series, func(s plots.Series) bool { return len(s.X) > 0 }),
		}
	}
	model := outline(plots.Series{Name: "model", Color: chart.Black, Dashes: []float64{4, 2}}, r.Model)
	beside := panel("Exact region and the model's", area, outline(plots.Series{Color: chart.Slate}, exact), model, passive)
	lines, costs := contours(r.Contours)
	inside := panel("Limits and cost", slices.Concat([]plots.Series{area}, lines, limitEdges(r.Points), []plots.Series{passive, costs})...)
	panels := append(seq.When(len(r.Model) > 0, beside), inside)
	return plots.Figure{
		Title:  fmt.Sprintf("%s, DSO %d, hour %d%s", r.Feeder, r.DSO, r.Hour, seq.If(r.Scenario == "", "", ", scenario "+r.Scenario)),
		Panels: panels, Columns: len(panels),
		Note: "The imports that one copy of the feeder can deliver. Each edge has the colour of the limit that binds there." +
			seq.If(len(lines) > 0, " The imports within a contour cost at most its figure, in $/h.", ""),
	}
}

// outline draws a closed boundary.
func outline(series plots.Series, boundary []result.Import) plots.Series {
	series.Guide = true
	for _, p := range slices.Concat(boundary, boundary[:min(1, len(boundary))]) {
		chart.Add(&series, p.ImportMW, p.ImportMvar, false)
	}
	chart.Add(&series, cell.Absent, cell.Absent, false) // so that the line ends in no symbol
	return seq.If(len(boundary) > 0, series, plots.Series{})
}

// filled draws the area within a boundary, as a band whose two edges meet at its ends.
func filled(series plots.Series, boundary []result.Import) plots.Series {
	series.Mark = plots.Band
	for i := range (len(boundary) + 1) / 2 {
		a, b := boundary[i], boundary[len(boundary)-1-i]
		chart.Span(&series, a.ImportMW, a.ImportMvar, b.ImportMW, b.ImportMvar)
	}
	return series
}

// contours labels each at its least import, where the units give most and the contours lie apart.
func contours(all []result.Contour) (lines []plots.Series, costs plots.Series) {
	costs.Mark = plots.Labels
	for _, c := range seq.Filter(all, func(c result.Contour) bool { return len(c.Points) > 0 }) {
		lines = append(lines, outline(plots.Series{Name: "cost ($/h)", Color: chart.RGB(0x888888), Dashes: []float64{1, 1.5}}, c.Points))
		left := seq.Least(c.Points, func(p result.Import) float64 { return p.ImportMW })
		chart.Add(&costs, left.ImportMW, left.ImportMvar, false)
		costs.Texts = append(costs.Texts, cell.ThreeDigits(c.Cost))
	}
	return lines, costs
}

// limitColors are Okabe and Ito's. The last is for all limits that find no other.
var limitColors = []uint32{0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9, 0x000000}

// limitEdges gives each point's limit the halves of the two edges that meet there.
func limitEdges(points []result.RegionPoint) []plots.Series {
	groups := seq.GroupBy(points, func(p result.RegionPoint) string { return p.Limit })
	limits := seq.Map(seq.SortedBy(groups, func(g []result.RegionPoint) float64 { return -float64(len(g)) }), func(g []result.RegionPoint) string { return g[0].Limit })
	edges := make([]plots.Series, min(len(limits), len(limitColors)))
	for i := range edges {
		shared := i == len(edges)-1 && len(limits) > len(edges)
		edges[i] = plots.Series{Name: seq.If(shared, "other limits", limits[i]), Color: chart.RGB(limitColors[i]), Bold: true, Guide: true}
	}
	for i, p := range points {
		series := &edges[min(slices.Index(limits, p.Limit), len(edges)-1)]
		before, after := points[(i+len(points)-1)%len(points)], points[(i+1)%len(points)]
		for _, q := range []result.RegionPoint{before, p, after} {
			chart.Add(series, (p.ImportMW+q.ImportMW)/2, (p.ImportMvar+q.ImportMvar)/2, false)
		}
		chart.Add(series, cell.Absent, cell.Absent, false)
	}
	return edges
}
