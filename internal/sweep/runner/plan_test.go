package runner

import (
	"slices"
	"testing"

	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/internal/solver/ipopt"
	"github.com/tdbench/tdbench/internal/sweep/spec"
)

// Resuming, crashes and clusters are tested through the commands, in cmd/cli.

func planOf(t *testing.T, solver engine.Engine, text string) []run {
	t.Helper()
	e, err := spec.Parse("e.yaml", text, ".", nil)
	if err != nil {
		t.Fatal(err)
	}
	runs, err := plan(e, solver)
	if err != nil {
		t.Fatal(err)
	}
	return runs
}

func TestKeyCoversWhatDeterminesARun(t *testing.T) {
	const base = "methods: [subgradient]\n"
	solver := engine.Engine{Name: "highs", Version: "1"}
	last := func(solver engine.Engine, text string) string {
		runs := planOf(t, solver, text)
		return runs[len(runs)-1].Key
	}
	want := last(solver, base)
	for text, same := range map[string]bool{
		base + "name: other\nreports: [league]":           true,
		base + "case: {load_scale: 1.0, dsos: 1}":         true,
		base + "sweep: {dsos: [2, 1]}":                    true,
		base + "stop: {time: 600}":                        true,
		"methods: [central, {subgradient: {label: new}}]": true,
		base + "case: {load_scale: 1.000000001}":          false,
		base + "case: {placement: random, seed: 2}":       false,
		base + "stop: {gap: 1e-5}":                        false,
		base + "stop: {iterations: 9}":                    false,
		base + "stop: {time: 9}":                          false,
		base + "repeats: 2":                               false,
		"methods: [{subgradient: {step: 0.123}}]":         false,
		"methods: [central]":                              false,
	} {
		if got := last(solver, text) == want; got != same {
			t.Errorf("%q: same key is %v", text, got)
		}
	}
	for _, other := range []engine.Engine{{Name: "highs", Version: "2"}, {Name: "embedded", Version: "1"}} {
		if last(other, base) == want {
			t.Errorf("%v has the key of %v", other, solver)
		}
	}
}

func TestKeyCoversIpoptOnlyWhereItIsNeeded(t *testing.T) {
	e, err := spec.Parse("e.yaml", "sweep: {network: [dc, ac]}\nmethods: [central]", ".", nil)
	must(t, err)
	for i, want := range []string{"", ipopt.Version()} {
		id, err := identify(e.Cases[i].Settings)
		must(t, err)
		here, err := key(engine.Engine{}, id, e.Methods[0], "", 0)
		must(t, err)
		other, err := key(engine.Engine{}, caseIdentity{id.Digest, "3.14.0"}, e.Methods[0], "", 0)
		must(t, err)
		if id.Ipopt != want || here == other {
			t.Errorf("%s has Ipopt %q and the key %s; with another Ipopt %s", e.Cases[i], id.Ipopt, here, other)
		}
	}
}

func TestShardsPartitionThePlan(t *testing.T) {
	runs := planOf(t, engine.Engine{}, "sweep: {dsos: [1, 2, 3]}\nmethods: [central, subgradient]\nrepeats: 2")
	for n := 1; n <= len(runs)+1; n++ {
		var all []run
		for i := 1; i <= n; i++ {
			part := Shard{i, n}.of(runs)
			if extra := len(part) - len(runs)/n; extra < 0 || extra > 1 {
				t.Errorf("shard %d/%d has %d of %d runs", i, n, len(part), len(runs))
			}
			all = append(all, part...)
		}
		slices.SortFunc(all, func(a, b run) int { return a.Index - b.Index })
		if !slices.Equal(all, runs) {
			t.Errorf("%d shards hold %v", n, all)
		}
	}
}
