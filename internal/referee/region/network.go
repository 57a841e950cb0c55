package region

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/check/powerflow"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/model/feeder"
	"github.com/tdbench/tdbench/internal/opendss"
)

const (
	// An excess over a limit is in sizes of the feeder, and 1 pu of voltage counts as voltageWeight of them.
	voltageWeight = 10

	// A limit is kept if its excess is at most tolerance, and binds from -binding on.
	tolerance, binding = 1e-6, 2e-3

	// Slopes come from steps of so much of a control's scale. OpenDSS's power flows are less exact.
	balancedProbe, circuitProbe = 1e-5, 5e-3
)

// network is a feeder in one step, as a function of its controls. Those are each unit's MW, then
// each unit's Mvar, each root's voltage, and each regulator's ratio.
type network struct {
	*grid.Feeder
	regulators []int // branches

	controls []span
	scales   []float64 // by control: a change that matters about as much as the feeder's load
	probe    float64

	size, costScale float64 // in MVA, and in $/h

	// flow enters a power flow in a state that has its controls. It may ask for the names of the limits.
	flow  func(s *state) error
	close func()
}

type span struct{ lo, hi float64 }

// state is a power flow.
type state struct {
	controls []float64
	mva      complex128 // imported
	excess   []float64  // by limit; negative where there is room
	cost     float64

	names []string // of the limits, unless it is nil

	probes []*state // by control, once slopes have been needed: the state a little way off
}

func (s *state) keepsLimits() bool { return len(s.excess) == 0 || floats.Max(s.excess) <= tolerance }

// limit enters an excess. Most states need no names, which would take longer than the power flow.
func (s *state) limit(excess float64, name func() string) {
	s.excess = append(s.excess, excess)
	if s.names != nil {
		s.names = append(s.names, name())
	}
}

func newNetwork(ctx context.Context, c *grid.Case, f *grid.Feeder, step int) (*network, error) {
	n := &network{Feeder: f, size: feeder.Base(f), probe: balancedProbe, close: func() {}}
	add := func(lo, hi, scale float64) {
		n.controls, n.scales = append(n.controls, span{lo, hi}), append(n.scales, min(hi-lo, scale))
	}
	n.costScale = n.size
	for _, g := range f.DG {
		add(g.PMinMW, g.PMaxMW, n.size)
		n.costScale = max(n.costScale, n.size*math.Abs(g.Price))
	}
	for _, g := range f.DG {
		add(g.QMinMvar, g.QMaxMvar, n.size)
	}
	for _, root := range f.Roots() {
		lo, hi := f.BandAt(root.Bus, step)
		switch {
		case root.Substation != nil:
			least, most := root.Substation.Reach()
			lo, hi = min(max(lo, least), most), max(min(hi, most), least)
		case f.Circuit != nil:
			lo, hi = f.Circuit.SourcePU, f.Circuit.SourcePU
		}
		add(lo, hi, 1.0/voltageWeight)
	}
	for l, br := range f.Branches {
		if br.RatioMin != br.RatioMax {
			n.regulators = append(n.regulators, l)
			add(br.RatioMin, br.RatioMax, 1.0/voltageWeight)
		}
	}
	if f.Circuit == nil {
		n.flow = func(s *state) error { return n.balancedFlow(c, step, s) }
		return n, nil
	}
	engine, err := opendss.Start(ctx, f.Circuit, c.FeederLoad(f)[step])
	if err != nil {
		return nil, fmt.Errorf("running feeder %s in OpenDSS: %w", f.Name, err)
	}
	n.flow, n.close, n.probe = func(s *state) error { return n.circuitFlow(ctx, engine, s) }, engine.Close, circuitProbe
	return n, nil
}

// split returns the four kinds of control.
func (n *network) split(controls []float64) (mw, mvar, rootV, ratios []float64) {
	units, roots := len(n.DG), 1+len(n.OtherRoots)
	return controls[:units], controls[units : 2*units], controls[2*units:][:roots], controls[2*units+roots:]
}

// idle returns the controls with the units as near to idle as they go, and the others in the middle.
func (n *network) idle() []float64 {
	var controls []float64
	for _, c := range n.controls {
		controls = append(controls, (c.lo+c.hi)/2)
	}
	mw, mvar, _, _ := n.split(controls)
	for i, g := range n.DG {
		mw[i], mvar[i] = g.PassiveMW(), g.IdleMvar()
	}
	return controls
}

