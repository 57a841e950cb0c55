package result

// Shown says how a label appears in tables and figures. The figures that would be
// crowded by all labels draw only those that are listed, if any is.
type Shown struct {
	Label string `json:"label"`
	Name  string `json:"name,omitempty"`  // that readers see in place of the label
	Color string `json:"color,omitempty"` // as #rrggbb
}
