package cases

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/tdbench/tdbench/internal/data/grid"
)

const release1 = "testdata/release-1"

func folders(t testing.TB, dir string) Settings {
	t.Helper()
	dir, err := filepath.Abs(dir)
	if err != nil {
		t.Fatal(err)
	}
	return with(t, "transmission", filepath.Join(dir, "transmission"), "feeder", filepath.Join(dir, "feeder"), "periods", 3, "cost_segments", 1)
}

func TestRelease1(t *testing.T) {
	c, err := folders(t, release1).Build()
	if err != nil {
		t.Fatal(err)
	}
	same(t, "case", c, &grid.Case{
		Name: "transmission+feeder",
		Transmission: &grid.Transmission{
			Name: "transmission", BaseMVA: 100,
			Buses: []grid.Bus{{ID: 1}, {ID: 2, LoadMW: 40, ShuntMW: 0.5, Reference: true}, {ID: 3}},
			Lines: []grid.Line{
				{From: 0, To: 1, X: 0.1, LimitMW: inf, AngleMinRad: -inf, AngleMaxRad: inf},
				{From: 0, To: 2, X: 0.125, LimitMW: 80, AngleMinRad: -math.Pi / 6, AngleMaxRad: math.Pi / 6},
				{From: 1, To: 2, X: 0.2, LimitMW: 100, AngleMinRad: -inf, AngleMaxRad: inf, ShiftRad: math.Pi / 120},
			},
			Units: []grid.Unit{
				{
					ID: "Kärnan", PMinMW: 20, PMaxMW: 200, NoLoadCost: 30, Price: 12.5, QuadraticCost: 0.01,
					MinUpH: 2, MinDownH: 3, RampMW: 90, StartupCost: 100, ShutdownCost: 10,
				},
				{ID: "peaker", Bus: 2, PMaxMW: 100, Points: curve(0, 0, 50, 1000, 100, 2500), MinUpH: 1, MinDownH: 1, RampMW: inf, StartupCost: 5},
			},
			Profile: []float64{0.6, 1, 0.8},
		},
		Curves: [][]grid.CostPoint{curve(20, 284, 200, 2930), curve(0, 0, 50, 1000, 100, 2500)},
		Load:   []float64{0.6, 1, 0.8},
		DSOs: []grid.DSO{{Bus: 2, ReplacedMW: 120.5, Feeder: &grid.Feeder{
			Name: "feeder", BaseMVA: 2.5, InterfaceMW: 4, RootReactive: true,
			Buses: []grid.FeederBus{
				{ID: 10, BaseKV: 12.47, VMin: 1.02, VMax: 1.02},
				{ID: 11, BaseKV: 12.47, LoadMW: 1.125, LoadMvar: 0.4, ShuntMW: 0.01, VMin: 0.9, VMax: 1.1},
				{ID: 12, BaseKV: 12.47, LoadMW: 0.5, LoadMvar: 0.2, ShuntMvar: 0.1, VMin: 0.9, VMax: 1.1},
			},
			Branches: []grid.Branch{
				{From: 0, To: 1, R: 0.01, X: 0.02, B: 0.001, LimitMVA: 3, RatioMin: 1, RatioMax: 1},
				{From: 1, To: 2, R: 0.02, X: 0.01, LimitMVA: inf, RatioMin: 0.95, RatioMax: 1.05},
			},
			DG:        []grid.DG{{ID: "DG1", Bus: 2, PMinMW: 0.05, PMaxMW: 0.3, QMinMvar: -0.1, QMaxMvar: 0.1, Price: 14.5}},
			Batteries: []grid.Battery{{ID: "B1", Bus: 1, ChargeMW: 0.2, DischargeMW: 0.2, EnergyMWh: 0.8, Efficiency: 0.9}},
			PV:        []grid.PV{{ID: "PV1", Bus: 2, CapacityMW: 0.4, Availability: []float64{0, 0.75, 0.5}}},
		}}},
	})
}

func TestSpreadsheetVariants(t *testing.T) {
	want, err := folders(t, release1).Build()
	if err != nil {
		t.Fatal(err)
	}
	swap := func(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }
	encode := func(to func(string) (string, error)) func(string) string {
		return func(s string) string { s, _ = to(s); return s }
	}
	for name, save := range map[string]func(string) string{
		"BOM and CRLF":   func(s string) string { return "\ufeff" + strings.ReplaceAll(s, "\n", "\r\n") },
		"UTF-16":         encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String),
		"Latin-1":        encode(charmap.ISO8859_1.NewEncoder().String),
		"decimal commas": swap(",", ";", ".", ","),
		"tabs":           swap(",", "\t"),
		"empty rows":     swap("\n", "\n\n,,,\n"),
		"spare columns":  swap("\n", ",,\n"),
		"title":          func(s string) string { return "Our \"grid, 2024\n\n" + s },
		"sep line":       func(s string) string { return "sep=;\n" + strings.ReplaceAll(s, ",", ";") },
		"quoted commas": func(s string) string {
			return strings.ReplaceAll(regexp.MustCompile(`[^,\n]+`).ReplaceAllString(s, `"$0"`), ".", ",")
		},
		"headings": func(s string) string {
			header, rest, _ := strings.Cut(s, "\n")
			return swap("_", " ", ",", " , ")(strings.ToUpper(header)) + "\n" + rest
		},
	} {
		dir := copied(t, release1)
		files, _ := filepath.Glob(filepath.Join(dir, "*", "*.csv"))
		for _, file := range files {
			writeText(t, file, save(readText(t, file)))
		}
		got, err := folders(t, dir).Build()
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		if name == "Latin-1" {
			wantMessage(t, got.Warnings, "read as Windows-1252")
			got.Warnings = nil
		}
		same(t, name, got, want)
	}
}

