// Package plan writes, reads and verifies plans: whole solutions of a case, as
// JSON. docs/plans.md describes the format.
//
// Nothing here optimises, and nothing that a plan says of its case is believed.
package plan

// Format is the version of the plans that this release writes, and the newest
// that it reads.
const Format = 1

// Header says what a plan is for. It has either an Instance or a Case.
type Header struct {
	Instance string         `json:"instance,omitempty"`
	Draw     int            `json:"draw,omitempty"`
	Case     map[string]any `json:"case,omitempty"`   // settings, with paths that start from the plan's folder
	Digest   string         `json:"digest,omitempty"` // of the case's data

	Note       string   `json:"note,omitempty"` // how the plan was found
	SystemCost *float64 `json:"system_cost,omitempty"`
}

var headerKeys = []string{"format", "instance", "draw", "case", "digest", "note", "system_cost"}
