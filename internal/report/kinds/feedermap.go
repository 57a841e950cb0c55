package kinds

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/layout"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/plots"
)

// connections returns the exchange at each root of a feeder that has several.
func (f feederOfRun) connections() []result.Connection {
	return seq.Find(f.run.Outcome.Exchanges, func(e result.Exchange) bool { return e.DSO == f.DSO }).Connections
}

// roots returns the buses whose voltage is the transmission network's.
func (f feederOfRun) roots() []string {
	others := seq.Map(f.connections(), func(c result.Connection) string { return strconv.Itoa(c.Root) })
	return append(others, seq.Map(f.Buses[:min(1, len(f.Buses))], func(b result.FeederBus) string { return b.Bus })...)
}

// meshed reports whether a feeder is no tree from one root, so that a profile does not show its shape.
func (f feederOfRun) meshed() bool {
	return len(f.Flows) >= len(f.Buses) && len(f.Flows) > 0 || len(f.connections()) > 0
}

// onLoops reports which branches lie on a loop, or on a path between two roots.
func (f feederOfRun) onLoops() []bool {
	// All roots are one node, which stands for the transmission network.
	node := map[string]int{}
	for i, b := range f.Buses {
		node[b.Bus] = seq.If(slices.Contains(f.roots(), b.Bus), 0, i)
	}
	return layout.OnLoops(len(f.Buses), seq.Map(f.Flows, func(l result.FeederFlow) [2]int { return [2]int{node[l.From], node[l.To]} }))
}

// mapPanels draws a feeder's shape, with its voltages and what each root imports.
func (f feederOfRun) mapPanels() []plots.Panel {
	t := f.lowest().period
	names := seq.Map(f.Buses, func(b result.FeederBus) string { return b.Bus })
	g := newGraph(names, seq.Map(f.Flows, func(l result.FeederFlow) [2]string { return [2]string{l.From, l.To} }), nil)

	radial := plots.Series{Name: "branch", Color: chart.Pale, Guide: true}
	looped := plots.Series{Name: "branch on a loop, or between roots", Color: chart.Slate, Guide: true}
	binding := plots.Series{Name: "branch at its limit", Color: bindingColor, Guide: true, Bold: true}
	for i, onLoop := range f.onLoops() {
		l := f.Flows[i]
		drawEdge(seq.If(atLimit(l.Loading, t), &binding, seq.If(onLoop, &looped, &radial)), g.place(l.From), g.place(l.To))
	}
	roots := plots.Series{Name: "root", Mark: plots.Points, Color: connectionColor, Symbol: 1}
	for _, root := range f.roots() {
		drawNode(&roots, g.place(root), true)
		roots.Sizes = append(roots.Sizes, rootSize*g.symbolSize())
	}
	imports := plots.Series{Mark: plots.Labels}
	for _, c := range f.connections() {
		drawNode(&imports, g.place(strconv.Itoa(c.Root)), false)
		mw := study.At(c.ImportMW, t) / f.Copies
		imports.Texts = append(imports.Texts, fmt.Sprintf(" %s MW %s bus %d ", cell.TwoDecimals(math.Abs(mw)), seq.If(mw < 0, "to", "from"), c.Bus))
	}
	voltage := func(bus string) float64 { return study.At(f.Buses[g.index[bus]].VoltagePU, t) }
	return []plots.Panel{mapPanel(f.title(t), slices.Concat(
		[]plots.Series{radial, looped, binding, roots}, g.bands(names, voltage, cell.FourDecimals, "pu"), []plots.Series{imports})...)}
}

// rootSize puts a root's square around its bus's symbol.
const rootSize = 1.8
