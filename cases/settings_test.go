package cases

import (
	"encoding/json"
	"math"
	"path/filepath"
	"testing"
)

func TestBadSettings(t *testing.T) {
	for want, pairs := range map[string]list{
		`the nearest is "load_scale"`:         {"loadscale", 1},
		`load_scale: must be a number from 0`: {"load_scale", -1},
		`not "NaN"`:                           {"load_scale", math.NaN()},
		`not ".nan"`:                          {"dg_price_scale", ".nan"},
		`not "+Inf"`:                          {"dg_capacity_scale", inf},
		`not "1,5"`:                           {"load_scale", "1,5"},
		`not nothing`:                         {"load_scale", nil},
		`not a list of 2`:                     {"load_scale", list{1, 2}},
		`line_limit_scale: must be a number above 0`:  {"line_limit_scale", 0},
		`dsos: must be a whole number`:                {"dsos", 1.5},
		`not "true"`:                                  {"dsos", true},
		`the nearest is "linear"`:                     {"costs", "liner"},
		`must be largest-load or random or`:           {"placement", "biggest"},
		`dg: item 1: price is missing`:                {"dg", list{fields{"bus": 822, "p_max_mw": 1}}},
		`the nearest is "p_max_mw"`:                   {"dg", list{fields{"bus": 822, "pmax_mw": 1, "price": 1}}},
		`units go in a list`:                          {"dg", fields{"bus": 822}},
		`batteries: efficiency must be`:               {"batteries", fields{"share": 0.1, "efficiency": 95}},
		`profile: item 1: must be a number from 0 to`: {"profile", list{70, 66}},

		`92 DSOs need 92 buses with a load, and ieee118 has 91`: {"dsos", 92},

		`3 DSOs need 3 buses, and placement lists 2`: {"placement", list{1, 2}, "dsos", 3},
		`has no bus 119`:                     {"placement", 119},
		`bus 5 has no load`:                  {"placement", 5},
		`a bus for each root`:                {"placement", list{list{1, 2}}},
		`0 leaves no load`:                   {"load_scale", 0},
		`25 is more than the 24 hours`:       {"periods", 25},
		`v_min 1.06 is above v_max 1.05`:     {"v_min", 1.06},
		`item 1: feeder ieee34 has no bus`:   {"pv", list{fields{"bus": 1, "capacity_mw": 1}}},
		`minimum 2 is above the maximum 1`:   {"dg", list{fields{"bus": 822, "p_min_mw": 2, "p_max_mw": 1, "price": 1}}},
		`has 2 hours, and the case needs`:    {"pv", fields{"share": 1, "availability": list{1, 1}}, "periods", 3},
		`the nearest is "ieee34"`:            {"feeder", "ieee43"},
		`but there is mesh.m`:                {"transmission", "mesh"},
		`name their folder`:                  {"feeder", "release-1/feeder/buses.csv"},
		`this is a feeder`:                   {"transmission", "ieee34"},
		`this is a transmission network`:     {"feeder", "ieee118"},
		`a generated network has 4 to`:       {"transmission", "synthetic-99999999999999999999"},
		`generated feeders are named radial`: {"feeder", "synthetic-10"},
	} {
		s, err := trySet(pairs...)
		if err == nil {
			_, err = s.Build()
		}
		wantError(t, err, want)
	}
	_, err := Preset("ilustrative")
	wantError(t, err, `the nearest is "illustrative"`)
}

func TestValuesAsDecodersGiveThem(t *testing.T) {
	want := with(t, "dsos", 1000, "load_scale", 1e-6, "commitment", "on", "dg", "none", "placement", list{3}).Map()
	got := with(t, "dsos", "1e3", "load_scale", json.Number("1e-6"), "commitment", true, "dg", list{}, "placement", []uint64{3}).Map()
	same(t, "settings", got, want)
}

func TestCopiesAreIndependent(t *testing.T) {
	buses := list{1, 2}
	a := with(t, "placement", buses)
	b := a
	if err := b.Set("placement", "random", ""); err != nil {
		t.Fatal(err)
	}
	buses[0] = 7
	a.Map()["placement"].(list)[1] = 7
	same(t, "placement", a.Map()["placement"], list{1, 2})
}

