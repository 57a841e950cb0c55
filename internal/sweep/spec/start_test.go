package spec

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
)

func TestStartFilesLieBesideTheExperiment(t *testing.T) {
	dir := t.TempDir()
	write := func(name, text string) {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	write("a.txt", "10\n11\n")
	write("b.txt", "10\n12\n")
	e, err := Parse("x.yaml", "{start: a.txt, methods: [slr, {admm: {start: b.txt}}, {bundle: {start: zero}}], show: [slr, {admm: {label: '1', color: '#000000'}}]}", dir, nil)
	if err != nil {
		t.Fatal(err)
	}
	var digests []string
	for _, m := range e.Methods {
		digest, err := m.StartDigest()
		if err != nil {
			t.Fatal(err)
		}
		digests = append(digests, digest)
	}
	if digests[0] == digests[1] || digests[0] != digests[2] || e.Methods[2].Params["start"] != "zero" {
		t.Errorf("%q, %v", digests, e.Methods[2].Params)
	}
	again, err := Parse("x.yaml", e.Resolved, dir, nil)
	if err != nil || strings.Contains(e.Resolved, dir) || !reflect.DeepEqual(again.Methods, e.Methods) || !reflect.DeepEqual(again.Show, e.Show) {
		t.Errorf("%v in\n%s", err, e.Resolved)
	}
}

func TestBadStartsAndShows(t *testing.T) {
	for keys, want := range map[string]string{
		"start: zeros":              "must be a file of prices",
		"start: [1, 2]":             "must be text",
		"start: 1e9":                "outside the range",
		"show: slrr":                `unknown method "slrr"`,
		"show: [slr, slr]":          "twice",
		"show: {slr: {color: red}}": "six hexadecimal digits",
		"show: {slr: {colour: x}}":  `"color"`,
	} {
		if _, err := Parse("x.yaml", "{methods: [slr], "+keys+"}", t.TempDir(), nil); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: %v", keys, err)
		}
	}
}

func TestALeaderboardSetsTheTerms(t *testing.T) {
	parse := func(keys string) (*Experiment, error) {
		return Parse("x.yaml", "{instances: pockets-21a, methods: [slr], "+keys+"}", ".", nil)
	}
	e, err := parse("reports: leaderboard, stop: {time: 1h}")
	if err != nil {
		t.Fatal(err)
	}
	e.Library.References = map[string]result.Reference{"pockets-21a": {BestCost: 1e5, BestBound: 1e5 - 2, DualBound: 9e4, DualCeiling: 9e4}}
	if m := e.On(e.Cases[0], e.Methods[0]); m.Start != "scale" || !m.Unsettled || m.Stop.Error != 3e-5 || m.Stop.Gap != 3e-5 || len(e.Library.Leaderboard.Runs) == 0 {
		t.Errorf("%+v", m)
	}
	e, err = parse("reports: [leaderboard, savings], start: zero")
	if err != nil || e.On(e.Cases[0], e.Methods[0]).Unsettled || e.Library.Leaderboard.Runs != nil {
		t.Errorf("%v: runs from another start are ranked beside the stored ones, or savings are left out", err)
	}
	e, err = parse("reports: leaderboard, recovery: own")
	if err != nil || e.Library.Leaderboard.Runs != nil {
		t.Errorf("%v: runs under another recovery are ranked beside the stored ones", err)
	}
	if _, err := parse("reports: leaderboard, stop: {rounds: 400}"); err == nil {
		t.Error("a method may take more rounds than the stored ones")
	}
}

func TestASchemeBringsItsReport(t *testing.T) {
	for text, want := range map[string]string{
		"{methods: [central, market]}":                     "[schemes savings convergence]",
		"{methods: [central, market], reports: [savings]}": "[savings]",
		"{methods: [central, slr]}":                        "[savings convergence]",
	} {
		e, err := Parse("x.yaml", text, t.TempDir(), nil)
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(e.Reports); got != want {
			t.Errorf("%s has the reports %s, want %s", text, got, want)
		}
	}
}
