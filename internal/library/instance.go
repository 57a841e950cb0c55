package library

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/tdbench/tdbench/cases"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// Instance is a case that never changes.
type Instance struct {
	Name   string `json:"name"`
	Tier   string `json:"tier"`
	Family string `json:"family"` // its own name, unless it has kin that differ only in their seed
	Tuning bool   `json:"tuning"` // methods may be tuned on it
	Hard   string `json:"hard"`   // what makes it so

	Values

	Case  map[string]any `json:"case"`  // its settings
	Files []File         `json:"files"` // the public files that they name

	Recipe Recipe `json:"recipe"`
}

// Recipe says how the reference values of an instance and its siblings are found.
type Recipe struct {
	Methods []string `json:"methods"` // each is run, and the best plan and bound stand
	Gap     float64  `json:"gap"`
	Seconds int      `json:"seconds"`

	// The limits of the search for the best prices, as in dual.Options. Without
	// steps there is no search.
	DualSteps       int  `json:"dual_steps,omitempty"`
	DualCommitments int  `json:"dual_commitments,omitempty"`
	DualFromJoint   bool `json:"dual_from_joint,omitempty"`
}

// Values is what has been measured of an instance. Costs are in $.
type Values struct {
	BestCost     float64 `json:"best_cost"`
	BestCostHow  string  `json:"best_cost_how"`
	BestBound    float64 `json:"best_bound"`
	BestBoundHow string  `json:"best_bound_how"`

	// DualBound is the best Lagrangian bound that any prices are known to give, and
	// no prices give more than DualCeiling. Both are nil if they were not sought.
	DualBound    *float64 `json:"dual_bound"`
	DualBoundHow string   `json:"dual_bound_how,omitempty"`
	DualCeiling  *float64 `json:"dual_ceiling"`

	// BlindError is the error that the method blind has after a leaderboard's rounds,
	// or 1 if that is less. OtherBlindError is the least of other methods that never
	// ask a DSO. Each is nil if it was not measured.
	BlindError      *float64 `json:"blind_error"`
	OtherBlindError *float64 `json:"other_blind_error,omitempty"`

	// Exact reports whether the best plan is an AC power flow in every feeder, with
	// no battery that charges and discharges at once.
	Exact bool `json:"best_plan_exact"`

	// FlatGap is a proven least gap of any one price for all DSOs and hours.
	FlatGap float64 `json:"flat_price_gap_at_least"`

	DSOs    int    `json:"dsos"`
	Periods int    `json:"periods"`
	Digest  string `json:"digest"`

	// PassiveMW holds the passive import of each radial feeder, by its name. It
	// takes an optimiser to find, and is frozen so that verifying a plan takes none.
	PassiveMW map[string]float64 `json:"passive_import_mw,omitempty"`
}

const (
	// MaxDraw is the highest number of a sibling.
	MaxDraw = math.MaxInt32

	// LeastRandomDraw lies above the numbers that people choose.
	LeastRandomDraw = 1_000_000_000
)

// RandomDraw returns the number of a sibling that nobody can have solved beforehand.
func RandomDraw() int { return LeastRandomDraw + rand.IntN(MaxDraw-LeastRandomDraw) }

// Settings returns the settings of the instance or, if draw is not zero, of that
// sibling. It checks the public files that they name.
func (in *Instance) Settings(draw int) (s cases.Settings, err error) {
	dir := ""
	if len(in.Files) > 0 {
		if dir, err = Dir(); err != nil {
			return s, err
		}
	}
	for _, f := range in.Files {
		if err := f.Check(dir); err != nil {
			return s, fmt.Errorf("instance %s: %w; %s", in.Name, err, f.remedy())
		}
	}
	for key, value := range in.sibling(draw) {
		err = errors.Join(err, s.Set(key, value, dir))
	}
	return s, err
}

// sibling returns the settings of a draw. Published results depend on this rule.
//
// New DSOs alone would hardly move the prices, which the TSO's units set.
func (in *Instance) sibling(draw int) map[string]any {
	if draw == 0 {
		return in.Case
	}
	sum := sha256.Sum256(fmt.Appendf(nil, "%s %d", in.Name, draw))
	settings := maps.Clone(in.Case)
	variety, _ := settings["variety"].(float64)
	settings["seed"], settings["variety"], settings["cost_variety"] = int(binary.BigEndian.Uint32(sum[:])>>1), max(variety, 0.5), 1
	return settings
}

// Build returns the data of the instance, which it checks, or of a sibling.
func (in *Instance) Build(draw int) (*grid.Case, error) {
	s, err := in.Settings(draw)
	if err != nil {
		return nil, err
	}
	c, err := s.Build()
	if err != nil || draw != 0 {
		return c, err
	}
	return c, in.Check(c)
}

// Check returns an error unless c has the data with which the instance was frozen.
func (in *Instance) Check(c *grid.Case) error {
	if digest := c.Digest(); digest != in.Digest {
		return fmt.Errorf("instance %s is built here with the digest %.12s, not %.12s, so its results do not compare with others'; please report this",
			in.Name, digest, in.Digest)
	}
	return nil
}

// Copies returns the number of parallel feeders of each DSO in c, which is the
// instance or a sibling.
func (in *Instance) Copies(c *grid.Case) []float64 {
	copies := make([]float64, len(c.DSOs))
	for j, d := range c.DSOs {
		switch {
		case d.ReplacedMW == 0:
			copies[j] = 1
		case d.Feeder.Circuit != nil:
			copies[j] = d.ReplacedMW / d.Feeder.Circuit.ImportMW
		default:
			copies[j] = d.ReplacedMW / in.PassiveMW[d.Feeder.Name]
		}
	}
	return copies
}

// Tie is the relative difference within which two plans cost the same.
const Tie = 1e-5

// A Standing is how the cost of a plan that passes, or the bound of some prices,
// compares with the best known.
type Standing string

// The standings.
const (
	Worse  Standing = "worse"
	Equal  Standing = "equal"
	Better Standing = "better"

	// BelowBound has gained from the tolerances, unless the bound or the checks are wrong.
	BelowBound Standing = "below_bound"

	// AboveCeiling cannot be, unless the bound or the ceiling is wrong.
	AboveCeiling Standing = "above_ceiling"
)

// Compare places a cost, of which doubt dollars may have come from tolerances.
func (v Values) Compare(cost, doubt float64) Standing {
	switch tie := Tie * math.Abs(v.BestCost); {
	case cost > v.BestCost+tie:
		return Worse
	case cost < v.BestBound-tie:
		return BelowBound
	case cost+doubt < v.BestCost-tie && cost >= v.BestBound:
		return Better
	}
	return Equal
}

// CompareBound places a bound that prices give. If no prices are known, and the
// bound is possible, it has no standing.
func (v Values) CompareBound(bound float64) Standing {
	ceiling := v.BestCost
	if v.DualCeiling != nil {
		ceiling = *v.DualCeiling
	}
	switch tie := Tie * math.Abs(v.BestCost); {
	case bound > ceiling+tie:
		return AboveCeiling
	case v.DualBound == nil:
		return ""
	case bound > *v.DualBound+tie:
		return Better
	case bound < *v.DualBound-tie:
		return Worse
	}
	return Equal
}

// LeastBlindError is the error that no blind method may get below, on an instance
// that NeedsCoordinating.
const LeastBlindError = 5e-3

// NeedsCoordinating reports whether the instance's tier admits only those on which
// blind methods fail.
func (in *Instance) NeedsCoordinating() bool { return slices.Contains(coordinatingTiers, in.Tier) }
