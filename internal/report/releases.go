package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/cases"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/methods"
)

// A record holds every setting and parameter of its own release, defaults included.
// So one experiment has other records in another release, until they are aligned.

// formerDefaults lists the defaults of parameters that a later release replaced. All
// have become shares of the price scale. Where that is 13 $/MWh, as in the paper's
// case, they come to the same unless they are marked as changed.
var formerDefaults = []struct {
	release, method, param string
	value                  float64
	changed                string // to what
}{
	{"0.1.0", "admm", "rho", 10, ""},
	{"0.1.0", "bundle", "reach", 5, ""},
	{"0.1.0", "slr", "step", 2, ""},
	{"0.1.0", "slr", "c", 1e-4, ""},
	{"0.1.0", "slr-level", "step", 4, ""},
	{"0.1.0", "subgradient", "step", 14, "10/13 of the price scale"},
}

// align returns the folders with their records as this release would write them, and
// what a reader should know about that.
func align(folders []Folder) (aligned []Folder, notes []string) {
	settings := cases.Settings{}.Map()
	for _, f := range folders {
		f.Runs = slices.Clone(f.Runs)
		for i := range f.Runs {
			r := &f.Runs[i]
			r.Params = withDefaults(r.Params, defaultParams(r.Method))
			if len(r.Settings) > 0 {
				auto := hasAutoImbalance(r.Settings)
				r.Settings = withDefaults(r.Settings, settings)
				r.Settings[imbalanceKey] = seq.If(auto, settings[imbalanceKey], r.Settings[imbalanceKey])
				completeFields(r.Settings)
			}
		}
		aligned = append(aligned, f)
	}
	for _, d := range formerDefaults {
		var earlier []result.Record
		later := map[[2]string]bool{} // the labels and values that later releases ran
		for _, f := range aligned {
			for _, r := range f.Runs {
				switch value := fmt.Sprint(r.Params[d.param]); {
				case r.Method != d.method:
				case strings.TrimPrefix(f.Manifest.Version, "v") != d.release:
					later[[2]string{r.Label, value}] = true
				case value == fmt.Sprint(d.value):
					earlier = append(earlier, r)
				}
			}
		}
		today := defaultParams(d.method)[d.param]
		for _, r := range earlier {
			// If the later folder has that very value, the experiment asked for it.
			if later[[2]string{r.Label, fmt.Sprint(d.value)}] || !later[[2]string{r.Label, fmt.Sprint(today)}] {
				continue
			}
			r.Params[d.param] = today
			note := fmt.Sprintf("Defaults that tdbench %s gave in $/MWh now follow the price scale. They are the same where that is 13 $/MWh.", d.release)
			if d.changed != "" {
				note = fmt.Sprintf("The default of %s's %s has changed: it was %g in tdbench %s, and is now %s. Those runs are matched, but took other paths.",
					d.method, d.param, d.value, d.release, d.changed)
			}
			if !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
	}
	return aligned, notes
}

const imbalanceKey = "imbalance_price"

// hasAutoImbalance reports whether a record's price of imbalance means what auto does: 1000
// under scenarios alone. Up to release 0.3, which had no feeder_model, the default was that number.
func hasAutoImbalance(settings map[string]any) bool {
	return fmt.Sprint(settings[imbalanceKey]) == "1000" && (settings["feeder_model"] == nil || settings["scenarios"] != "none")
}

// withDefaults returns a copy of values with what an earlier release lacked.
func withDefaults(values, defaults map[string]any) map[string]any {
	all := map[string]any{}
	maps.Copy(all, defaults)
	maps.Copy(all, values)
	return all
}

// defaultParams is empty for a method that this program does not have.
func defaultParams(method string) map[string]any {
	defaults := map[string]any{}
	if def, err := methods.Lookup(method); err == nil {
		for _, p := range def.Params {
			defaults[p.Name] = p.Default
		}
	}
	return defaults
}

// completeFields does as withDefaults within the settings that have fields.
func completeFields(settings map[string]any) {
	for key, value := range settings {
		first := value
		if list, ok := value.([]any); ok && len(list) > 0 {
			first = list[0]
		}
		var s cases.Settings
		if _, ok := first.(map[string]any); ok && s.Set(key, value, "") == nil {
			settings[key] = s.Map()[key]
		}
	}
}
