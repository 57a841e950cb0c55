package feeder

import (
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/solver"
)

// flexibleLoads draw u − d beyond their buses' loads, and their lead S is the sum of that so far.
// They hold no reserve, since what they gave would have to be made up for.
type flexibleLoads struct{ plain }

var (
	upMW    = &quantity{name: "flexup", scheduled: true, field: func(s *grid.FeederState) *[]float64 { return &s.UpMW }}
	downMW  = &quantity{name: "flexdown", scheduled: true, field: func(s *grid.FeederState) *[]float64 { return &s.DownMW }}
	leadMWh = &quantity{name: "flexlead"} // which a state does without, as it is a sum
)

func (flexibleLoads) quantities() []*quantity { return []*quantity{upMW, downMW} }

func (flexibleLoads) add(at site) {
	for _, x := range at.Flexible {
		if at.op.called {
			at.share() // u
			at.share() // d
			continue
		}
		var up, down float64
		if !at.cond.Passive && at.cond.canShift() {
			up, down = x.UpMW[at.step.Index], x.DownMW[at.step.Index]
		}
		at.addPort(upMW, x.Bus, -1, 0, up)
		at.charge(at.addPort(downMW, x.Bus, 1, 0, down), x.Price, 0)
	}
}

func (flexibleLoads) tie(p *solver.Program, fd *Model) {
	for t := 0; t < len(fd.Hours) && fd.cond.tiesSteps(); t++ {
		at := fd.site(p, &fd.Hours[t].Operation, t)
		p.Labels.Step(t, "")
		for i, x := range fd.Flexible {
			behind, ahead := x.BehindMWh[at.step.Index], x.AheadMWh[at.step.Index]
			if at.isLast() {
				behind, ahead = 0, 0
			}
			change := []solver.Term{term(at.addVar(leadMWh, -behind, ahead), 1), term(at.op.vars[upMW][i], -1), term(at.op.vars[downMW][i], 1)}
			if at.step.Hour > 0 {
				change = append(change, term(fd.before(t).vars[leadMWh][i], -1))
			}
			p.Label("shift", i)
			p.AddRow(0, 0, change...)
		}
	}
}

func (k flexibleLoads) hold(at site, s Setting) {
	if at.cond.Slice {
		at.fix(s, k.quantities()...)
	}
}

func (flexibleLoads) uncoordinate(f *grid.Feeder) { f.Flexible = nil }
