package result

// Feeder is the state of one of a DSO's parallel feeders. Its series have one entry
// per period.
type Feeder struct {
	DSO    int     `json:"dso"` // counted from 1
	Name   string  `json:"name"`
	Copies float64 `json:"copies"` // the DSO is so many such feeders

	Buses []FeederBus `json:"buses"`

	// Flows is empty for an OpenDSS circuit, whose model has no branches.
	Flows []FeederFlow `json:"flows"`
}

// FeederBus is a bus of a feeder, or one voltage at a bus of a circuit.
type FeederBus struct {
	Bus   string `json:"bus"`
	Phase string `json:"phase,omitempty"` // in a circuit: "1" to ground, or "1.2" between two

	// DistancePU adds up the impedances from the nearest root. It is nil in a circuit.
	DistancePU *float64 `json:"distance_pu,omitempty"`

	VoltagePU []float64 `json:"voltage_pu"`
	VMin      float64   `json:"v_min"`
	VMax      float64   `json:"v_max"`

	// LMP is what one more MW of load here would cost, in $/MWh. In a circuit it is
	// known only at the source and where units are added, for all phases together.
	LMP []float64 `json:"lmp,omitempty"`
}

// FeederFlow is the flow into a branch's series impedance at its From end, which in a radial
// feeder faces the root.
type FeederFlow struct {
	From     string    `json:"from"`
	To       string    `json:"to"`
	MW       []float64 `json:"mw"`
	Mvar     []float64 `json:"mvar"`
	LossMW   []float64 `json:"loss_mw"`
	LimitMVA *float64  `json:"limit_mva,omitempty"`

	Loading
}
