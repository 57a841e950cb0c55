package result

// Settled is the status of a run that a scheme has ended. It has no SystemCost if the TSO
// cannot serve the exchanges.
const Settled Status = "settled"

// Scheme is what came of a scheme's exchanges. Under scenarios its energies are expected ones.
type Scheme struct {
	// Served reports whether the TSO can serve the delivered exchanges, be it with an
	// imbalance that the case gives a price.
	Served bool `json:"served"`

	// ShortMWh and LongMWh are the imbalance: that of the plan, or if the exchanges are not
	// served, the least with which they could be.
	ShortMWh   float64     `json:"short_mwh"`
	LongMWh    float64     `json:"long_mwh"`
	Imbalances []Imbalance `json:"imbalances,omitempty"` // the largest first

	// UndeliveredMWh is the sum of the differences between the exchanges that were cleared
	// and those that the DSOs delivered.
	UndeliveredMWh float64       `json:"undelivered_mwh"`
	Undelivered    []Undelivered `json:"undelivered,omitempty"` // the largest first
}

// Imbalance is that of a transmission bus, over all hours.
type Imbalance struct {
	Bus      int     `json:"bus"`
	ShortMWh float64 `json:"short_mwh"`
	LongMWh  float64 `json:"long_mwh"`
}

// Undelivered is what one DSO missed, over all hours.
type Undelivered struct {
	DSO int     `json:"dso"` // from 1
	Bus int     `json:"bus"` // of its first root
	MWh float64 `json:"mwh"`

	// Limit words what stopped it in the hour in which it missed most.
	Limit string `json:"limit"`
}
