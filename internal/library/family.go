package library

import "maps"

// family is a case of which several draws are instances. They are named by a letter
// after the family's name: from a if they are ranked, and from t if they are for tuning.
type family struct {
	Instance
	Seeds       []int `json:"seeds"`
	TuningSeeds []int `json:"tuning_seeds"`
}

func (f family) instances() (all []*Instance) {
	draw := func(letter, seed int) *Instance {
		in := f.Instance
		in.Name, in.Family, in.Case = f.Name+string(rune(letter)), f.Name, maps.Clone(f.Case)
		in.Case["seed"] = seed
		return &in
	}
	for n, seed := range f.Seeds {
		all = append(all, draw('a'+n, seed))
	}
	for n, seed := range f.TuningSeeds {
		in := draw('t'+n, seed)
		in.Tier, in.Tuning = f.Tier+forTuning, true
		all = append(all, in)
	}
	return all
}
