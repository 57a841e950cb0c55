package kinds

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
	"github.com/tdbench/tdbench/plots"
)

// The setting that the report models compares, and its values.
const (
	modelKey    = "feeder_model"
	conicModel  = "conic"
	linearModel = "linear"
)

// A modelPair is the cheapest runs of two cases that differ only in their feeder model.
type modelPair struct {
	name          string
	conic, linear *study.Run
}

func modelOf(r *study.Run) string { return fmt.Sprint(r.Settings[modelKey]) }

func modelPairs(s *study.Study) (pairs []modelPair) {
	for _, runs := range seq.GroupBy(s.CheapestRuns(study.HasPoint), func(r *study.Run) string { return r.Case.Setting(modelKey) }) {
		under := func(model string) *study.Run {
			return seq.Find(runs, func(r *study.Run) bool { return modelOf(r) == model })
		}
		p := modelPair{cmp.Or(s.CaseName(runs[0].Case.Swept, modelKey), s.Name), under(conicModel), under(linearModel)}
		pairs = append(pairs, seq.When(p.conic != nil && p.linear != nil, p)...)
	}
	return pairs
}

// changePct returns how far a cost is above the conic model's exact plan's.
func (p modelPair) changePct(cost *float64) float64 {
	base := cell.Value(p.conic.Outcome.ACFeasibleCost)
	return 100 * (cell.Value(cost) - base) / math.Abs(base)
}

func (p modelPair) claimedPct() float64 { return p.changePct(p.linear.Outcome.SystemCost) }
func (p modelPair) exactPct() float64   { return p.changePct(p.linear.Outcome.ACFeasibleCost) }

// lmpChange returns the largest difference between the two models' own LMPs, in $/MWh.
func (p modelPair) lmpChange() float64 {
	conic, linear := ownLMPs(p.conic), ownLMPs(p.linear)
	if len(conic) == 0 || len(conic) != len(linear) {
		return cell.Absent
	}
	return floats.Distance(conic, linear, math.Inf(1))
}

// ownLMPs returns the model's prices. Those of the run's point are of its exact plan.
func ownLMPs(r *study.Run) []float64 {
	lmps := r.Outcome.LMPs
	if e := r.Outcome.ModelError; e != nil {
		lmps = e.LMPs
	}
	return seq.FlatMap(lmps, func(l result.LMP) []float64 { return l.Price })
}

// models compares the costs, prices and rankings under the conic and the linear feeder model.
func models(s *study.Study) Section {
	const title = "Feeder models"
	pairs := modelPairs(s)
	if len(pairs) == 0 {
		return Section{Title: title, Findings: []string{"No case has a plan under both feeder models; sweep feeder_model over conic and linear."}}
	}
	costs := modelCosts(s, pairs)
	ranks, rankFinding := modelRanks(s, pairs)
	span := func(format string, write func(float64) string, of func(modelPair) float64) []string {
		v := seq.SpreadBy(pairs, of)
		return seq.When(cell.Exists(v.Median), fmt.Sprintf(format, v.Between(write)))
	}
	findings := slices.Concat(
		span("The linear model's own cost differs by %s%% from that of the conic model's exact plan.", cell.Signed, modelPair.claimedPct),
		span("Once it is made to hold in the exact equations, its plan differs by %s%%.", cell.Signed, modelPair.exactPct),
		span("The largest change of a transmission LMP is %s $/MWh.", cell.TwoDecimals, modelPair.lmpChange), rankFinding)

	bars := func(label string, of func(modelPair) float64) plots.Panel {
		return chart.Bars(plots.Axis{Label: label, Include: []float64{0}}, pairs,
			func(p modelPair) string { return p.name }, func(p modelPair) (float64, float64) { return 0, of(p) })
	}
	sec := tableSection(title, "models", costs, findings, chart.OnePage("models", "The linear feeder model against the conic one", plots.Figure{
		Columns: 3, Note: "The linear model against the conic one. Costs are relative to that of the conic model's exact plan.",
		Panels: []plots.Panel{
			bars("Model's own cost (%)", modelPair.claimedPct), bars("Exact plan's cost (%)", modelPair.exactPct),
			bars("Largest change of an LMP ($/MWh)", modelPair.lmpChange),
		},
	}))
	if len(rankFinding) > 0 {
		return sec.and(tableSection("", "models-ranks", ranks, nil))
	}
	return sec
}

