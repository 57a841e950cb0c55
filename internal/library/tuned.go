package library

import (
	"errors"
	"io/fs"
	"slices"

	"github.com/tdbench/tdbench/internal/library/tune"
	data "github.com/tdbench/tdbench/library"
)

// TunedFile returns where, in the library's folder, a tier's tuned parameters are.
func TunedFile(tier string) string { return "leaderboard/" + tier + "-tuned.json" }

// Tuned returns the settings with which the built-in methods enter a tier's
// leaderboard, by method. One that is missing enters with its defaults.
func Tuned(tier string) (tuned map[string]tune.Result, err error) {
	if slices.Contains(coordinatingTiers, tier) {
		tier = MainTier
	}
	err = readJSON(data.Files, TunedFile(tier), &tuned)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return tuned, err
}

// TuningFor returns the name of the instances on which to tune a method for a tier.
func TuningFor(tier string) string {
	if slices.Contains(coordinatingTiers, tier) {
		return coreTuning
	}
	return tuning
}