// errNoFlow is the error for controls without a power flow.
var errNoFlow = errors.New("no power flow")

func (n *network) injections(controls []float64) (mw, mvar []float64) {
	mw, mvar = make([]float64, len(n.Buses)), make([]float64, len(n.Buses))
	unitMW, unitMvar, _, _ := n.split(controls)
	for i, g := range n.DG {
		mw[g.Bus] += unitMW[i]
		mvar[g.Bus] += unitMvar[i]
	}
	return mw, mvar
}

func (n *network) balancedFlow(c *grid.Case, step int, s *state) error {
	_, _, rootV, ratios := n.split(s.controls)
	op := powerflow.Operation{RootV: rootV[0], Ratio: make([]float64, len(n.Branches))}
	for _, v := range rootV[1:] {
		op.OtherRoots = append(op.OtherRoots, complex(v, 0))
	}
	for l, br := range n.Branches {
		op.Ratio[l] = br.RatioMin
	}
	for k, l := range n.regulators {
		op.Ratio[l] = ratios[k]
	}
	op.InjectMW, op.InjectMvar = n.injections(s.controls)
	op.Draw(c, n.Feeder, step)
	flow, err := powerflow.Solve(n.Feeder, op)
	if errors.Is(err, powerflow.ErrDiverged) {
		return errNoFlow
	} else if err != nil {
		return err
	}
	s.mva = complex(flow.ImportMW, flow.ImportMvar)
	n.interfaces(s, flow.Roots...)
	for b, v := range flow.V {
		if n.RootAt(b) < 0 {
			lo, hi := n.BandAt(b, step)
			s.voltage(v, lo, hi, func() string { return "bus " + n.BusName(b) })
		}
	}
	for l, br := range n.Branches {
		name := func() string { return fmt.Sprintf("rating of branch %s-%s", n.BusName(br.From), n.BusName(br.To)) }
		if !math.IsInf(br.LimitMVA, 1) {
			s.limit((flow.MVA[l]-br.LimitMVA)/n.size, name)
		}
		if br.CurrentMVA > 0 {
			s.limit((flow.CurrentMVA[l]-br.CurrentMVA)/n.size, name)
		}
	}
	return nil
}

func (n *network) circuitFlow(ctx context.Context, engine *opendss.Engine, s *state) error {
	c := n.Circuit
	mw, mvar := n.injections(s.controls)
	_, _, rootV, _ := n.split(s.controls)
	flow, err := engine.Solve(ctx, c.Inject(mw, mvar, rootV[0]))
	if errors.Is(err, opendss.ErrDiverged) || flow.Misinjection != "" {
		return errNoFlow
	} else if err != nil {
		return err
	}
	s.mva = complex(flow.ImportMW, flow.ImportMvar)
	n.interfaces(s, grid.RootState{ImportMW: flow.ImportMW, ImportMvar: flow.ImportMvar})
	for k, v := range flow.V {
		lo, hi := n.BandAround(c.Nodes[k].Bus, engine.Base.V[k])
		s.voltage(v, lo, hi, func() string { return "node " + c.NodeName(k) })
	}
	return nil
}

func (s *state) voltage(v, lo, hi float64, place func() string) {
	s.limit(voltageWeight*(lo-v), func() string { return "low voltage at " + place() })
	s.limit(voltageWeight*(v-hi), func() string { return "high voltage at " + place() })
}

func (n *network) interfaces(s *state, drawn ...grid.RootState) {
	name := func() string { return "interface" }
	for r, root := range n.Roots() {
		s.limit((math.Abs(drawn[r].ImportMW)-root.InterfaceMW)/n.size, name)
		if root.Substation != nil {
			s.limit((math.Abs(drawn[r].ImportMvar)-root.InterfaceMW)/n.size, name)
		}
	}
}

func (n *network) describe(s *state) result.RegionPoint {
	p := result.RegionPoint{Import: importOf(s.mva), Cost: s.cost, Limit: "equipment"}
	p.MW, p.Mvar, p.RootV, p.Ratios = n.split(slices.Clone(s.controls))
	named := state{controls: s.controls, names: []string{}}
	if n.flow(&named) == nil {
		// Of several that bind alike the first is named, so that neighbouring points agree.
		least := max(-binding, floats.Max(named.excess)-binding/10)
		if k := slices.IndexFunc(named.excess, func(e float64) bool { return e > least }); k >= 0 {
			p.Limit = named.names[k]
		}
	}
	return p
}
