package grid

// Feeder is a distribution network. Buses[0] is its first root, and every bus has a path
// to a root. If it is Radial, every bus comes after its parent, and Branches[i] runs from the
// parent to Buses[i+1]. Otherwise branches have any order and direction, and may be parallel.
// Equipment names a bus by its index in Buses.
type Feeder struct {
	Name      string
	BaseMVA   float64
	Buses     []FeederBus
	Branches  []Branch
	DG        []DG
	Batteries []Battery
	PV        []PV
	Flexible  []Flexible

	// InterfaceMW limits the exchange in both directions, (13)-(14). It is
	// finite and positive.
	InterfaceMW float64

	// RootReactive reports whether reactive power may cross the root, which
	// (12) forbids.
	RootReactive bool

	// Substation is set if the transmission network is AC.
	Substation *Substation

	// OtherRoots follow the first, whose data are above. Read them all through Roots.
	// If there are any, RootReactive is true.
	OtherRoots []Root

	// Linear asks for LinDistFlow, which has no losses, in place of the conic model.
	Linear bool

	// NoWorse moves a voltage limit that the base state breaks to the base state's
	// voltage, step by step. A balanced feeder's buses then have those voltages.
	// Read limits through BandAt or BandAround.
	NoWorse bool

	// Circuit is set for an OpenDSS feeder, which may have loops. Its Buses then
	// hold nominal loads and voltage limits, their IDs are their indices, and it
	// has no Branches.
	Circuit *Circuit

	// Load, unless it is nil, has the factor on the feeder's loads in each step
	// in place of the case's. Read it through Case.FeederLoad.
	Load []float64
}

// FeederBus is a distribution bus.
type FeederBus struct {
	ID               int // the number in the source file
	BaseKV           float64
	LoadMW, LoadMvar float64
	ShuntMW          float64 // drawn at 1 pu
	ShuntMvar        float64 // injected at 1 pu
	VMin, VMax       float64 // voltage magnitude, pu; finite

	// Series, unless it is nil, has the load in each step. Read loads through Case.FeederBusLoad.
	Series *LoadSeries

	// Under NoWorse, BaseV is the voltage without coordination in each step, and NominalV
	// that at the nominal loads. Zero means that there is no such power flow.
	BaseV    []float64
	NominalV float64
}

// Branch is a line, transformer or regulator.
// An ideal transformer at the sending end multiplies the voltage magnitude by
// a ratio between RatioMin and RatioMax, both 1 on a plain line. A π section
// follows it.
type Branch struct {
	From, To           int
	R, X               float64 // pu
	B                  float64 // total charging, pu
	LimitMVA           float64 // at either end, (6)-(7); +Inf if unlimited
	RatioMin, RatioMax float64

	// CurrentMVA, unless it is zero, rates the current at either end, as the MVA that it
	// carries at 1 pu: |S| ≤ CurrentMVA·|V|, with the charging current and the bus's voltage.
	CurrentMVA float64
}

// DG is a dispatchable distributed generator, (2)-(3). Its limits are finite.
type DG struct {
	ID                 string
	Bus                int
	PMinMW, PMaxMW     float64
	QMinMvar, QMaxMvar float64
	Price              float64 // $/MWh
	QuadraticCost      float64 // $/MW²h, not negative; an hour costs Price·p + QuadraticCost·p²

	// Commitment is nil unless the unit is on or off in each period. In a Case
	// such a unit has a PMinMW of zero, which is what it makes when off.
	Commitment *Commitment

	// Load marks a dispatchable load: a unit that its source lets only draw power.
	Load bool
}

// PassiveMW returns the unit's output without coordination. A dispatchable load
// is served in full, and any other unit stays as near to idle as it can.
func (g DG) PassiveMW() float64 {
	if g.Load {
		return g.PMinMW
	}
	return max(g.PMinMW, min(0, g.PMaxMW))
}

// Battery stores energy at unity power factor.
type Battery struct {
	ID        string
	Bus       int
	EnergyMWh float64

	ChargeMW, DischargeMW float64 // limits, at the terminals

	// Efficiency applies once on the way in and once on the way out.
	Efficiency float64

	// StartMWh is the energy before the first hour, and EndMWh the least after the last.
	// Unless both are set, the battery ends as it started. Without a StartMWh the DSO
	// chooses that level.
	StartMWh, EndMWh *float64
}

// PassiveMW returns what the battery injects in each of so many hours without coordination.
// If it states its start and its end, it moves evenly from one to the other, so that the
// energy between them does not pass for a saving.
func (b Battery) PassiveMW(hours int) float64 {
	if b.StartMWh == nil || b.EndMWh == nil {
		return 0
	}
	fall := (*b.StartMWh - *b.EndMWh) / float64(hours)
	if fall < 0 {
		return max(-b.ChargeMW, fall/b.Efficiency)
	}
	return min(b.DischargeMW, fall*b.Efficiency)
}

// PV is a solar plant at unity power factor. It costs nothing to run and may
// be curtailed.
type PV struct {
	ID         string
	Bus        int
	CapacityMW float64

	// Availability is the usable fraction of the capacity, hour by hour. In a
	// Case it has one entry per step.
	Availability []float64
}
