package transmission

import (
	"slices"

	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// Entry says that a priced link's value enters a row with a coefficient. That is all
// that the searches know of a link's kind.
type Entry struct {
	Row  int
	Coef float64
}

// Entry returns that of a priced link.
func (tr *Part) Entry(link int) Entry { return tr.entries[link] }

// addRow adds the row lo ≤ Σ terms + coef·Σ links ≤ hi, with the links in their own units.
func (tr *Part) addRow(lo, hi float64, terms []solver.Term, coef float64, links []int) int {
	row := solver.Expr{Terms: terms}
	for _, i := range links {
		tr.entries[i] = Entry{len(tr.p.Rows), coef / tr.sys.Links[i].Weight}
		row.Add(tr.entries[i].Coef, solver.Expr{Terms: tr.terms[i]})
	}
	return tr.p.AddRow(lo, hi, row.Terms...)
}

// linksOf returns the links of one kind in step t.
func (tr *Part) linksOf(t int, kind methods.LinkKind) []int {
	return slices.DeleteFunc(slices.Clone(tr.priced[t]), func(i int) bool { return tr.sys.Links[i].Kind != kind })
}

// busOf returns the bus of a link's root.
func (tr *Part) busOf(link int) int {
	l := tr.sys.Links[link]
	return tr.sys.Case.DSOs[l.DSO].Buses()[l.Root]
}

// byBus sorts links by that.
func (tr *Part) byBus(links []int) map[int][]int {
	byBus := map[int][]int{}
	for _, i := range links {
		bus := tr.busOf(i)
		byBus[bus] = append(byBus[bus], i)
	}
	return byBus
}

// LinkPrices returns what one more unit on each link would cost the TSO. A link
// that needs no price has zero.
func (tr *Part) LinkPrices(sol solver.Solution) []float64 {
	prices := make([]float64, len(tr.sys.Links))
	for _, i := range tr.sys.Priced {
		prices[i] = -tr.entries[i].Coef * sol.RowDual[tr.entries[i].Row]
	}
	return prices
}

// Prices are the duals of the TSO's constraints. All but Links are in $/MWh, whatever
// the scenario's probability.
type Prices struct {
	Links   []float64
	LMP     [][]float64 // by step and bus
	Lines   [][]float64 // by step and line: what one more MW of its limit would save
	Reserve []float64   // by step

	Reactive [][]float64 // by step and bus, in $/Mvarh, if the network is AC
}

// Prices reads the duals of a continuous solution.
func (tr *Part) Prices(sol solver.Solution) Prices {
	prices := Prices{Links: tr.LinkPrices(sol), Reserve: make([]float64, len(tr.reserve))}
	for t, rows := range tr.balance {
		scale := 1 / tr.sys.Case.Step(t).Probability
		if tr.reserve[t] != solver.Absent {
			prices.Reserve[t] = scale * sol.RowDual[tr.reserve[t]]
		}
		prices.LMP = append(prices.LMP, solver.Pick(sol.RowDual, rows, scale))
		tr.network.prices(t, sol, scale, &prices)
	}
	return prices
}
