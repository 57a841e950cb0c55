package opendss

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/data/grid"
)

// describe solves the base state at full load, and fills in the source.
func (r *reader) describe() error {
	r.warnOfOverrides()
	if err := r.supplyBases(); err != nil {
		return err
	}
	loadMult := c.loadMult()
	if err := r.solveBase(); err != nil {
		return err
	}
	r.ImportMW = real(sourceMVA())
	if c.firstSource() > 0 {
		r.SourcePU = c.sourcePU()
	}
	w := traceWiring()
	r.NodeCount, r.Branches = len(w.nodes), w.branches
	if err := r.checkSources(w); err != nil {
		return err
	}
	if err := r.findNodes(w); err != nil {
		return err
	}
	r.sumLoads(w, loadMult)
	for _, class := range []string{"generator", "pvsystem", "storage"} {
		each(class, func() { r.Generators++ })
	}
	if r.Generators > 0 {
		r.warnf("its own generators, PV and storage (%d in all) run as the script sets them, in every period and at no cost", r.Generators)
	}
	return lastError()
}

// warnOfOverrides names the script's options that a base state does not follow.
func (r *reader) warnOfOverrides() {
	const admittance = 2
	if c.loadModel() == admittance {
		r.warnf("LoadModel=Admittance is left out, since the added units need a power flow; for loads of constant impedance, write BatchEdit Load..* Model=2")
	}
	if mode := c.controlMode(); mode != controlsOff && mode != controlsStatic {
		r.warnf("its ControlMode is replaced by Static: a period has no clock, so the controls act until they come to rest")
	}
}

// supplyBases gives the buses their base voltages if the script gave none any.
func (r *reader) supplyBases() error {
	for b := range c.busCount() {
		c.selectBus(b)
		if c.baseKV() > 0 {
			return nil
		}
	}
	if err := r.solve("calcvoltagebases"); err != nil || r.hasBases {
		return err
	}
	bases := fmt.Sprintf("%.5g", traceWiring().ratings())
	r.warnf("it sets no base voltages, so they are the ratings of its source and transformers, %s kV; Set VoltageBases gives others", bases)
	if err := r.run("set voltagebases=" + bases); err != nil {
		return err
	}
	return r.solve("calcvoltagebases")
}

func (r *reader) solveBase() error {
	controls, script := c.controlMode(), c.tolerance()
	restless, err := new(flows).solveBase(1)
	if errors.Is(err, ErrDiverged) {
		if tie, _ := traceWiring().ties(); tie != nil {
			c.setControlMode(controls)
			c.setTolerance(script)
			if err = r.runAll(tie); err == nil {
				restless, err = new(flows).solveBase(1)
			}
		}
	}
	if errors.Is(err, ErrDiverged) {
		return fmt.Errorf("%w; the load may be more than the circuit can carry, or a kV or an impedance may be in the wrong unit", err)
	}
	if restless {
		r.warnf("%s", Restless)
	}
	return err
}

// checkSources looks for what leaves a source without voltage, or miscounts its power.
func (r *reader) checkSources(w wiring) error {
	alive, mismatch := slices.ContainsFunc(w.nodes, w.live), ""
	for more := c.firstSource(); more > 0; more = c.nextSource() {
		if phasesPerPhase() > 1 && c.phases() > 1 {
			return fmt.Errorf("CktModel=Positive triples every power, but %s has %d phases; remove the option, or convert the circuit with MakePosSeq", c.name(), c.phases())
		}
		if hz := c.sourceHz(); math.Abs(hz-c.solutionHz()) > 1e-3 && mismatch == "" {
			mismatch = fmt.Sprintf("%s is at %g Hz and the solution at %g Hz", c.name(), hz, c.solutionHz())
			if !alive {
				wanted := hz
				if hz == defaultHz { // so it is the solution's that the script chose
					wanted = c.solutionHz()
				}
				return fmt.Errorf("every voltage is zero, since %s; put Set DefaultBaseFrequency=%g before New Circuit, and give no other frequency", mismatch, wanted)
			}
			r.warnf("%s, so that source is a short circuit; give it the same frequency", mismatch)
		}
	}
	if !alive {
		return fmt.Errorf("no node has more than %d V: the source is disabled or open, or its pu or basekv is zero", liveVolts)
	}
	return nil
}

// defaultHz is the engine's frequency unless a script sets another.
const defaultHz = 60

