package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/kinds"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
)

// PrintOutcome prints the result of a single solve. It lists the dispatch of a
// small single-period case, and summarises that of any other.
func PrintOutcome(w io.Writer, width int, method string, o result.Outcome) error {
	b := table.Screen{Width: width}
	line := linesOf(&b)
	dollars := func(p *float64) cell.Cell {
		return cell.Number(cell.Value(p), inDollars)
	}
	percent := func(p *float64) cell.Cell { return cell.Number(cell.Value(p), inPercent) }
	line("Method", "%s", method)
	line("Solver", "%s", o.Solver)
	line("Status", "%s", o.Status)
	if o.Message != "" {
		cause, _, _ := strings.Cut(o.Message, "\n") // a traceback follows on standard error
		line("Cause", "%s", cause)
	}
	if study.Finished(&result.Record{Outcome: o}) && o.Periods > 0 || o.SystemCost != nil {
		line("Case", "%s, %s", cell.Plural(o.DSOs, "DSO"), cell.Plural(o.Periods, "period"))
		line("System cost", "%s", dollars(o.SystemCost))
		line("Lower bound", "%s", dollars(o.LowerBound))
		line("Gap", "%s", cell.Number(cell.Value(o.Gap), cell.Scientific))
		exact := o.RelaxationExact != nil && *o.RelaxationExact
		if o.Network != "" || o.ACGap != nil || !exact && o.Point != nil {
			line("AC-feasible cost", "%s%s", dollars(o.ACFeasibleCost), seq.If(o.ACFeasibleCost != nil, ", for the plan that is shown below; the three figures above are the model's", ""))
			line("AC gap", "%s", cell.Number(cell.Value(o.ACGap), cell.Scientific))
		}
		if e := o.ModelError; e != nil {
			broken := "no limit"
			if e.LimitsBroken > 0 {
				broken = cell.Plural(e.LimitsBroken, "limit") + ", worst in " + e.Limits[0]
			}
			line("Model's error", "%s; its own plan would break %s", dollars(e.Cost), broken)
		}
		line.scheme(o.Scheme)
		line("Uncoordinated cost", "%s%s", dollars(o.UncoordinatedCost), seq.If(o.Baseline != "", ", under the scheme "+o.Baseline, ""))
		line("Savings", "system %s, TSO %s, DSO %s", percent(o.SystemSavingsPct), percent(o.TSOSavingsPct), percent(o.DSOSavingsPct))
		if o.SystemSavingsPct != nil && o.DSOs > 0 {
			line.withoutPenalty(*o.SystemSavingsPct, o.ImbalanceSavingsPct)
			low, high := o.SystemSavingsLowPct, o.SystemSavingsHighPct
			if (low == nil) != (high == nil) || cell.Value(high)-cell.Value(low) >= 10*lastDigit {
				line("", "the two gaps leave the system's between %s and %s", percent(low), percent(high))
			}
		}
		line.whoGains(o)
		if d := o.OpenDSS; d != nil {
			line("Model", "convex, fitted to OpenDSS; the system cost, the bound and the gap are the model's")
			if !d.WithinTolerance && d.ImportErrorPct <= 100*grid.ImportTolerance && d.VoltageExcessPU <= grid.VoltageTolerance {
				line("Plan in OpenDSS", "NOT confirmed: a warning below says why")
			} else {
				line("Plan in OpenDSS", "%s: the import is off by %.2g%% and voltages by %.2g pu, and they pass their limits by %.2g pu",
					seq.If(d.WithinTolerance, "holds", "does NOT hold"), d.ImportErrorPct, d.VoltageErrorPU, d.VoltageExcessPU)
			}
		} else if o.RelaxationExact != nil && o.ModelError == nil && (exact && o.Network == "" || o.ACFeasibleCost == nil) {
			line("Cone relaxation", "%s", seq.If(*o.RelaxationExact, "exact", "NOT exact: an AC power flow does not reproduce the result"))
		}
		if o.FlatPrice != nil {
			line("Flat price", "%s/MWh alone certifies a gap of %s, so this case tells methods apart poorly",
				dollars(o.FlatPrice), cell.Number(cell.Value(o.FlatPriceGap), cell.Scientific))
		}
		line("Access", "%s", cmp.Or(string(o.Access), cell.NotAvailable))
		line("Residual", "%s", cell.Number(cell.Value(o.ResidualMW), func(v float64) string {
			return cell.ThreeDigits(v) + " MW between the last answers of the TSO and the DSOs"
		}))
		line("Rounds", "%s", cell.Number(cell.Value(o.Rounds), cell.Whole))
		line("Total solves", "%s", cell.Number(cell.Value(o.TotalSolves), cell.Whole))
		line("Total time", "%s", cell.Number(cell.Value(o.TotalS), func(v float64) string {
			return fmt.Sprintf("%s s, of which %s s to recover the plan", cell.Seconds(v), cell.Number(cell.Value(o.RecoveryS), cell.Seconds))
		}))
		line("Parallel time", "%s", cell.Number(cell.Value(o.ParallelS), func(v float64) string {
			return cell.Seconds(v) + " s in all, if each DSO had a machine of its own"
		}))
		line("Iterations", "%d", o.Iterations)
		line("Subproblem solves", "%d (TSO %d, of which %d chose the commitment anew)", o.SubproblemSolves, o.TSOSolves, o.TSOMIPSolves)
		line("Time", "%s s wall, %s s CPU, and %s s for the referee", cell.Seconds(o.WallS), cell.Seconds(o.CPUS), cell.Seconds(o.RefereeS))
	}
	if o.Point != nil && len(o.LMPs) > 0 {
		prices := slices.Concat(seq.Map(o.LMPs, func(l result.LMP) []float64 { return l.Price })...)
		line("LMPs", "%s $/MWh", seq.SpreadOf(prices).Between(cell.TwoDecimals))
	}
	if o.Point != nil && o.Reserve != nil {
		held := 0.0
		for _, e := range o.Exchanges {
			held += floats.Sum(e.ReserveMW)
		}
		line("Reserve", "%s MW at %s $/MWh; the DSOs hold %.1f%% of it", seq.SpreadOf(o.Reserve.RequiredMW).Between(cell.TwoDecimals),
			seq.SpreadOf(o.Reserve.Price).Between(cell.TwoDecimals), 100*min(1, max(0, held)/max(floats.Sum(o.Reserve.RequiredMW), 1e-9)))
	}
	line.uncertainty(o.Uncertainty)
	for _, warning := range o.Warnings {
		line("Warning", "%s", warning)
	}
	if o.Point != nil {
		fmt.Fprintln(&b)
		if t := pointTable(o.Point); o.Periods <= 1 && len(t.Rows) <= mostListed {
			if err := b.Table(t); err != nil {
				return err
			}
		} else {
			b.Paragraph("", "--json adds the dispatch, flows, exchanges and LMPs.")
		}
	}
	if o.Point != nil && len(o.Feeders) > 0 {
		fmt.Fprintln(&b)
		if err := b.Table(kinds.FeederTable(o.Feeders)); err != nil {
			return err
		}
	}
	_, err := b.WriteTo(w)
	return err
}