func TestMapRoundTrip(t *testing.T) {
	illustrative, err := Preset("illustrative")
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range []Settings{{}, illustrative, with(t,
		"transmission", "mesh.m", "feeder", list{"ieee34", "lateral.m"}, "placement", list{52, 30}, "seed", 1<<53-1,
		"dg", fields{"share": 0.2}, "batteries", fields{"share": 0.1}, "pv", fields{"share": 0.1, "availability": 0.5},
		"v_min", 0.8, "periods", 2, "profile", list{0.5, 1},
	)} {
		data, err := json.Marshal(s.Map())
		if err != nil {
			t.Fatal(err)
		}
		var m map[string]any
		if err := json.Unmarshal(data, &m); err != nil {
			t.Fatal(err)
		}
		back := illustrative
		for _, k := range Keys() {
			if err := back.Set(k.Name, m[k.Name], "elsewhere"); err != nil {
				t.Fatal(err)
			}
		}
		same(t, "map", back.Map(), s.Map())
		same(t, "digest", digest(t, back), digest(t, s))
		want, err := s.Build()
		if err != nil {
			t.Fatal(err)
		}
		got, _ := back.Build()
		same(t, "case", got, want)
	}
}

func TestDefaultsFollowTheNetworks(t *testing.T) {
	for _, test := range []struct {
		pairs       list
		key, wanted string
	}{
		{nil, "costs", "linear"},
		{list{"transmission", "mesh.m"}, "costs", "full"},
		{list{"costs", "linear", "transmission", "mesh.m"}, "costs", "linear"},
		{list{"transmission", "mesh.m", "transmission", "ieee118"}, "costs", "linear"},
		{nil, "root_reactive", "none"},
		{list{"feeder", "lateral.m"}, "root_reactive", "free"},
		{list{"feeder", list{"lateral.m", "ieee34"}}, "root_reactive", "own"},
	} {
		same(t, test.key, with(t, test.pairs...).Map()[test.key], test.wanted)
	}
	c := build(t, "feeder", list{"lateral.m", "ieee34"}, "dsos", 3)
	if !c.DSOs[0].Feeder.RootReactive || c.DSOs[1].Feeder.RootReactive || c.DSOs[2].Feeder != c.DSOs[0].Feeder {
		t.Error("the feeders are not dealt out in turn, each with its own rule for reactive power")
	}
}

func digest(t *testing.T, s Settings) string {
	t.Helper()
	d, err := s.Digest()
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestDigest(t *testing.T) {
	const folder = "testdata/release-1/feeder"
	same(t, "a moved file", digest(t, with(t, "feeder", edited(t, "lateral.m"))), digest(t, with(t, "feeder", "lateral.m")))
	same(t, "a moved folder", digest(t, with(t, "feeder", copied(t, folder))), digest(t, with(t, "feeder", "release-1/feeder")))
	same(t, "a default spelt out", digest(t, with(t, "costs", "linear", "dsos", "1")), digest(t, Settings{}))
	same(t, "minus zero", digest(t, with(t, "load_scale", "-0")), digest(t, with(t, "load_scale", 0)))

	changed := copied(t, folder)
	writeText(t, filepath.Join(changed, "pv.csv"), "bus,capacity_mw\n")
	profile := func(text string) string { return writeText(t, filepath.Join(t.TempDir(), "p.csv"), text) }
	seen := map[string]list{}
	for _, pairs := range []list{
		nil, {"seed", 2}, {"feeder", "lateral.m"}, {"feeder", edited(t, "lateral.m", "800", "801")},
		{"feeder", "release-1/feeder"}, {"feeder", changed}, {"feeder", "radial-9"}, {"feeder", "radial-9-1"},
		{"profile", profile("hour,percent_of_peak\n1,50\n")}, {"profile", profile("hour,percent_of_peak\n1,60\n")},
	} {
		d := digest(t, with(t, pairs...))
		if other, ok := seen[d]; ok {
			t.Errorf("%v and %v have the same digest", pairs, other)
		}
		seen[d] = pairs
	}
}
