package report

import (
	"fmt"
	"io"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/table"
)

// lineFunc prints one named line of an outcome.
type lineFunc func(name, format string, args ...any)

func linesOf(b *table.Screen) lineFunc {
	return func(name, format string, args ...any) {
		b.Paragraph(fmt.Sprintf("%-20s", name), fmt.Sprintf(format, args...))
	}
}

func inDollars(v float64) string { return "$" + cell.TwoDecimals(v) }

// PrintOutOfSample prints how a plan of the given cost fares on other scenarios.
func PrintOutOfSample(w io.Writer, width int, cost float64, o *result.OutOfSample) error {
	b := table.Screen{Width: width}
	line := linesOf(&b)
	line("In sample", "%s", inDollars(cost))
	line.outOfSample(o)
	_, err := b.WriteTo(w)
	return err
}

func (line lineFunc) uncertainty(u result.Uncertainty) {
	if u.Scenarios != nil {
		costs := seq.Map(u.Scenarios, func(s result.Scenario) float64 { return s.Cost })
		line("Scenarios", "%d, which cost %s; the costs above are expected ones", len(costs), seq.SpreadOf(costs).Between(inDollars))
	}
	if u.ImbalanceMWh != nil {
		line("Imbalance", "%s MWh%s", cell.TwoDecimals(*u.ImbalanceMWh), seq.If(u.Scenarios != nil, " expected", ""))
	}
	if v := u.StochasticValues; v != nil {
		const dime = 0.1
		accuracy := seq.If(v.Accuracy >= dime, ", to within "+inDollars(v.Accuracy), "")
		line("VSS", "%s, the value of the stochastic solution%s", cell.Number(cell.Value(v.VSS), inDollars), accuracy)
		line("EVPI", "%s, the value of perfect information%s", inDollars(v.EVPI), accuracy)
	}
	if u.OutOfSample != nil {
		line.outOfSample(u.OutOfSample)
	}
}

func (line lineFunc) outOfSample(o *result.OutOfSample) {
	if o.Cost == nil {
		line("Out of sample", "no cost, since the decisions cannot serve %d of %s: %s", len(o.Infeasible), cell.Plural(o.Scenarios, "scenario"), cell.List(o.Infeasible, 3))
		if o.Inexact > 0 {
			line("Warning", "the model can serve %d of those, but no dispatch was found that an AC power flow reproduces", o.Inexact)
		}
		return
	}
	line("Out of sample", "%s on %s, with %s MWh of imbalance", withInterval(o.Cost, inDollars), cell.Plural(o.Scenarios, "scenario"), cell.TwoDecimals(o.ImbalanceMWh.Mean))
	if o.SavingsPct != nil {
		line("Saving on those", "%s", withInterval(o.SavingsPct, func(v float64) string { return fmt.Sprintf("%.4f%%", v) }))
	}
}

func withInterval(e *result.Estimate, format func(float64) string) string {
	if e.Low == nil {
		return format(e.Mean)
	}
	return fmt.Sprintf("%s (95%%: %s to %s)", format(e.Mean), format(*e.Low), format(*e.High))
}