func TestFolderProblems(t *testing.T) {
	for _, test := range [][4]string{
		{"feeder/system.csv", "format_version,1", "format_version,2\nnew_key,1", "system.csv:2: the folder has format version 2"},
		{"feeder/system.csv", "base_mva,2.5\n", "", "need their base"},
		{"feeder/system.csv", "interface_mw", "interface", `:5: unknown key "interface"; the nearest is "interface_mw"`},
		{"feeder/system.csv", "root_bus,10", "root_bus,9", "there is no bus 9"},
		{"feeder/buses.csv", "v_max", "top", "buses.csv:1: the column v_max is missing"},
		{"feeder/buses.csv", "1.125,0.4,0.01,0,0.9,1.1", "1.125,0.4,0.01,0,0.9,high", `buses.csv:3: v_max must be a number, not "high"`},
		{"feeder/branches.csv", "11,12", "12,11", "branches.csv:3: a regulator must be written from its root side"},
		{"feeder/batteries.csv", "0.9", "90", "batteries.csv:2: the efficiency must be above 0 and at most 1"},
		{"feeder/batteries.csv", "B1", "DG1", `the id "DG1" is already used`},
		{"feeder/availability.csv", "0.75", "75", "availability.csv:3: availability must be between 0 and 1"},
		{"feeder/availability.csv", "PV1,3", "PV2,1", `availability.csv:4: pv.csv has no plant "PV2"`},
		{"transmission/system.csv", "reference_bus,2", "reference_bus,9", "system.csv:5: there is no bus 9"},
		{"transmission/loads.csv", "2,40", "3,40", "loads.csv:4: bus 3 is already defined on line 3"},
		{"transmission/generators.csv", "ramp_mw", "ramp_mv", `unknown column "ramp_mv"; is it ramp_mw?`},
		{"transmission/generators.csv", "100,0,0,0", "100,0,9,0", "generators.csv:3: unit peaker has its cost in costs.csv"},
		{"transmission/costs.csv", "2500", "1500", "costs.csv:2: the cost of unit peaker is not convex"},
		{"transmission/profile.csv", "3,80", "2,80", "profile.csv:4: hour 2 is already given on line 3"},
		{"transmission/profile.csv", "3,80", "4,80", "profile.csv:4: hour 4 is outside 1 to 3"},
		{"transmission/profile.csv", "1,60\n2,100\n3,80", "1,0.6\n2,1\n3,0.8", "write 70 for 70%"},
	} {
		dir := copied(t, release1)
		file := filepath.Join(dir, test[0])
		writeText(t, file, replaced(t, readText(t, file), test[1], test[2]))
		_, err := folders(t, dir).Build()
		wantError(t, err, test[3])
		problems := check(t, filepath.Dir(file)).Problems
		wantMessage(t, problems, test[3])
		same(t, "problems with "+test[3], len(problems), 1)
	}
}

func TestMisnamedTable(t *testing.T) {
	dir := copied(t, release1+"/feeder")
	if err := os.Rename(filepath.Join(dir, "batteries.csv"), filepath.Join(dir, "battery.csv")); err != nil {
		t.Fatal(err)
	}
	wantMessage(t, check(t, dir).Warnings, "battery.csv is not read; the nearest table of a feeder folder is batteries.csv")
	wantMessage(t, check(t, t.TempDir()).Problems, "needs loads.csv")
}

func TestExportRoundTrip(t *testing.T) {
	for _, pairs := range []list{
		nil,
		{"load_scale", 1.3, "dg_price_scale", 2, "v_min", 0.8, "batteries", fields{"share": 0.2}, "pv", fields{"share": 0.2}},
		{"transmission", "release-1/transmission", "feeder", "release-1/feeder"},
		{"transmission", "synthetic-30", "feeder", "lateral.m", "dg", list{fields{"id": "=1+1, \"x\"", "bus": 2, "p_max_mw": 1, "price": 9}}},
	} {
		s, dir := with(t, append(pairs, "periods", 3, "cost_segments", 1)...), filepath.Join(t.TempDir(), "new")
		if err := s.Export(dir); err != nil {
			t.Fatal(err)
		}
		want, _ := s.Build()
		got, err := folders(t, dir).Build()
		if err != nil {
			t.Fatal(err)
		}
		got.Name, got.Transmission.Name, got.DSOs[0].Feeder.Name = want.Name, want.Transmission.Name, want.DSOs[0].Feeder.Name
		got.Warnings = want.Warnings
		same(t, "case", got, want)

		if text := readText(t, filepath.Join(dir, "feeder", "generators.csv")); strings.Contains(text, `"=`) {
			t.Errorf("a spreadsheet would run an id as a formula:\n%s", text)
		}
		wantError(t, s.Export(dir), "may hold your edits")
		entries, _ := os.ReadDir(dir)
		same(t, "entries", len(entries), 2)
	}
}