func modelCosts(s *study.Study, pairs []modelPair) table.Table {
	t := table.Table{Title: "Costs and prices under the two feeder models", Notes: []string{
		"From each case's cheapest run. A model's own cost is its optimum. The exact cost is that of its plan, made to hold in the exact equations.",
		"Limits broken: by the linear model's own plan, in an AC power flow. The LMP change is the largest between the models' own prices, over the transmission buses and hours.",
	}}
	for _, p := range pairs {
		row := s.CaseFields(p.conic.Case.Swept, modelKey)
		for _, r := range []*study.Run{p.conic, p.linear} {
			key, head := modelOf(r), cell.Capital(modelOf(r))
			row = append(row, table.Col(key+"_cost", head+"\nown ($)", cell.Number(cell.Value(r.Outcome.SystemCost), cell.Whole).Marked(r.OpenMark())),
				table.Number(key+"_exact_cost", head+"\nexact ($)", cell.Value(r.Outcome.ACFeasibleCost), cell.Whole),
				table.Number(key+"_savings_pct", head+"\nsaving (%)", cell.Value(r.Outcome.SystemSavingsPct), cell.TwoDecimals))
		}
		t.Rows = append(t.Rows, append(row,
			table.Col("limits_broken", "Limits\nbroken", cell.Count(cmp.Or(p.linear.Outcome.ModelError, &result.ModelError{}).LimitsBroken)),
			table.Number("lmp_change", "LMP change\n($/MWh)", p.lmpChange(), cell.TwoDecimals)))
	}
	t.Notes = append(t.Notes, openNotes(seq.FlatMap(pairs, func(p modelPair) []*study.Run { return []*study.Run{p.conic, p.linear} }))...)
	return t
}

// modelRanks ranks the methods under each model. There is no finding if none has a rival.
func modelRanks(s *study.Study, pairs []modelPair) (t table.Table, finding []string) {
	target := study.CommonTarget(s.Runs)
	labels := seq.Filter(s.Labels, func(label string) bool { return !s.Joint(label) && !s.Idle(label) })
	ranked := func(run func(modelPair) *study.Run) []*summary {
		cases := seq.Map(pairs, func(p modelPair) *study.Case { return run(p).Case })
		all := seq.Map(labels, func(label string) *summary { return summarise(label, cases, target) })
		for _, class := range byClass(s, all) {
			rank(class, func(m *summary) []float64 { return m.criteria(s.Rounds) })
		}
		return all
	}
	conic, linear := ranked(func(p modelPair) *study.Run { return p.conic }), ranked(func(p modelPair) *study.Run { return p.linear })
	t = table.Table{Title: "Ranks under the two feeder models " + atTarget(target), Notes: append([]string{
		"Methods are ranked within each access class by the cases that reach the target, then by mean gap and " + s.Rounds.Name + ", which are sums over the cases."}, s.Notes()...)}
	fields := func(model string, m *summary) table.Row {
		head := cell.Capital(model) + "\n"
		return table.Row{
			table.Number(model+"_rank", head+"rank", m.rank, cell.Whole),
			table.Col(model+"_reached", head+"reached", cell.Count(m.reached).Marked(fmt.Sprint("/", m.cases))),
			table.Number(model+"_floored_gap", head+"mean gap", m.meanGap, cell.Scientific),
			table.Number(model+"_"+s.Rounds.Key, head+s.Rounds.Name, m.effort(s.Rounds), cell.Whole),
		}
	}
	byRank := func(class []*summary) []*summary {
		return seq.SortedBy(class, func(m *summary) float64 { return m.rank })
	}
	var moved []string
	for _, m := range seq.FlatMap(byClass(s, conic), byRank) {
		other := linear[slices.Index(labels, m.label)]
		t.Rows = append(t.Rows, slices.Concat(table.Row{s.AccessField(m.label)}, s.MethodFields(m.label), fields(conicModel, m), fields(linearModel, other)))
		moved = append(moved, seq.When(m.rank != other.rank, fmt.Sprintf("%s from %.0f to %.0f", m.label, m.rank, other.rank))...)
	}
	text := seq.If(len(moved) == 0, "The methods rank alike under both models.", "Under the linear model these ranks change: "+cell.List(moved, 8)+".")
	return t, seq.When(len(byClass(s, conic)) < len(labels), text)
}
