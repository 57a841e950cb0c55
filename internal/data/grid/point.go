package grid

// Point is the state of a whole case in each step.
type Point struct {
	Transmission []TransmissionState // by step
	Feeders      [][]FeederState     // by DSO and step

	// Copies is the number of parallel feeders of each DSO.
	Copies []float64
}

// TransmissionState is the transmission network in one step.
type TransmissionState struct {
	On       []bool    // by unit
	OutputMW []float64 // by unit
	AngleRad []float64 // by bus
	FlowMW   []float64 // by line

	ReserveMW   []float64 // by unit; nil if the case has no reserve
	RenewableMW []float64 // by plant

	// ImbalanceMW is by how much each bus is short. It is nil unless imbalance has a price.
	ImbalanceMW []float64

	// In an AC network. FlowMW and FlowMvar enter a line at its from end, and
	// CurrentSquared is that of its series impedance, in per unit.
	V                        []float64 // by bus, pu
	OutputMvar               []float64 // by unit
	FlowMvar, CurrentSquared []float64 // by line
}

// FeederState is one of a DSO's parallel feeders in one step.
type FeederState struct {
	ImportMW, ImportMvar float64 // over all roots

	// Roots is nil if the feeder has one root. Read it through Root.
	Roots []RootState

	V []float64 // voltage magnitude by bus, pu

	// AngleRad is by bus, and nil unless the feeder has angles. It is zero at the first root
	// of each connected part.
	AngleRad []float64

	// Behind a substation, BusV is the transmission bus's voltage as the feeder's model
	// has it, and SourceV that of a circuit's source.
	BusV, SourceV float64

	// By branch: the ratio, the flow into the series impedance, and the squared
	// current in per unit, which is zero in the linear model.
	Ratio, FlowMW, FlowMvar, CurrentSquared []float64

	DGMW, DGMvar []float64
	DGOn         []bool // nil if no unit is committed; true for those that are not
	PVMW         []float64

	// By battery. StoredMWh is the charge at the end of the period.
	ChargeMW, DischargeMW, StoredMWh []float64

	// By flexible load: what it draws above and below its usual load.
	UpMW, DownMW []float64

	// If the DSOs may hold reserve, Called is how the feeder runs when it is called. That
	// state has the same on/off decisions and flexible loads, and no StoredMWh or reserve of its own.
	ReserveMW float64
	Called    *FeederState
}

// RootState is what a feeder draws at one of its roots.
type RootState struct {
	ImportMW, ImportMvar float64
	BusV                 float64 // behind a substation, as in FeederState
}

// Root returns the state of root r, however many the feeder has.
func (s FeederState) Root(r int) RootState {
	if s.Roots == nil {
		return RootState{s.ImportMW, s.ImportMvar, s.BusV}
	}
	return s.Roots[r]
}