func (r *reader) sumLoads(w wiring, loadMult float64) {
	r.Loads = make([]complex128, len(r.Buses))
	var cut []string
	cutMW := 0.0
	for _, l := range w.loads {
		factor := phasesPerPhase()
		if !l.fixed {
			factor *= loadMult
		}
		b, nominal, share := l.buses[0], complex(factor, 0)*l.mva, w.served(l)
		r.Loads[b] += complex(share, 0) * nominal
		r.LoadMW += share * real(nominal)
		if share < 1 {
			cut, cutMW = append(cut, l.name+" at bus "+w.buses[b]), cutMW+(1-share)*real(nominal)
		}
	}
	if cut != nil {
		r.warnf("%.4g MW of load has no supply, and is left out: %s", cutMW, some("load", cut))
	}
}

// some lists the first few names of a kind of thing.
func some(kind string, names []string) string {
	const shown = 5
	text := kind + " " + strings.Join(names[:min(shown, len(names))], ", "+kind+" ")
	if len(names) > shown {
		text += fmt.Sprintf(" and %d more", len(names)-shown)
	}
	return text
}

// findNodes describes the buses, and lists the voltages that get limits.
func (r *reader) findNodes(w wiring) error {
	nodes := make([][]node, len(w.buses))
	for _, n := range w.nodes {
		nodes[n.bus] = append(nodes[n.bus], n)
	}
	var limited []grid.Node
	var dead, baseless []string
	for b := range w.buses {
		bus, pairs := w.describeBus(b, nodes[b])
		c.selectBus(int32(b))
		bus.BaseKV = c.baseKV()
		r.Buses = append(r.Buses, bus)
		switch {
		case !slices.ContainsFunc(nodes[b], func(n node) bool { return w.live(n) || w.wires[n].neutral || w.wires[n].earthed }):
			dead = append(dead, bus.Name)
		case bus.BaseKV > 0:
			for _, pair := range pairs {
				limited = append(limited, grid.Node{Bus: b, Pair: pair})
			}
		case pairs != nil:
			baseless = append(baseless, bus.Name)
		}
	}
	r.Nodes = limited
	if limited == nil {
		return errors.New("no live bus has a base voltage; end the script with Set VoltageBases=[...] and CalcVoltageBases")
	}
	engineBuses := slices.Clone(r.Buses)
	r.correctBases(w, nodes)
	r.VMinPU = math.Inf(1)
	for _, n := range r.Nodes {
		bus := r.Buses[n.Bus]
		r.V = append(r.V, w.across(n.Bus, n.Pair)/baseVolts(bus, n.Pair))
		if betweenPhases(bus, n.Pair) { // a corrected base is not meant for voltages to ground
			bus = engineBuses[n.Bus]
		}
		for _, phase := range bus.Phases {
			r.VMinPU = min(r.VMinPU, w.across(n.Bus, [2]int{phase, 0})/(1e3*bus.BaseKV))
		}
	}
	if dead != nil {
		r.warnf("no path leads from the source to %s", some("bus", dead))
	}
	if baseless != nil {
		r.warnf("bus %s has no base voltage, and so no limits (%d such buses); put CalcVoltageBases after the last element", baseless[0], len(baseless))
	}
	return nil
}

// correctBases replaces the base voltages that are those of another level. The engine
// goes by the voltage to ground of a bus's first node, be that a neutral, a dead
// wire or a corner of a delta, and picks from the script's list, be it complete or not.
func (r *reader) correctBases(w wiring, nodes [][]node) {
	type level struct {
		*zone
		betweenPhases bool
	}
	levelOf := func(n grid.Node) level { return level{w.zones[n.Bus], betweenPhases(r.Buses[n.Bus], n.Pair)} }
	highest := map[level]float64{} // as kV between phases
	for _, n := range r.Nodes {
		l, kV := levelOf(n), w.across(n.Bus, n.Pair)/1e3
		if !l.betweenPhases {
			kV *= math.Sqrt(3)
		}
		highest[l] = max(highest[l], kV)
	}
	bases := numbers(c.voltageBases, c.freeFloats)
	var changed []string
	for _, n := range r.Nodes {
		l, bus := levelOf(n), &r.Buses[n.Bus]
		old, allowed := bus.BaseKV*math.Sqrt(3), farRatio
		if l.betweenPhases {
			allowed = nearRatio
		}
		if within(highest[l], old, allowed) && w.live(nodes[n.Bus][0]) {
			continue
		}
		if base := l.baseNear(highest[l], bases); base > 0 && !within(base, old, 1.001) {
			bus.BaseKV = base / math.Sqrt(3)
			changed = append(changed, fmt.Sprintf("%s (%.4g kV for %.4g)", bus.Name, base, old))
		}
	}
	if changed != nil {
		r.warnf("the base voltage that OpenDSS gave is that of another level, and is replaced at %s", some("bus", changed))
	}
}