// whoGains prints by how much each party is better off than in the baseline.
func (line lineFunc) whoGains(o result.Outcome) {
	now, before := o.Payments, o.BaselinePayments
	if before == nil {
		return
	}
	dsos := 0.0
	for _, e := range o.Exchanges {
		dsos += *e.BaselineCost - *e.Cost
	}
	losers := ""
	if o.LosingDSOs != nil {
		const mostNamed = 8
		losers = fmt.Sprintf("; %s %s", seq.If(len(o.LosingDSOs) == 1, "this DSO loses:", "these DSOs lose:"), cell.List(seq.Map(o.LosingDSOs, strconv.Itoa), mostNamed))
	}
	line("Who gains", "consumers %s, generators %s, congestion rent %s, DSOs %s%s", inDollars(before.Consumers-now.Consumers),
		inDollars(now.GeneratorProfit-before.GeneratorProfit), inDollars(now.CongestionRent-before.CongestionRent), inDollars(dsos), losers)
}

// mostListed is the size of an operating point that still fits a screen.
const mostListed = 30

func pointTable(p *result.Point) table.Table {
	t := table.Table{Title: "Operating point"}
	for q := range study.Quantities(p) {
		if len(t.Rows) > mostListed {
			break
		}
		t.Rows = append(t.Rows, q.Fields())
	}
	return t
}
