package cases

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
)

// The files in testdata/awkward have the traits of published cases. Their costs
// and power flows are those of MATPOWER's rundcopf and runpf, or worked by hand.

func dispatchCost(t *testing.T, transmission string) float64 {
	t.Helper()
	return *central(t, build(t, "transmission", transmission, "dsos", 0, "commitment", "on")).SystemCost
}

func folderOf(t *testing.T, namesAndTexts ...string) string {
	t.Helper()
	dir := t.TempDir()
	for i := 0; i < len(namesAndTexts); i += 2 {
		writeText(t, filepath.Join(dir, namesAndTexts[i]), namesAndTexts[i+1])
	}
	return dir
}

func TestMatlabStatements(t *testing.T) {
	for file, want := range map[string]float64{"rate.m": 2700, "unit.m": 2700, "outer.m": 1500} {
		near(t, file, dispatchCost(t, "awkward/"+file), want, 1e-3)
		same(t, file+" warnings", check(t, "testdata/awkward/"+file).Warnings, []string(nil))
	}
	s := check(t, edited(t, "awkward/outer.m", "ones(2,1)", "rand(2,1)"))
	wantMessage(t, s.Problems, "savecase")
	same(t, "warnings of a gencost that could not be evaluated", s.Warnings, []string(nil))
}

func TestMistypedBus(t *testing.T) {
	grid := func(branches string) string {
		return folderOf(t, "loads.csv", "bus,load_mw\n1,0\n2,0\n3,150\n", "generators.csv", "bus,p_max_mw,price\n1,200,10\n2,200,30\n",
			"branches.csv", "from,to,x_pu,limit_mw\n1,3,0.1,80\n2,3,0.1,\n"+branches)
	}
	near(t, "cost as meant", dispatchCost(t, grid("1,2,0.1,\n")), 2700, 1e-3)
	for _, typo := range []string{"1,22,0.1,\n", "22,1,0.2,\n1,22,0.2,\n"} {
		wantMessage(t, check(t, grid(typo)).Warnings, "branches.csv:4: bus 22 is a dead end")
	}
	same(t, "warnings of a bus that leads on", check(t, grid("1,22,0.05,\n22,2,0.05,\n")).Warnings, []string(nil))
}

func TestTableUnderAnotherEnding(t *testing.T) {
	want := feederOf(t, "feeder", "release-1/feeder", "pv", "none").DG
	renamed := func(to string) string {
		dir := copied(t, release1+"/feeder")
		if err := os.Rename(filepath.Join(dir, "generators.csv"), filepath.Join(dir, to)); err != nil {
			t.Fatal(err)
		}
		return dir
	}
	for _, name := range []string{"generators.txt", "Generators.TSV", "generators.csv.txt"} {
		same(t, name, feederOf(t, "feeder", renamed(name), "pv", "none").DG, want)
	}
	for _, name := range []string{"generators.xlsx", "generators", "generator.txt", "gens.tsv", "generators (1).csv", "dg.ods"} {
		wantMessage(t, check(t, renamed(name)).Warnings, name+" is not read")
	}

	dir := renamed("generators.csv")
	for _, name := range []string{"README.txt", "generators.xlsx", "~$pv.xlsx"} {
		writeText(t, filepath.Join(dir, name), "notes")
	}
	same(t, "warnings of notes and of a table's source", check(t, dir).Warnings, []string(nil))
	writeText(t, filepath.Join(dir, "generators.txt"), "bus\tp_max_mw\tprice\n")
	wantMessage(t, check(t, dir).Warnings, "generators.txt is not read, since there is generators.csv")

	dir = renamed("generators.txt")
	writeText(t, filepath.Join(dir, "generators.txt"), "To do: ask for the data.")
	wantMessage(t, check(t, dir).Warnings, "generators.txt is not read: it is no table")
}

func TestMeshWithASpareBus(t *testing.T) {
	s := check(t, "testdata/awkward/spare.m")
	same(t, "summary", list{s.Kind, s.Generators, len(s.Problems)}, list{"transmission", 2, 0})
	near(t, "cost", dispatchCost(t, "awkward/spare.m"), 2700, 1e-3)
}

func TestHeavyLineIntoAHeldVoltage(t *testing.T) {
	s := check(t, "testdata/awkward/heavy.m")
	if s.ImportMW == nil {
		t.Fatal(s.Warnings)
	}
	near(t, "import", *s.ImportMW, 310.429312, 1e-6)
	near(t, "lowest voltage", *s.VMinPU, 1, 1e-9)
}

