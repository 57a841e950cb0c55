package result

// Region is the set of imports that one copy of a DSO's feeder can deliver in an hour.
// Each boundary runs anticlockwise, and its last point joins its first.
type Region struct {
	Feeder   string `json:"feeder"`
	DSO      int    `json:"dso"`  // counted from 1
	Hour     int    `json:"hour"` // likewise
	Scenario string `json:"scenario,omitempty"`

	// Units names the equipment, in the order of each point's set-points.
	Units []string `json:"units"`

	// Points is the boundary in the exact equations, and Model that in the case's model.
	// The latter is empty if the model has no reactive import.
	Points []RegionPoint `json:"points"`
	Model  []Import      `json:"model"`

	// Passive is the import with all units idle, if that keeps the limits.
	Passive *Import `json:"passive"`

	Contours []Contour `json:"contours"`
	Warnings []string  `json:"warnings,omitempty"`
}

// Import is a point of a P-Q chart.
type Import struct {
	ImportMW   float64 `json:"import_mw"`
	ImportMvar float64 `json:"import_mvar"`
}

// RegionPoint is an import, and a power flow that gives it.
type RegionPoint struct {
	Import

	Limit string  `json:"limit"` // what keeps the feeder from going further
	Cost  float64 `json:"cost"`  // of these set-points, in $/h

	// The set-points: what each unit injects, each regulator's ratio, and each root's voltage.
	MW     []float64 `json:"mw"`
	Mvar   []float64 `json:"mvar"`
	Ratios []float64 `json:"ratios,omitempty"`
	RootV  []float64 `json:"root_v_pu,omitempty"`
}

// Contour is the boundary of the imports that can be had for at most Cost, in $/h.
type Contour struct {
	Cost   float64  `json:"cost"`
	Points []Import `json:"points"`
}
