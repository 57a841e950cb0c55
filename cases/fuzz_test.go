package cases

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// tryBuild fails unless the settings are refused or give a case that keeps the
// promises of package grid.
func tryBuild(t *testing.T, s Settings) {
	c, err := s.Build()
	if err != nil {
		return
	}
	finite := func(what any) {
		if text := fmt.Sprint(what); strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
			t.Fatalf("not finite: %s", text)
		}
	}
	finite(list{c.Curves, c.Load, c.Transmission.Buses})
	for i, points := range c.Curves {
		u := c.Transmission.Units[i]
		if points[0].MW != u.PMinMW || points[len(points)-1].MW != u.PMaxMW {
			t.Fatalf("the curve %v does not span unit %v", points, u)
		}
		for j, p := range points[1:] {
			finite(draft.Slope(points[j], p))
			if p.MW <= points[j].MW {
				t.Fatalf("the curve %v does not rise", points)
			}
		}
	}
	for _, d := range c.DSOs {
		f := d.Feeder
		finite(list{f.Buses, f.Roots()})
		for _, g := range f.DG {
			g.ID = ""
			finite(g)
		}
		if len(f.Branches) < len(f.Buses)-len(f.Roots()) {
			t.Fatalf("%d branches for %d buses", len(f.Branches), len(f.Buses))
		}
		for k, b := range f.Branches {
			finite(grid.Branch{R: b.R, X: b.X, B: b.B, RatioMin: b.RatioMin, RatioMax: b.RatioMax})
			if f.Radial() && (b.To != k+1 || b.From > k) || !(b.LimitMVA > 0) {
				t.Fatalf("branch %d is %+v", k, b)
			}
		}
	}
}

func tryCheck(t *testing.T, path string) {
	if s, err := Check(path); err == nil {
		if _, err := json.Marshal(s); err != nil {
			t.Fatal(err)
		}
	}
}

func tryMatpower(t *testing.T, path string) {
	tryCheck(t, path)
	tryBuild(t, with(t, "transmission", path, "feeder", "illustrative-1", "dsos", 0, "profile", list{1}))
	tryBuild(t, with(t, "transmission", "illustrative", "feeder", path, "profile", list{1}))
}

func FuzzMatpower(f *testing.F) {
	f.Add(readText(f, "testdata/mesh.m"))
	f.Add(readText(f, "testdata/lateral.m"))
	path := filepath.Join(f.TempDir(), "case.m")
	f.Fuzz(func(t *testing.T, text string) {
		tryMatpower(t, writeText(t, path, text))
	})
}

// Mutating bytes seldom turns one number into another that is awkward.
func TestExtremeNumbers(t *testing.T) {
	extremes := strings.Fields("0 -1 1 2 3 4 0.5 1e-300 1e-11 1e11 1e300 -1e300 Inf -Inf NaN")
	number := regexp.MustCompile(`-?\b\d[\d.]*`)
	dir := copied(t, release1)
	files, _ := filepath.Glob(filepath.Join(dir, "*", "*.csv"))
	for range len(files) / 2 {
		files = append(files, edited(t, "mesh.m"), edited(t, "lateral.m"))
	}
	r := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		file := files[r.IntN(len(files))]
		original := readText(t, file)
		text := original
		for range 1 + r.IntN(3) {
			if found := number.FindAllStringIndex(text, -1); found != nil {
				at := found[r.IntN(len(found))]
				text = text[:at[0]] + extremes[r.IntN(len(extremes))] + text[at[1]:]
			}
		}
		writeText(t, file, text)
		if filepath.Ext(file) == ".m" {
			tryMatpower(t, file)
		} else {
			tryCheck(t, filepath.Dir(file))
			tryBuild(t, folders(t, dir))
		}
		writeText(t, file, original)
	}
}

func FuzzFolder(f *testing.F) {
	dir := copied(f, release1)
	files, _ := filepath.Glob(filepath.Join(dir, "*", "*.csv"))
	for i, file := range files {
		f.Add(uint(i), readText(f, file))
		f.Add(uint(i), strings.NewReplacer(",", ";", ".", ",").Replace(readText(f, file)))
	}
	f.Fuzz(func(t *testing.T, table uint, text string) {
		file := files[table%uint(len(files))]
		defer writeText(t, file, readText(t, file))
		writeText(t, file, text)
		tryCheck(t, filepath.Dir(file))
		tryBuild(t, folders(t, dir))
	})
}

func FuzzPGLib(f *testing.F) {
	files, _ := filepath.Glob("testdata/pglib-uc/*.json")
	for _, file := range append(files, "testdata/day.json") {
		f.Add(readText(f, file))
	}
	path := filepath.Join(f.TempDir(), "day.json")
	f.Fuzz(func(t *testing.T, text string) {
		tryCheck(t, writeText(t, path, text))
		tryBuild(t, with(t, "transmission", path, "dsos", 0))
	})
}
