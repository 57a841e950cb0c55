package grid

import "slices"

// Transmission is the TSO's network. It holds in-service equipment only and
// may consist of several islands. Lines and units name a bus by its index in
// Buses.
type Transmission struct {
	Name    string
	BaseMVA float64
	Buses   []Bus
	Lines   []Line
	Units   []Unit

	// Profile is the hourly load as a fraction of the buses' LoadMW.
	Profile []float64

	Renewables []Renewable

	// ReserveMW is the spinning reserve that must be held in
	// each hour, or nil. In a Case it has one entry per step.
	ReserveMW []float64

	// AC says that the network follows MATPOWER's AC model. Only then do its buses,
	// lines and units have their AC data.
	AC bool
}

// Dated reports whether the network's data belong to particular hours. A single
// period of such a network is its first hour, and not its peak.
func (t *Transmission) Dated() bool {
	return len(t.Renewables) > 0 || t.ReserveMW != nil || t.HasSeries() ||
		slices.ContainsFunc(t.Units, func(u Unit) bool { return u.Before != nil || u.Prices != nil })
}

// Renewable is a plant that costs nothing, holds no reserve, and may be
// curtailed down to its minimum. In a Case its limits have one entry per step.
type Renewable struct {
	ID           string
	Bus          int
	MinMW, MaxMW []float64 // by hour
}

// Bus is a transmission bus.
type Bus struct {
	ID      int     // the number in the source file
	LoadMW  float64 // follows the profile; may be negative
	ShuntMW float64 // drawn by the shunt conductance at 1 pu, in every period

	// Reference marks the bus whose angle is zero. Each island has exactly one.
	Reference bool

	// AC data.
	LoadMvar   float64 // follows the profile
	ShuntMvar  float64 // injected at 1 pu
	VMin, VMax float64 // pu; finite and positive

	// Series, unless it is nil, has the load in each step. Read loads through Case.BusLoad.
	Series *LoadSeries
}

// Line is a branch under the DC approximation (17). It carries
// BaseMVA·(θ_from − θ_to − ShiftRad)/X megawatts. If X is zero the angle
// difference equals ShiftRad and the flow is whatever balances the buses.
type Line struct {
	From, To int
	X        float64 // reactance times tap ratio, pu; may be negative
	ShiftRad float64
	LimitMW  float64 // +Inf if unlimited; in an AC network it is in MVA, at either end

	// AngleMinRad and AngleMaxRad bound θ_from − θ_to; ∓Inf if unlimited.
	AngleMinRad, AngleMaxRad float64

	// AC data, in pu. A transformer at the from end divides the voltage by Tap and turns
	// it back by ShiftRad. A π section follows, whose impedance is not zero.
	R, SeriesX, B, Tap float64

	// CurrentMVA rates the current as a Branch's does. It is AC data: a DC network has it in LimitMW.
	CurrentMVA float64
}

// Unit is a generator on the transmission network.
type Unit struct {
	ID             string
	Bus            int
	PMinMW, PMaxMW float64

	// QMinMvar and QMaxMvar hold while the unit runs. They are AC data.
	QMinMvar, QMaxMvar float64

	// The source gives the hourly cost of a running unit either as
	// NoLoadCost + Price·p + QuadraticCost·p² or, if there are any, by Points.
	NoLoadCost, Price, QuadraticCost float64
	Points                           []CostPoint

	// Prices, unless it is nil, takes the place of a linear cost's Price, hour by hour. In a
	// Case it has one entry per step. Read costs through Case.Curve.
	Prices []float64

	StartupCost, ShutdownCost float64 // $ per event
	MinUpH, MinDownH          int     // at least 1
	RampMW                    float64 // per hour; +Inf if unlimited

	// Ramps, if not nil, takes the place of RampMW.
	Ramps *Ramps

	// ColdStarts lists the dearer starts that follow longer times off. Both
	// the times and the costs rise.
	ColdStarts []ColdStart

	MustRun bool

	// SimpleReserve says that only RampMW and the room below its maximum limit the
	// unit's reserve, which then takes nothing from its ramps.
	SimpleReserve bool

	// Before is the unit's state in the hour before the first. If it is nil, the
	// unit is on, may stop in hour 1 at no cost, and has no ramp limit then.
	Before *UnitState
}

// Ramps limits a unit's output as PGLib-UC does. A limit may be +Inf.
type Ramps struct {
	// UpMW and DownMW limit the hourly change of the output above the minimum,
	// which is zero while the unit is off. Reserve counts as a rise.
	UpMW, DownMW float64

	// StartMW and StopMW limit output plus reserve in the hour of a start and
	// in the hour before a stop.
	StartMW, StopMW float64
}

// ColdStart is the cost of a start after at least OffH hours off.
type ColdStart struct {
	OffH int
	Cost float64
}

// UnitState says how long a unit has been on or off, and what it makes.
type UnitState struct {
	On    bool
	Hours int
	MW    float64
}

// CostPoint is a corner of a piecewise-linear cost curve.
type CostPoint struct {
	MW   float64
	Cost float64 // $/h
}
