package report

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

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
		line("Imbalance", "%s MWh%s%s", cell.TwoDecimals(*u.ImbalanceMWh), seq.If(u.Scenarios != nil, " expected", ""), penalties(u))
	}
	if v := u.StochasticValues; v != nil {
		accuracy := seq.If(v.Accuracy >= 10*cent, ", to within "+inDollars(v.Accuracy), "")
		line("VSS", "%s, the value of the stochastic solution%s", cell.Number(cell.Value(v.VSS), inDollars), accuracy)
		line("EVPI", "%s, the value of perfect information%s", inDollars(v.EVPI), accuracy)
	}
	if u.OutOfSample != nil {
		line.outOfSample(u.OutOfSample)
	}
}

// penalties words the cost of imbalance, if there is any.
func penalties(u result.Uncertainty) string {
	with, without := cell.Value(u.ImbalanceCost), cell.Value(u.UncoordinatedImbalanceCost)
	switch {
	case u.UncoordinatedImbalanceCost != nil && max(with, without) >= cent:
		return fmt.Sprintf(", at a penalty of %s, and of %s without coordination", inDollars(with), inDollars(without))
	case with >= cent:
		return ", at a penalty of " + inDollars(with)
	}
	return ""
}

// The least $, and the least points of a percentage, that are printed.
const cent, lastDigit = 0.01, 1e-4

func inPercent(v float64) string {
	return strings.Replace(strconv.FormatFloat(v, 'f', 4, 64), "-0.0000", "0.0000", 1) + "%"
}

// withoutPenalty says what is left of a saving without the points that are a penalty on imbalance.
func (line lineFunc) withoutPenalty(saving float64, points *float64) {
	if points != nil && math.Abs(*points) >= lastDigit {
		line("", "%s is only the change in the penalty on imbalance, and %s is in the cost of supply", inPercent(*points), inPercent(saving-*points))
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
		line("Saving on those", "%s", withInterval(o.SavingsPct, inPercent))
		line.withoutPenalty(o.SavingsPct.Mean, o.ImbalanceSavingsPct)
	}
}

func withInterval(e *result.Estimate, format func(float64) string) string {
	if e.Low == nil {
		return format(e.Mean)
	}
	return fmt.Sprintf("%s (95%%: %s to %s)", format(e.Mean), format(*e.Low), format(*e.High))
}
