// Package result defines what a run produces and what a result folder stores.
// Reports are made from these types alone.
package result

import "time"

// Format is the version of the stored records and manifests.
const Format = 1

// Record is one run of an experiment.
type Record struct {
	Format int    `json:"format"`
	Key    string `json:"key"` // digest of all that determines the run

	Method string `json:"method"`

	// Label tells the points of a method's grid apart, as in "slr m=10". It is
	// the method's name if there is no grid.
	Label  string         `json:"label"`
	Params map[string]any `json:"params"` // defaults included

	// Start is the first prices that the method was offered, if any.
	Start string `json:"start,omitempty"`

	Settings map[string]any `json:"settings"` // every case setting, resolved

	// Swept holds, as text, this run's value of each of the manifest's
	// SweptKeys that applies to it. Runs with equal Swept solved the same case.
	Swept map[string]string `json:"swept"`

	Repeat    int     `json:"repeat"`     // counted from 0
	TargetGap float64 `json:"target_gap"` // 0 if the run was to use all its iterations

	// Reused marks timings taken in an earlier invocation, and Concurrent those
	// taken while other runs shared the machine.
	Reused     bool `json:"reused"`
	Concurrent bool `json:"concurrent"`

	Finished time.Time `json:"finished"`
	Machine  Machine   `json:"machine"`
	Outcome  Outcome   `json:"outcome"`
}

// Machine describes where a run took place.
type Machine struct {
	CPU      string `json:"cpu"`
	Threads  int    `json:"threads"`
	Platform string `json:"platform"` // as in "linux/amd64"
}

// Manifest describes a result folder.
type Manifest struct {
	Format      int       `json:"format"`
	Name        string    `json:"name"`
	Description string    `json:"description,omitempty"`
	Created     time.Time `json:"created"`

	Version       string  `json:"version"` // of tdbench
	Commit        string  `json:"commit"`
	Executable    string  `json:"executable_sha256"`
	GoVersion     string  `json:"go_version"`
	Solver        string  `json:"solver"`
	SolverVersion string  `json:"solver_version"`
	IpoptVersion  string  `json:"ipopt_version,omitempty"` // if a case needs Ipopt; "none" if it was missing
	Machine       Machine `json:"machine"`
	Seeds         []int64 `json:"seeds"`

	Spec      string   `json:"spec"`       // the resolved experiment, as YAML
	SweptKeys []string `json:"swept_keys"` // case settings, and "variant"
	Reports   []string `json:"reports"`
	Planned   int      `json:"planned"` // runs in the experiment, finished or not

	// Figures lists the figure formats that were asked for beside PNG.
	Figures []string `json:"figures,omitempty"`

	// Show is the experiment's choice of how its methods appear.
	Show []Shown `json:"show,omitempty"`

	// Library is nil unless the experiment is on the library's instances.
	Library *Library `json:"library,omitempty"`

	// Runs is the plan, in order. A folder may hold other records, left by
	// earlier plans or builds; they are no part of the results.
	Runs []Entry `json:"runs"`
}

// Entry places a record in a plan. Entries share a key if they are the same
// run under different names.
type Entry struct {
	Key    string            `json:"key"`
	Label  string            `json:"label"`
	Swept  map[string]string `json:"swept"`
	Reused bool              `json:"reused,omitempty"`
}
