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

func (f *Feeder) fleets() []fleet {
	return []fleet{fleetOf(&f.DG), fleetOf(&f.Batteries), fleetOf(&f.PV), fleetOf(&f.Flexible)}
}

// DataSize counts the numbers that describe the feeder.
func (f *Feeder) DataSize() int {
	n := 2*len(f.Roots()) + len(f.Load)
	if c := f.Circuit; c == nil {
		n += 6*len(f.Buses) + 7*len(f.Branches)
	} else {
		for _, h := range c.Hours {
			n += 2 + len(h.Limits) + len(c.Injections)*(1+len(h.Curvature)+len(h.Limits))
		}
	}
	for _, e := range f.Equipment() {
		n += e.dataSize()
	}
	for _, bus := range f.Buses {
		if bus.Series != nil {
			n += 2 * len(bus.Series.MW)
		}
	}
	return n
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
