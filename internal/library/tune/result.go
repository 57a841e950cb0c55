package tune

// File is the name of the Result in a tuning's folder.
const File = "tuned.json"

// Format is the version of a Result.
const Format = 1

// Result is the best of the settings that a tuning has tried.
type Result struct {
	Format int    `json:"format"`
	Method string `json:"method"`
	Tier   string `json:"tier"` // for whose leaderboard it was tuned

	Params Setting `json:"params"`
	Score  float64 `json:"score"` // on the instances that it was tuned on

	Settings  int      `json:"settings"` // that were tried
	Instances []string `json:"instances"`

	// Incomplete is set if the clock ended some run, so that another setting
	// might win on another machine.
	Incomplete bool `json:"incomplete"`
}
