package study

import (
	"fmt"
	"iter"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/table"
)

// A Quantity is one number of an operating point.
type Quantity struct {
	Kind, name    string
	dso, toBus    int // 0 where they do not apply
	bus, period   int
	busName       string // in place of bus, in an OpenDSS circuit
	value         float64
	unit          string
	uncoordinated float64
	on            string
	storedMWh     float64
}

// Fields returns q as a row of a table.
func (q Quantity) Fields() table.Row {
	optional := func(n int) cell.Cell { return seq.If(n == 0, cell.Text(""), cell.Count(n)) }
	return table.Row{
		table.Col("kind", "Kind", cell.Text(q.Kind)),
		table.Col("name", "Name", cell.Text(q.name)),
		table.Col("dso", "DSO", optional(q.dso)),
		table.Col("bus", "Bus", seq.If(q.busName == "", cell.Count(q.bus), cell.Text(q.busName))),
		table.Col("to_bus", "", optional(q.toBus)),
		table.Count("period", q.period),
		table.Number("value", "Value", q.value, cell.TwoDecimals),
		table.Col("unit", "Unit", cell.Text(q.unit)),
		table.Exact("uncoordinated", q.uncoordinated),
		table.Text("on", q.on),
		table.Exact("stored_mwh", q.storedMWh),
	}
}

// At returns the entry of a series that may be missing.
func At(series []float64, t int) float64 {
	if t >= len(series) {
		return cell.Absent
	}
	return series[t]
}

// Quantities lists the units, flows, exchanges and LMPs of p, period by period.
func Quantities(p *result.Point) iter.Seq[Quantity] {
	return func(yield func(Quantity) bool) {
		more := true
		emit := func(q Quantity, values, uncoordinated, stored []float64, on []bool) {
			for t := 0; more && t < len(values); t++ {
				q.period, q.value, q.uncoordinated, q.storedMWh, q.on = t+1, values[t], At(uncoordinated, t), At(stored, t), ""
				if t < len(on) {
					q.on = cell.Boolean(on[t]).Text
				}
				more = yield(q)
			}
		}
		for _, d := range p.Dispatch {
			emit(Quantity{Kind: d.Kind, name: d.Unit, dso: d.DSO, bus: d.Bus, busName: d.BusName, unit: "MW"}, d.MW, nil, d.StoredMWh, d.On)
			emit(Quantity{Kind: "reserve", name: d.Unit, bus: d.Bus, unit: "MW"}, d.ReserveMW, nil, nil, nil)
			var curtailed []float64
			for t, mw := range d.AvailableMW {
				curtailed = append(curtailed, max(0, mw-At(d.MW, t)))
			}
			emit(Quantity{Kind: "curtailed", name: d.Unit, bus: d.Bus, unit: "MW"}, curtailed, nil, nil, nil)
		}
		for _, f := range p.Flows {
			emit(Quantity{Kind: "flow", name: fmt.Sprintf("%d to %d", f.From, f.To), bus: f.From, toBus: f.To, unit: "MW"}, f.MW, nil, nil, nil)
		}
		for _, e := range p.Exchanges {
			emit(Quantity{Kind: "import", name: e.Feeder, dso: e.DSO, bus: e.Bus, unit: "MW"}, e.ImportMW, e.UncoordinatedMW, nil, nil)
			emit(Quantity{Kind: "reserve", name: e.Feeder, dso: e.DSO, bus: e.Bus, unit: "MW"}, e.ReserveMW, nil, nil, nil)
			for _, c := range e.Connections {
				emit(Quantity{Kind: "connection", name: fmt.Sprintf("%s, root %d", e.Feeder, c.Root), dso: e.DSO, bus: c.Bus, unit: "MW"}, c.ImportMW, c.UncoordinatedMW, nil, nil)
			}
			emit(Quantity{Kind: "through", name: e.Feeder, dso: e.DSO, bus: e.Bus, unit: "MW"}, e.ThroughMW, nil, nil, nil)
		}
		for _, l := range p.LMPs {
			emit(Quantity{Kind: "lmp", bus: l.Bus, unit: "$/MWh"}, l.Price, l.Uncoordinated, nil, nil)
		}
	}
}

// Connections returns what a DSO draws at each of its transmission buses, also if it has just one.
func Connections(e result.Exchange) []result.Connection {
	if len(e.Connections) > 0 {
		return e.Connections
	}
	return []result.Connection{{Bus: e.Bus, ImportMW: e.ImportMW, UncoordinatedMW: e.UncoordinatedMW, ReactivePrice: e.ReactivePrice, VoltagePrice: e.VoltagePrice}}
}

// ImbalanceMWh returns the energy by which a plan leaves buses short or long.
func ImbalanceMWh(o *result.Outcome) float64 {
	if o.ImbalanceMWh != nil || o.Point == nil {
		return cell.Value(o.ImbalanceMWh) // with scenarios, a short one does not make up for a long one
	}
	return seq.SumBy(o.Dispatch, func(d result.Dispatch) float64 { return seq.If(d.Kind == "imbalance", floats.Norm(d.MW, 1), 0) })
}
