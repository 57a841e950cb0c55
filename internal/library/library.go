// Package library knows the frozen instances: their settings, the public files
// that some need, their best-known values, and the results stored for them.
package library

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"sync"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/data/suggest"
	"github.com/tdbench/tdbench/internal/data/yamltree"
	data "github.com/tdbench/tdbench/library"
)

const (
	// MainTier is the one to rank a method on, which commands take if none is named.
	MainTier = "core"

	// forTuning ends the name of a tier that holds further draws of another's families,
	// which are never ranked.
	forTuning = "-tuning"
)

// Tiers lists the tiers.
var Tiers = []string{"quick", "standard", "challenge", MainTier, MainTier + forTuning, "coupled", "coupled" + forTuning, "day", "reserve", "uncertain", "ac", "real", "real-day"}

// coordinatingTiers admit only instances on which blind methods fail. Those without
// tuning instances of their own share those of core.
var coordinatingTiers = []string{MainTier, MainTier + forTuning, "coupled", "coupled" + forTuning, "day", "uncertain", "ac"}

// The names of the sets of instances that are neither a tier nor a family.
const (
	tuning = "tuning" // those of quick on which the methods' defaults were tuned
	all    = "all"
)

// Sets returns the names that stand for several instances.
func Sets() []string {
	sets := append(slices.Clone(Tiers), tuning, all)
	for _, f := range load().Families {
		sets = append(sets, f.Name)
	}
	return sets
}

type catalogue struct {
	Protocols map[string]result.Protocol `json:"protocols"` // by tier
	Files     map[string]File            `json:"files"`
	Instances []*Instance                `json:"instances"`
	Families  []family                   `json:"families"`
}

// load panics on data that do not parse, since they are part of the program.
var load = sync.OnceValue(func() catalogue {
	c, err := read(data.Files)
	if err != nil {
		panic(fmt.Errorf("the library is damaged: %w", err))
	}
	return c
})

func read(files fs.FS) (c catalogue, err error) {
	text, err := fs.ReadFile(files, "instances.yaml")
	if err != nil {
		return c, err
	}
	root, err := yamltree.Parse("instances.yaml", string(text))
	if err != nil {
		return c, err
	}
	if text, err = json.Marshal(root.Value()); err != nil {
		return c, err
	}
	dec := json.NewDecoder(bytes.NewReader(text))
	dec.DisallowUnknownFields()
	var values map[string]Values
	if err := errors.Join(dec.Decode(&c), readJSON(files, "values.json", &values)); err != nil {
		return c, err
	}
	for _, f := range c.Families {
		c.Instances = append(c.Instances, f.instances()...)
	}
	slices.SortStableFunc(c.Instances, func(a, b *Instance) int { return slices.Index(Tiers, a.Tier) - slices.Index(Tiers, b.Tier) })
	for _, in := range c.Instances {
		in.Family = cmp.Or(in.Family, in.Name)
		in.Values, in.Files = values[in.Name], filesOf(in.Case, c.Files)
	}
	return c, nil
}

func readJSON(files fs.FS, name string, v any) error {
	text, err := fs.ReadFile(files, name)
	if err != nil {
		return err
	}
	return json.Unmarshal(text, v)
}

// All returns the instances, tier by tier. They must not be modified.
func All() []*Instance { return load().Instances }

// Names returns the names of all instances.
func Names() (names []string) {
	for _, in := range All() {
		names = append(names, in.Name)
	}
	return names
}

// Lookup returns the instance of a name.
func Lookup(name string) (*Instance, error) {
	if i := slices.Index(Names(), name); i >= 0 {
		return All()[i], nil
	}
	return nil, unknown(name, Names())
}

func unknown(name string, known []string) error {
	return fmt.Errorf("unknown instance %q; the nearest is %q, and `tdbench list instances` has them all", name, suggest.Nearest(name, known))
}

// Select returns the instances that the names stand for, each once. A name is
// that of an instance or one of Sets.
func Select(names ...string) ([]*Instance, error) {
	var chosen []*Instance
	for _, name := range names {
		name = strings.TrimSpace(name)
		known := slices.Contains(Sets(), name)
		for _, in := range All() {
			if in.among(name) {
				known = true
				if !slices.Contains(chosen, in) {
					chosen = append(chosen, in)
				}
			}
		}
		if !known {
			return nil, unknown(name, append(Names(), Sets()...))
		}
	}
	return chosen, nil
}

// defaultStart is offered to every method of a leaderboard whose protocol names no start.
const defaultStart = "scale"

// among reports whether a name stands for the instance.
func (in *Instance) among(name string) bool {
	if strings.HasSuffix(in.Tier, forTuning) { // these would spoil a ranking, and so must be asked for
		return name == in.Name || name == in.Tier || name == all
	}
	return name == in.Name || name == in.Family || name == in.Tier || name == all && !in.FromSimBench() || name == tuning && in.Tuning
}

// Leaderboard returns the protocol of the instances' tier, with the runs that are
// stored for them, if any.
func Leaderboard(instances []*Instance) (*result.Leaderboard, error) {
	tier := instances[0].Tier
	if i := slices.IndexFunc(instances, func(in *Instance) bool { return in.Tier != tier }); i >= 0 {
		return nil, fmt.Errorf("a leaderboard is for one tier, since each has its own limits, but %s is in %s and %s in %s",
			instances[0].Name, tier, instances[i].Name, instances[i].Tier)
	}
	b, err := Stored(data.Files, tier)
	if err != nil {
		return nil, err
	}
	whole, _ := Select(tier)
	b.Tier, b.Protocol, b.Instances = tier, load().Protocols[tier], len(whole)
	b.Start = cmp.Or(b.Start, defaultStart)
	b.Runs = slices.DeleteFunc(b.Runs, func(r result.Record) bool {
		return !slices.ContainsFunc(instances, func(in *Instance) bool { return in.Name == r.Swept[result.InstanceKey] })
	})
	return &b, nil
}
