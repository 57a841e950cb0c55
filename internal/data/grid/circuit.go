package grid

import (
	"fmt"
	"math"
)

// Circuit is a three-phase network that OpenDSS solves, and the convex model
// that stands for it in the optimisation.
type Circuit struct {
	Script Script
	Buses  []CircuitBus // as in the feeder; the source's comes first
	Nodes  []Node       // the voltages that have limits

	// ImportMW is the import in the base state at full load, and LoadMW the sum
	// of the nominal loads.
	ImportMW, LoadMW float64

	SourcePU float64 // the source's voltage as the script sets it

	// The model. A vector u has an entry for each injection, in MW or Mvar.
	Injections []Injection
	Hours      []CircuitHour // by step
}

// A plan is right if OpenDSS, at its set-points, imports what the plan says to
// within ImportTolerance of the circuit's size, and keeps every node within
// VoltageTolerance, in per unit, of its limits.
const (
	ImportTolerance  = 0.003
	VoltageTolerance = 0.002

	// ReactiveTolerance is ImportTolerance for the reactive import, behind a substation.
	// The model has one term for all losses, which fits the reactive ones less well.
	ReactiveTolerance = 0.01
)

// SizeMW returns the power that errors are relative to: the base import, unless
// the circuit's own generators cancel most of its load or it has none.
func (c *Circuit) SizeMW() float64 {
	return max(math.Abs(c.ImportMW), c.LoadMW/2, 1e-3)
}

// BusName returns the name or number that a bus has in the feeder's source.
func (f *Feeder) BusName(bus int) string {
	if f.Circuit != nil {
		return f.Circuit.Buses[bus].Name
	}
	return fmt.Sprint(f.Buses[bus].ID)
}

// ModelBuses returns the size of the feeder's model, in the buses of a radial one.
// A circuit's holds little but its units.
func (f *Feeder) ModelBuses() int {
	if f.Circuit != nil {
		return 1 + len(f.Circuit.Injections) + len(f.Circuit.Nodes)/200
	}
	return len(f.Buses)
}

// Script is the commands that make a circuit, with all that they read. Running
// it needs none of the user's files.
type Script struct {
	Commands []Command
	Data     map[string][]byte // by the file name that the commands use
}

// Command is a line for OpenDSS, and the file and line that it stems from.
type Command struct{ Text, Place string }

// CircuitBus is a bus of a circuit.
type CircuitBus struct {
	Name   string
	BaseKV float64 // line to neutral; zero if the script gives it none
	Phases []int   // those of the nodes 1, 2 and 3 that are live

	// Pairs are the nodes between which added units are connected: each phase and
	// the neutral or the ground, which is node 0, or else each two phases.
	Pairs [][2]int

	// Ungrounded marks a bus whose voltages to ground mean little, as on a delta.
	// Its limits hold across its Pairs.
	Ungrounded bool
}

// Node is a voltage at a bus, from a phase to the ground, the neutral or another phase.
type Node struct {
	Bus  int
	Pair [2]int
}

// NodeName names a node as OpenDSS would: 675.1, or 701.1.2 between two phases.
func (c *Circuit) NodeName(node int) string {
	n := c.Nodes[node]
	if n.Pair[1] == 0 {
		return fmt.Sprintf("%s.%d", c.Buses[n.Bus].Name, n.Pair[0])
	}
	return fmt.Sprintf("%s.%d.%d", c.Buses[n.Bus].Name, n.Pair[0], n.Pair[1])
}

// Injection is the active or reactive power of all the added units at a bus.
type Injection struct {
	Bus      int
	Reactive bool

	// Source marks the entry that is no power, but what a substation adds to the squared
	// voltage of the source, in per unit.
	Source bool
}

// CircuitHour is the convex model of a circuit in one step:
//
//	import = ImportMW + Slope·u + loss
//	‖Curvature·u‖² ≤ loss ≤ MaxLossMW
//
// within the Limits. It is exact in the base state, where u and the loss are zero.
type CircuitHour struct {
	ImportMW  float64
	Slope     []float64
	Curvature [][]float64 // by row
	MaxLossMW float64     // above the curvature's term for all u, so it cuts off no power flow
	Limits    []Limit

	// Doubts are the signs that the model is wrong which no plan would show, such
	// as a unit that it holds back without cause.
	Doubts []string

	// The voltage of node k is V[k] + VSlope[k]·u + VLoss[k]·‖Curvature·u‖², in
	// per unit. That is for reports: near a limit, Limits are more exact.
	V, VLoss []float64
	VSlope   [][]float64

	// Behind a substation, the reactive import is ImportMvar + MvarSlope·u + MvarLoss·loss.
	ImportMvar, MvarLoss float64
	MvarSlope            []float64
}

// Limit is the constraint Min ≤ Offset + Slope·u ≤ Max, of which one side is
// infinite. The middle is a node's voltage, in per unit, near that limit.
type Limit struct {
	Node             int // or NoNode
	Min, Max, Offset float64
	Slope            []float64
}

// NoNode is the node of a limit beyond which OpenDSS finds no power flow.
const NoNode = -1

// Inject returns the vector u for so many MW and Mvar at each bus, and a voltage of the source.
func (c *Circuit) Inject(mw, mvar []float64, sourceV float64) []float64 {
	u := make([]float64, len(c.Injections))
	for i, in := range c.Injections {
		switch {
		case in.Reactive:
			u[i] = mvar[in.Bus]
		case in.Source:
			u[i] = sourceV*sourceV - c.SourcePU*c.SourcePU
		default:
			u[i] = mw[in.Bus]
		}
	}
	return u
}
