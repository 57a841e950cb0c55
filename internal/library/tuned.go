package library

import (
	"errors"
	"io/fs"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/library/tune"
	data "github.com/tdbench/tdbench/library"
)

// TunedFile returns where, in the library's folder, a tier's tuned parameters are.
func TunedFile(tier string) string { return "leaderboard/" + tier + "-tuned.json" }

// Tuned returns the settings with which the built-in methods enter a tier's
// leaderboard, by method. On a tier that needs coordinating, a method that was not
// tuned for it takes those of core. One that is missing enters with its defaults.
func Tuned(tier string) (tuned map[string]tune.Result, err error) {
	sources := []string{strings.TrimSuffix(tier, forTuning)}
	if slices.Contains(coordinatingTiers, tier) {
		sources = slices.Insert(sources, 0, MainTier)
	}
	for _, source := range slices.Compact(sources) {
		err := readJSON(data.Files, TunedFile(source), &tuned) // which replaces entries whole
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	return tuned, nil
}

// TuningFor returns the name of the instances on which to tune a method for a tier.
func TuningFor(tier string) string {
	own := strings.TrimSuffix(tier, forTuning) + forTuning
	switch {
	case slices.Contains(Tiers, own):
		return own
	case slices.Contains(coordinatingTiers, tier):
		return MainTier + forTuning
	}
	return tuning
}