func TestDGAtTheRoot(t *testing.T) {
	const warning = "rootdg.m:11: the generators in rows 1 and 2 differ"
	wantMessage(t, check(t, "testdata/awkward/rootdg.m").Warnings, warning)
	wantMessage(t, build(t, "feeder", "awkward/rootdg.m").Warnings, warning)
	twins := edited(t, "awkward/rootdg.m", "100 1 2 0", "100 1 10 0", "2 1 0;", "2 20 0;")
	same(t, "warnings of twin transformers", check(t, twins).Warnings, []string(nil))
}

func TestReplacedDataIsNotJudged(t *testing.T) {
	broken := func(table, old, to string) string {
		dir := copied(t, release1)
		file := filepath.Join(dir, table)
		writeText(t, file, replaced(t, readText(t, file), old, to))
		return filepath.Dir(file)
	}
	for _, test := range []struct{ network, settings list }{
		{list{"feeder", "awkward/stubcost.m"}, list{"dg", fields{"share": 0.1}}},
		{list{"feeder", edited(t, "awkward/stubcost.m", "1 0 0 1 0;\n1 0 0 1 0;", "0 0")}, list{"dg", "none"}},
		{list{"feeder", "awkward/noband.m"}, list{"v_min", 0.9, "v_max", 1.1}},
		{list{"feeder", edited(t, "lateral.m", "1  8 ", "1  -8 ")}, list{"interface_mw", 5}},
		{list{"feeder", broken("feeder/buses.csv", "0,0.9,1.1", "0,,")}, list{"v_min", 0.9, "v_max", 1.1}},
		{list{"feeder", broken("feeder/generators.csv", "price", "x")}, list{"dg", "none"}},
		{list{"feeder", broken("feeder/batteries.csv", "0.9", "90")}, list{"batteries", "none"}},
		{list{"feeder", broken("feeder/availability.csv", "0.75", "75")}, list{"pv", "none"}},
		{list{"transmission", broken("transmission/profile.csv", "3,80", "9,80"), "profile", "own"}, list{"profile", list{1, 1}}},
	} {
		pairs := slices.Concat(list{"periods", 2}, test.network)
		if _, err := with(t, pairs...).Build(); err == nil {
			t.Errorf("%v is accepted as it is", test.network)
		}
		if _, err := with(t, slices.Concat(pairs, test.settings)...).Build(); err != nil {
			t.Errorf("with %v: %v", test.settings, err)
		}
	}
	out := central(t, build(t, "feeder", "awkward/noband.m", "v_min", 0.9, "v_max", 1.1, "attachment", "add"))
	near(t, "import", out.Exchanges[0].ImportMW[0], 3.033050, 1e-5)
}

func TestFeederThatExports(t *testing.T) {
	mustRun := list{fields{"bus": 3, "p_min_mw": 4, "p_max_mw": 4, "price": 1}}
	for want, pairs := range map[string]list{
		"exports 1 MW on balance before losses; use attachment: add": {"feeder", "awkward/nolimit.m", "dg", mustRun},
		"exports 4 MW": {"feeder", edited(t, "awkward/nolimit.m", "3 1 2 ", "3 1 -5 ")},
		"has none":     {"feeder", "illustrative-1"},
	} {
		_, err := with(t, pairs...).Build()
		wantError(t, err, want)
		build(t, append(pairs, "attachment", "add")...)
	}
}

func TestDGThatCanDrawPower(t *testing.T) {
	solve := func(feeder string) result.Outcome { return central(t, build(t, "feeder", feeder, "attachment", "add")) }
	store, source := solve("awkward/store.m"), solve(edited(t, "awkward/store.m", "1 -1;", "1 0;"))
	near(t, "import with the storage idle", store.Exchanges[0].UncoordinatedMW[0], 3.033050, 1e-5)
	near(t, "system saving", *store.SystemSavingsPct, 0.0308, 1e-4)
	near(t, "DSO saving", *store.DSOSavingsPct, *source.DSOSavingsPct, 1e-3)

	load := solve(edited(t, "awkward/store.m", "1 1 -1;", "1 0 -1;"))
	near(t, "import with a dispatchable load served", load.Exchanges[0].UncoordinatedMW[0], 4.0637, 1e-4)
	wantMessage(t, load.Warnings, "DG2 can only draw power")

	for _, limits := range []string{"1e9 -1e9", "Inf -Inf", "9999 -9999"} {
		unlimited := solve(edited(t, "awkward/unlimited.m", "0 0 1 100 1 1e9 -1e9", "0 0 1 100 1 "+limits))
		near(t, "import with DG of "+limits+" idle", unlimited.Exchanges[0].UncoordinatedMW[0], 3.033050, 1e-5)
	}
}
