package result

// OpenDSS is how a plan fares when its circuits are run in OpenDSS at its
// set-points. Each error is the largest over the DSOs and periods.
type OpenDSS struct {
	// GapOf says what the run's costs, bound and gap are of. It is ConvexModel.
	GapOf string `json:"gap_of"`

	// WithinTolerance reports that every power flow converges, with an import
	// error of at most 0.3% and no voltage more than 0.002 pu beyond its limits,
	// and that nothing but those limits holds a unit back in the model.
	WithinTolerance bool `json:"within_tolerance"`

	ImportErrorMW    float64 `json:"import_error_mw"`              // of one of a DSO's parallel feeders
	ImportErrorPct   float64 `json:"import_error_pct"`             // of the base import at full load
	ReactiveErrorPct float64 `json:"reactive_error_pct,omitempty"` // with AC transmission
	VoltageErrorPU   float64 `json:"voltage_error_pu"`             // from the model's voltage at a node
	VoltageExcessPU  float64 `json:"voltage_excess_pu"`            // beyond a limit
}

// ConvexModel is the model that is fitted to a circuit's power flows.
const ConvexModel = "convex_model"
