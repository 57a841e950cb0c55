package internal

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// layers lists the folders from the bottom up. Each imports only from itself and those before it.
var layers = []string{"data", "solver", "opendss", "check", "model", "solve", "referee", "run", "library", "report", "sweep", "fixture"}

// apart lists packages that must not reach others, although their layers would let them.
var apart = []struct {
	why      string
	from, to []string
}{
	{"the model builds programs and never solves them", []string{"model"}, []string{"solver/highs", "solver/ipopt", "solver/conic"}},
	{"the checks are written from the equations, apart from the model", []string{"model"}, []string{"check"}},
	{"the TSO knows the DSOs by their links alone", []string{"model/transmission", "solve/tso"}, []string{"model/feeder", "model/joint", "solve/dso"}},
	{"a DSO knows the TSO by its links alone", []string{"model/feeder", "solve/dso"}, []string{"model/transmission", "model/joint", "solve/tso"}},
}

func TestImportsFollowTheLayers(t *testing.T) {
	const prefix = "github.com/tdbench/tdbench/internal/"
	out, err := exec.CommandContext(t.Context(), "go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, prefix+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	layer := func(pkg string) int {
		folder, _, _ := strings.Cut(pkg, "/")
		return slices.Index(layers, folder)
	}
	under := func(pkg string, folders []string) bool {
		return slices.ContainsFunc(folders, func(f string) bool { return strings.HasPrefix(pkg+"/", f+"/") })
	}
	for line := range strings.Lines(string(out)) {
		paths := strings.Fields(line)
		pkg, inside := strings.CutPrefix(paths[0], prefix)
		if inside && layer(pkg) < 0 {
			t.Errorf("%s is in no layer", pkg)
		}
		for _, path := range paths[1:] {
			imported, ok := strings.CutPrefix(path, prefix)
			if ok && layer(imported) > layer(pkg) {
				t.Errorf("%s imports %s, of a higher layer", pkg, imported)
			}
			for _, rule := range apart {
				if ok && under(pkg, rule.from) && under(imported, rule.to) {
					t.Errorf("%s imports %s, but %s", pkg, imported, rule.why)
				}
			}
		}
	}
}
