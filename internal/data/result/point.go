package result

// Point is an operating point. Its series have one entry per period.
type Point struct {
	Dispatch  []Dispatch `json:"dispatch"`
	Flows     []Flow     `json:"flows"`
	Exchanges []Exchange `json:"exchanges"`
	LMPs      []LMP      `json:"lmps"`

	// With AC transmission.
	Voltages []Voltage `json:"voltages,omitempty"`
	LossMW   []float64 `json:"loss_mw,omitempty"` // in its lines

	// Reserve is nil unless the case requires some.
	Reserve *Reserve `json:"reserve,omitempty"`

	// Feeders is there only if the run was asked for detail.
	Feeders []Feeder `json:"feeders,omitempty"`
}

// Voltage is the voltage at a bus of an AC transmission network.
type Voltage struct {
	Bus       int       `json:"bus"`
	VoltagePU []float64 `json:"voltage_pu"`
	AngleRad  []float64 `json:"angle_rad"`
}

// Reserve is the system's spinning reserve.
type Reserve struct {
	RequiredMW []float64 `json:"required_mw"`
	Price      []float64 `json:"price"` // $/MWh, for holding it
}

// Dispatch is the schedule of one unit. A DSO's units are summed over its
// parallel feeders.
type Dispatch struct {
	Unit string    `json:"unit"`
	Kind string    `json:"kind"`          // "generator", "renewable", "imbalance", or a kind of a feeder's equipment
	DSO  int       `json:"dso,omitempty"` // counted from 1; 0 for the TSO's units
	Bus  int       `json:"bus"`           // in the unit's own network
	MW   []float64 `json:"mw"`            // negative while it draws power

	On        []bool    `json:"on,omitempty"`         // generators and committed DG only
	StoredMWh []float64 `json:"stored_mwh,omitempty"` // the energy that it holds after each period

	// In an OpenDSS circuit. Bus is then zero unless the name is a number.
	BusName string    `json:"bus_name,omitempty"`
	Mvar    []float64 `json:"mvar,omitempty"` // DG only; with AC transmission, all DG and generators

	ReserveMW   []float64 `json:"reserve_mw,omitempty"`   // generators only, if the case has a reserve
	AvailableMW []float64 `json:"available_mw,omitempty"` // renewables only; the excess over MW is curtailed
}

// Flow is the flow on a transmission line.
type Flow struct {
	From int       `json:"from"`
	To   int       `json:"to"`
	MW   []float64 `json:"mw"`

	// LimitMW is nil if the line has none. ShadowPrice is what one more MW of it
	// would save, in $/MWh, at the settlement prices.
	LimitMW     *float64  `json:"limit_mw,omitempty"`
	ShadowPrice []float64 `json:"shadow_price,omitempty"`

	// On an AC line, MW and Mvar enter at the from end, and the limit is in MVA.
	Mvar   []float64 `json:"mvar,omitempty"`
	LossMW []float64 `json:"loss_mw,omitempty"`

	Loading
}

// Loading is how far a line or a branch is used.
type Loading struct {
	// CurrentLimitMVA is its rating of current, as the MVA that it carries at 1 pu.
	CurrentLimitMVA *float64 `json:"current_limit_mva,omitempty"`

	// LoadingPct is the use of the tighter of its ratings, at the worse end. It is nil
	// without any rating.
	LoadingPct []float64 `json:"loading_pct,omitempty"`
}

// Exchange is what a DSO draws from the transmission network. With several roots its Bus is
// the first one's, its imports are totals, and the voltages and prices are in its Connections.
type Exchange struct {
	DSO             int       `json:"dso"` // counted from 1
	Bus             int       `json:"bus"`
	Feeder          string    `json:"feeder"`
	ImportMW        []float64 `json:"import_mw"`
	UncoordinatedMW []float64 `json:"uncoordinated_mw,omitempty"`
	Copies          float64   `json:"copies,omitempty"` // of its feeder, in parallel

	// Cost is what the DSO spends on its resources and pays at the settlement prices over the horizon, in $,
	// and BaselineCost the same in the baseline. Both are expected values, and are absent within a scenario.
	Cost         *float64 `json:"cost,omitempty"`
	BaselineCost *float64 `json:"baseline_cost,omitempty"`

	// With AC transmission: the reactive import, the voltages of the bus and of the feeder's
	// root, and the prices of the three links, in $/MWh, $/Mvarh, and $/h for 1 pu².
	ImportMvar    []float64 `json:"import_mvar,omitempty"`
	VoltagePU     []float64 `json:"voltage_pu,omitempty"`
	RootVoltagePU []float64 `json:"root_voltage_pu,omitempty"`
	Price         []float64 `json:"price,omitempty"`
	ReactivePrice []float64 `json:"reactive_price,omitempty"`
	VoltagePrice  []float64 `json:"voltage_price,omitempty"`

	// If the DSO may hold reserve: what it holds, and what it is paid in $/MWh.
	ReserveMW    []float64 `json:"reserve_mw,omitempty"`
	ReservePrice []float64 `json:"reserve_price,omitempty"`

	// HeadroomMW is then how much more its running units could give, and
	// DeliverableMW the most by which its network would let that lower the import.
	HeadroomMW    []float64 `json:"headroom_mw,omitempty"`
	DeliverableMW []float64 `json:"deliverable_mw,omitempty"`

	// With several roots: each one's exchange, and the power that enters at some and leaves at others.
	Connections []Connection `json:"connections,omitempty"`
	ThroughMW   []float64    `json:"through_mw,omitempty"`
}

// Connection is what a DSO draws at one of its roots. Its fields are as in Exchange.
type Connection struct {
	Root            int       `json:"root"` // the feeder's bus
	Bus             int       `json:"bus"`
	ImportMW        []float64 `json:"import_mw"`
	UncoordinatedMW []float64 `json:"uncoordinated_mw,omitempty"`
	Price           []float64 `json:"price"`

	// If the feeder joins it to an earlier root: its angle less that one's, and the price
	// of that link in $/h for 1 rad.
	AngleRad   []float64 `json:"angle_rad,omitempty"`
	AnglePrice []float64 `json:"angle_price,omitempty"`

	ImportMvar    []float64 `json:"import_mvar,omitempty"`
	VoltagePU     []float64 `json:"voltage_pu,omitempty"`
	RootVoltagePU []float64 `json:"root_voltage_pu,omitempty"`
	ReactivePrice []float64 `json:"reactive_price,omitempty"`
	VoltagePrice  []float64 `json:"voltage_price,omitempty"`
}

// LMP is the settlement price at a transmission bus, in $/MWh.
type LMP struct {
	Bus           int       `json:"bus"`
	Price         []float64 `json:"price"`
	Uncoordinated []float64 `json:"uncoordinated,omitempty"`
	Reactive      []float64 `json:"reactive,omitempty"` // $/Mvarh, with AC transmission
}
