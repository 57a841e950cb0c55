package result

import (
	"slices"
	"strconv"
	"strings"
)

// The swept keys of an experiment on the library's instances.
const (
	InstanceKey = "instance"
	DrawKey     = "draw"
)

// Library is what the library knew of an experiment's instances when it ran. The
// manifest keeps it, so that a later release makes the same reports.
type Library struct {
	BestCosts map[string]float64 `json:"best_costs"` // by instance

	// References holds what runs are scored against, by ReferenceKey. It is empty
	// in a folder from a release that had no score.
	References map[string]Reference `json:"references,omitempty"`

	// Leaderboard is nil unless the experiment lists that report.
	Leaderboard *Leaderboard `json:"leaderboard,omitempty"`
}

// Reference returns the reference values of the case with these swept values. If
// there are none it is zero, and supports no target.
func (l *Library) Reference(swept map[string]string) Reference {
	draw, _ := strconv.Atoi(swept[DrawKey]) // without the key it is the instance itself
	return l.References[ReferenceKey(swept[InstanceKey], draw)]
}

// Leaderboard is the rules of a tier, and the results stored under them.
type Leaderboard struct {
	Tier string `json:"tier"`
	Protocol
	Instances int `json:"instances"` // in the whole tier

	// What made the stored runs.
	Version       string `json:"version,omitempty"`
	Commit        string `json:"commit,omitempty"`
	Solver        string `json:"solver,omitempty"`
	SolverVersion string `json:"solver_version,omitempty"`

	// Submissions describes the outside methods among the runs.
	Submissions []Submission `json:"submissions,omitempty"`

	// Runs have neither settings nor point. Their curves are thinned, and their traces
	// hold only the step that first certified Gap.
	Runs []Record `json:"runs"`
}

// Submission is a method from outside tdbench whose runs are stored.
type Submission struct {
	Name     string `json:"name"` // its label, and that of its folder
	Citation string `json:"citation"`
	Version  string `json:"version"`       // of the tdbench that ran it
	Source   string `json:"source_sha256"` // of the files in its folder

	// Draw is the random draw on which it was checked, and DrawScore its score there.
	Draw      int     `json:"draw,omitempty"`
	DrawScore float64 `json:"draw_score,omitempty"`
}

// StoredSuffix follows the label of stored runs that differ from an experiment's own
// with that label.
const StoredSuffix = " (stored)"

// Protocol says how a run for a leaderboard starts and ends.
type Protocol struct {
	Gap     float64 `json:"gap"` // a run that certifies it has solved its instance
	Rounds  int     `json:"rounds"`
	Seconds float64 `json:"seconds"`
	Start   string  `json:"start,omitempty"` // as in an experiment

	// Recovery is set if the runs did not have the common one.
	Recovery Recovery `json:"recovery,omitempty"`
}

// ChordWarning begins the warning that a case has too few chords.
const ChordWarning = "chords stand for the quadratic costs"

// InstanceWarnings returns the warnings that apply to an instance of the library.
// Its chords are part of its definition.
func (o Outcome) InstanceWarnings() []string {
	return slices.DeleteFunc(slices.Clone(o.Warnings), func(w string) bool { return strings.HasPrefix(w, ChordWarning) })
}
