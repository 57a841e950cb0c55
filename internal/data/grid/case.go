// Package grid describes transmission networks, feeders, and the cases that
// combine them. It holds data and topology, and no optimisation.
package grid

// Case is a coordination problem with every setting applied. Nothing modifies
// a Case once it is built, so runs may share it.
type Case struct {
	Name string

	// Transmission has its loads and limits scaled. The loads that DSOs replace
	// are taken out, and under linear costs a unit has only its Price.
	Transmission *Transmission

	// Curves holds the cost of each running unit as the model sees it: convex,
	// finite, with MW strictly rising from the unit's minimum to its maximum.
	// A unit whose minimum is its maximum has a single point. Curve gives it in a step.
	Curves [][]CostPoint

	// CutMW is the units' capacity that was cut off because nothing could use it. It
	// serves messages only, and may be +Inf.
	CutMW float64

	DSOs []DSO

	// Load has the factor on the loads in each step. It is {1} for a single period
	// without scenarios. All of a case's series are by step.
	Load []float64

	// Scenarios is nil if all is known in advance. Otherwise the on/off decisions are the
	// same in each.
	Scenarios []Scenario

	// If ImbalancePrice is positive, every transmission bus may be short or long at that
	// price, in $/MWh. It is so under scenarios.
	ImbalancePrice float64

	Trials Trials

	// AllOn fixes every unit on.
	AllOn bool

	// NetCoupling drops the links (25)-(26) and keeps the bus balance alone.
	NetCoupling bool

	// DSOReserve lets the DSOs hold part of the reserve, which the case then requires.
	DSOReserve bool

	Channel Channel

	// Baseline is the scheme that savings are measured from, or empty for passive DSOs. It
	// is no part of the problem.
	Baseline string

	// Warnings names what the sources hold and the model leaves out.
	Warnings []string
}

// LoadMW returns the transmission load at a factor of 1, with what the DSOs replace.
func (c *Case) LoadMW() float64 {
	load := 0.0
	for _, b := range c.Transmission.Buses {
		load += b.LoadMW
	}
	for _, d := range c.DSOs {
		load += d.ReplacedMW
	}
	return load
}

// DSO is a distribution operator: copies of one feeder in parallel at a
// transmission bus for each root. Several DSOs, or roots, may share a bus.
type DSO struct {
	Bus    int     // index into Transmission.Buses
	Feeder *Feeder // shared by the DSOs that have the same data

	// OtherBuses has the bus of each of the feeder's OtherRoots. Read them all through Buses.
	OtherBuses []int

	// ReplacedMW is the transmission load that the DSO stands in for. The
	// transmission bus no longer has it.
	ReplacedMW float64

	// Copies is the number of parallel feeders, if the settings give it. If it is zero, the
	// number is ReplacedMW over the feeder's passive import, or one if that is zero too.
	Copies float64
}

// Sized reports whether the DSO's number of copies follows from its feeder's import.
func (d DSO) Sized() bool { return d.Copies == 0 && d.ReplacedMW != 0 }

// acLineSize is how many buses of a DC network take as long to solve as an AC line.
const acLineSize = 5

// TransmissionSize returns the number of buses and units, summed over the steps. The
// lines of an AC network count too.
func (c *Case) TransmissionSize() int {
	t := c.Transmission
	size := len(t.Buses) + len(t.Units)
	if t.AC {
		size += acLineSize * len(t.Lines)
	}
	return size * c.Steps()
}

// FeederSize returns the number of buses in the feeders' models, summed over the steps.
func (c *Case) FeederSize() int {
	buses := 0
	for _, d := range c.DSOs {
		buses += d.Feeder.ModelBuses()
	}
	return buses * c.Steps()
}
