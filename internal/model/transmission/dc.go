package transmission

import (
	"math"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
	"github.com/tdbench/tdbench/methods"
)

// angleUnits make a radian. With them a line's flow in MW is its angle over its reactance on a base
// of 100 MVA. On the source's own base, which may be 1 MVA, the rows would be badly scaled.
const angleUnits = 100

// dc is the DC approximation of the network, (17)-(20).
type dc struct {
	*Part

	// By step.
	angle [][]int
	limit [][]int // rows, by line; absent if it has none
}

func (tr *dc) add(t int, supply []solver.Expr) ([]solver.Expr, []int) {
	c, p := tr.sys.Case, tr.p
	net := c.Transmission
	angle := make([]int, len(net.Buses))
	for b, bus := range net.Buses {
		if bus.Reference {
			angle[b] = p.AddVar(0, 0, 0)
		} else {
			angle[b] = p.AddVar(-inf, inf, 0)
		}
	}
	flow, limit := make([]solver.Expr, len(net.Lines)), make([]int, len(net.Lines))
	for l, line := range net.Lines {
		p.Label("line", l)
		flow[l], limit[l] = tr.addLine(line, angle[line.From], angle[line.To])
		supply[line.From].Add(-1, flow[l])
		supply[line.To].Add(1, flow[l])
	}
	balance, imports := make([]int, len(net.Buses)), tr.byBus(tr.linksOf(t, methods.Balance))
	for b, bus := range net.Buses {
		load, _ := c.BusLoad(b, t)
		demand := load + bus.ShuntMW - supply[b].Const
		p.Label("balance", b)
		balance[b] = tr.addRow(demand, demand, supply[b].Terms, -1, imports[b]) // (19)-(20)
	}
	for _, i := range tr.linksOf(t, methods.Angle) {
		l := tr.sys.Links[i]
		d := c.DSOs[l.DSO]
		first := d.Buses()[d.Feeder.FirstRoot(l.Root)]
		p.Label("angle_d", l.DSO)
		tr.addRow(0, 0, []solver.Term{term(angle[tr.busOf(i)], 1), term(angle[first], -1)}, -angleUnits, []int{i})
	}
	if tr.lean {
		var n solver.Network
		for b, bus := range net.Buses {
			if !bus.Reference {
				n.Vars, n.Rows = append(n.Vars, angle[b]), append(n.Rows, balance[b])
			}
		}
		if n.Vars != nil {
			p.Networks = append(p.Networks, n)
		}
	}
	tr.angle, tr.limit = append(tr.angle, angle), append(tr.limit, limit)
	return flow, balance
}

// addLine adds a line's limits (18) and returns its flow (17) and the row that
// limits it, if one does.
func (tr *dc) addLine(line grid.Line, from, to int) (flow solver.Expr, row int) {
	p, x := tr.p, line.X*(angleUnits/tr.sys.Case.Transmission.BaseMVA)
	shift := line.ShiftRad * angleUnits
	lo, hi := line.AngleMinRad*angleUnits, line.AngleMaxRad*angleUnits
	if x == 0 {
		p.AddRow(shift, shift, term(from, 1), term(to, -1))
		if shift < lo || shift > hi {
			p.AddRow(lo, hi, term(from, 1), term(to, -1))
		}
		return solver.Expr{Terms: []solver.Term{term(p.AddVar(-line.LimitMW, line.LimitMW, 0), 1)}}, solver.Absent
	}
	// Both limits bound the angle difference. The row is scaled to MW so that
	// the solvers' tolerances mean the same on every line.
	b := 1 / math.Abs(x)
	lo, hi = max(lo*b, shift*b-line.LimitMW), min(hi*b, shift*b+line.LimitMW)
	row = solver.Absent
	switch {
	case lo > hi: // two rows, since no solver need accept an empty range
		p.AddRow(lo, inf, term(from, b), term(to, -b))
		p.AddRow(-inf, hi, term(from, b), term(to, -b))
	case lo > -inf || hi < inf:
		row = p.AddRow(lo, hi, term(from, b), term(to, -b))
		// Each limit found late restarts a search, which over several periods
		// costs more than the slack ones do.
		p.Rows[row].Lazy = tr.sys.Case.Periods() == 1 || tr.lean
	}
	return solver.Expr{Const: -shift / x, Terms: []solver.Term{term(from, 1/x), term(to, -1/x)}}, row
}

func (*dc) alike(classes [][]int) [][]int { return classes }

func (*dc) byHour() [][]int { return nil }

func (*dc) exact(*solver.Nonconvex) {}

func (tr *dc) state(t int, x []float64, s *grid.TransmissionState) {
	s.AngleRad = solver.Pick(x, tr.angle[t], 1.0/angleUnits)
}

func (tr *dc) prices(t int, sol solver.Solution, scale float64, prices *Prices) {
	lines := make([]float64, len(tr.limit[t]))
	for l, row := range tr.limit[t] {
		if row != solver.Absent {
			lines[l] = scale * math.Abs(sol.RowDual[row])
		} else if flow := tr.flow[t][l].Terms; len(flow) == 1 {
			lines[l] = scale * math.Abs(sol.VarDual[flow[0].Var])
		}
	}
	prices.Lines = append(prices.Lines, lines)
}

func (tr *dc) name(names solver.Names) {
	for t, angles := range tr.angle {
		for b, angle := range angles {
			names.Set(angle, "angle%d_t%d", b+1, t+1)
		}
	}
}
