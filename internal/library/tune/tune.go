// Package tune chooses the settings of a method's parameters that are to be tried.
//
// The design is fixed before anything is run, so a tuning is one experiment: it can
// be resumed and spread over processes, and a budget means the same for every method.
// If the budget does not cover all combinations, the settings are a Latin hypercube,
// which tries each parameter evenly over its range, however many others there are.
package tune

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
)

// An Axis is the values that a parameter may take: a list, or else a range.
type Axis struct {
	Name   string
	Values []any

	Low, High float64
	Whole     bool
}

// ParseRange reads "LOW..HIGH". Other text is no range, and no error.
func ParseRange(text string) (low, high float64, ok bool, err error) {
	from, to, _ := strings.Cut(text, "..")
	low, errLow := strconv.ParseFloat(strings.TrimSpace(from), 64)
	high, errHigh := strconv.ParseFloat(strings.TrimSpace(to), 64)
	switch {
	case errLow != nil || errHigh != nil:
		return 0, 0, false, nil //nolint:nilerr // it is a single value
	case !(low < high) || math.IsInf(high-low, 0) || strings.HasPrefix(to, "."):
		return 0, 0, false, fmt.Errorf("%s is no range: write LOW..HIGH with finite numbers, the lower first, as in 0.1..10", text)
	}
	return low, high, true, nil
}

// at returns the value that lies a share of the way along the axis. A range above
// zero is logarithmic. Three digits keep a setting short enough to quote.
func (a Axis) at(share float64) any {
	if a.Values != nil {
		return a.Values[min(int(share*float64(len(a.Values))), len(a.Values)-1)]
	}
	v := a.Low + share*(a.High-a.Low)
	if a.Low > 0 {
		v = math.Exp(math.Log(a.Low) + share*(math.Log(a.High)-math.Log(a.Low)))
	}
	if a.Whole {
		return int(math.Round(v))
	}
	if rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 3, 64), 64); math.Abs(rounded-v) < (a.High-a.Low)/20 {
		v = rounded
	}
	return min(max(v, a.Low), a.High)
}

// A Setting gives parameters their values. Those that it lacks keep their defaults.
type Setting map[string]any

// Design returns at most budget settings, no two alike. With defaults, the first
// leaves all that varies to the method, unless the budget covers every combination.
func Design(axes []Axis, budget int, defaults bool) []Setting {
	if all := grid(axes, budget); all != nil {
		return all
	}
	var design []Setting
	if defaults {
		fixed := slices.DeleteFunc(slices.Clone(axes), func(a Axis) bool { return len(a.Values) != 1 })
		design = grid(fixed, 1)
	}
	random := rand.New(rand.NewPCG(1, 1)) // the same flags give the same settings
	seen := map[string]bool{}
	// Lists and whole numbers can repeat a setting, and further cubes make up for that.
	const mostCubes = 50
	for range mostCubes {
		n := budget - len(design)
		cube := make([]Setting, n)
		for i := range cube {
			cube[i] = Setting{}
		}
		for _, a := range axes {
			for i, stratum := range random.Perm(n) {
				cube[i][a.Name] = a.at((float64(stratum) + random.Float64()) / float64(n))
			}
		}
		for _, s := range cube {
			if key := fmt.Sprint(s); !seen[key] {
				seen[key], design = true, append(design, s)
			}
		}
	}
	return design
}

// grid returns all combinations, or nil if there are more than most.
func grid(axes []Axis, most int) []Setting {
	all := []Setting{{}}
	for _, a := range axes {
		if a.Values == nil || len(all)*len(a.Values) > most {
			return nil
		}
		var longer []Setting
		for _, s := range all {
			for _, v := range a.Values {
				next := maps.Clone(s)
				next[a.Name] = v
				longer = append(longer, next)
			}
		}
		all = longer
	}
	return all
}
