package opendss_test

import (
	"encoding/binary"
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/opendss"
)

// The parts of a balanced circuit of one line, with 1 MW and 0.5 Mvar at its end.
const (
	source = "Clear\nNew Circuit.one bus1=a basekv=10 pu=1 r1=0 x1=1e-6 r0=0 x0=1e-6\n"
	line   = "New Line.ab bus1=a bus2=b r1=2 x1=3 r0=2 x0=3 c1=0 c0=0 length=1\n"
	load   = "New Load.b bus1=b kv=10 kw=1000 kvar=500 vminpu=0.5 vmaxpu=2\n"
	bases  = "Set VoltageBases=[10]\nCalcVoltageBases\n"
	whole  = source + line + load + bases
)

// exact solves that circuit in closed form, for any net load.
func exact(mw, mvar float64) (importMW, v float64) {
	const r, x = 0.02, 0.03 // pu on 1 MVA
	half := 0.5 - r*mw - x*mvar
	squared := half + math.Sqrt(half*half-(r*r+x*x)*(mw*mw+mvar*mvar))
	return mw + r*(mw*mw+mvar*mvar)/squared, math.Sqrt(squared)
}

type files map[string]string

// write returns the path of main.dss in a new folder with the files.
func write(t *testing.T, all files) string {
	t.Helper()
	fixture.NeedOpenDSS(t)
	dir := t.TempDir()
	for name, text := range all {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(strings.ReplaceAll(text, "$DIR", dir)), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(dir, "main.dss")
}

func read(t *testing.T, path string) *opendss.Source {
	t.Helper()
	s, err := opendss.Read(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func start(t *testing.T, c *grid.Circuit, factor float64) *opendss.Engine {
	t.Helper()
	e, err := opendss.Start(t.Context(), c, factor)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(e.Close)
	return e
}

func TestFlowsMatchTheClosedForm(t *testing.T) {
	s := read(t, write(t, files{"main.dss": whole + "Set LoadMult=2 GenMult=0.1 %growth=0"}))
	if mw, v := exact(2, 1); math.Abs(s.ImportMW-mw) > 1e-6 || math.Abs(s.VMinPU-v) > 1e-6 || s.LoadMW != 2 || s.NodeCount != 6 || s.Branches != 1 {
		t.Errorf("got %v MW, %v pu, %v MW of load, %d nodes, %d branches; want %v MW and %v pu", s.ImportMW, s.VMinPU, s.LoadMW, s.NodeCount, s.Branches, mw, v)
	}
	c := s.Circuit
	c.Injections = []grid.Injection{{Bus: 1}, {Bus: 1, Reactive: true}}
	e := start(t, &c, 0.25)
	for _, u := range [][]float64{{0, 0}, {3, 0}, {-1, 0.7}, {-100, 0}, {0, -1}} {
		flow, err := e.Solve(t.Context(), u)
		mw, v := exact(0.5-u[0], 0.25-u[1])
		if math.IsNaN(mw) && errors.Is(err, opendss.ErrDiverged) {
			continue
		}
		if err != nil || !(math.Abs(flow.ImportMW-mw) < 1e-6 && math.Abs(flow.V[5]-v) < 1e-6) {
			t.Errorf("at %v: got %+v, %v; want %v MW and %v pu", u, flow, err, mw, v)
		}
	}
}

func TestUngroundedBusesAreTakenBetweenPhases(t *testing.T) {
	s := read(t, write(t, files{"main.dss": source + `
New Transformer.delta buses=[a d] conns=[wye delta] kvs=[10 5] kvas=[5000 5000]
New Line.de bus1=d bus2=e
New Transformer.wye buses=[e y] conns=[delta wye] kvs=[5 0.4] kvas=[500 500]
New Line.open bus1=y bus2=dead
Set VoltageBases=[10 5 0.4]
CalcVoltageBases
Open Line.open 1`}))
	var names []string
	for k := range s.Nodes {
		names = append(names, s.NodeName(k))
	}
	if got, want := strings.Join(names, " "), "a.1 a.2 a.3 d.1.2 d.1.3 d.2.3 e.1.2 e.1.3 e.2.3 y.1 y.2 y.3"; got != want {
		t.Fatalf("got nodes %s, want %s", got, want)
	}
	c := s.Circuit
	c.Injections = []grid.Injection{{Bus: 2}}
	flow, err := start(t, &c, 1).Solve(t.Context(), []float64{1})
	if err != nil || math.Abs(flow.ImportMW+1) > 0.01 || slices.Min(flow.V) < 0.99 || slices.Max(flow.V) > 1.01 {
		t.Errorf("got %+v, %v; want an export of 1 MW at about 1 pu", flow, err)
	}
}

func inUTF16(text string) string {
	return string(fixture.Must(binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune("\ufeff"+text)))))
}

func listing(t *testing.T, dir string) (paths []string) {
	t.Helper()
	if err := filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		paths = append(paths, path)
		return err
	}); err != nil {
		t.Fatal(err)
	}
	return paths
}

// Each of these scripts is the same circuit, also when it is run again without
// its files, and none may leave a trace.
func TestScriptsAsUsersHaveThem(t *testing.T) {
	shaped := func(shape string) string {
		return source + "New LoadShape.s npts=2 " + shape + "\n" + line + load + bases
	}
	forbidden := regexp.MustCompile(`(?i)save|touch|export|dump|trace|0 yes|log"?=|recorder`)
	doubles := string(fixture.Must(binary.Append(nil, binary.LittleEndian, []float64{1, 2})))
	for name, all := range map[string]files{
		"from Windows": {
			"main.dss":           "\ufeff" + strings.ReplaceAll(source+`redirect "PARTS\my Lines.dss" ! résumé`+"\n"+bases, "\n", "\r\n") + "\x1a",
			"Parts/My lines.DSS": inUTF16(line + `Redirect ..\LOADS` + "\r\n"), "loads.dss": load + "! \xe9",
		},
		"compiled from a run file": {
			"main.dss":       "Set DataPath=C:\\Users\\x\nvar @master=sub/master.dss\nCompile @master\nRedirect load.dss\n" + bases,
			"sub/master.dss": source + line, "sub/load.dss": load,
		},
		"abbreviated, with comments": {"main.dss": source + "/* New Load.x\nbus1=b */\nRed line.txt // a@b\nnew object=load.b 3 b 10 1\n~ vminpu=0.5\n" +
			"var @kw=1000\nLoad.b.kW=@kw\nkvar=(250 2 *)\n" + bases, "line.txt": line},
		"with a load defined twice": {"main.dss": source + line + "New Load.b kw=5 vminpu=0.5\nNew Load.b bus1=b kv=10 kw=1000 kvar=500\n" + bases},
		"with data files": {
			"main.dss":     shaped(`mult=(File="Data\A b.CSV", col=2, header=yes) qmult=[dbl=data\b.dbl] MemoryMapping=yes` + "\n~ csvf=DATA/c.csv\nLoadShape.s.dblfile=data/B.dbl"),
			"data/a b.csv": "\ufeffh,m\r\n1,1\r\n2,2\r\n", "data/b.dbl": doubles, "data/c.csv": "1\n2\n",
		},
		"ending in reports": {"main.dss": whole + "BusCoords missing.csv\nSolve\nShow Voltages\nPlot Profile\nExport Voltages $DIR/v.csv\n" +
			"Save Circuit dir=$DIR/saved\nDump\nSummary\nFileEdit main.dss\nAlignFile main.dss\nCD $DIR/..\nQuit"},
		"in other modes": {"main.dss": whole + "New LoadShape.s npts=1 mult=[0.1]\nEdit Load.b daily=s yearly=s\nNew EnergyMeter.m Line.ab action=zonedump\n" +
			"Solve mode=faultstudy\nSet mode=yearly number=100000000 DemandInterval=yes CaseName=$DIR/x\nSolve\nCloseDI\nSet LoadModel=admittance ControlMode=time"},
		"that would write or run": {"main.dss": shaped("mult=[1 2]") + "DOScmd touch $DIR/ran\nSet Editor=touch Log=yes Recorder=yes TraceControl=yes\n" +
			"New LoadShape.$DIR/shape npts=1 mult=[1] act=dblsave\nNew Generator.g bus1=b kv=10 kw=0 kvar=0 DutyStart=0 yes\nSolve"},
	} {
		t.Run(name, func(t *testing.T) {
			path := write(t, all)
			dir := filepath.Dir(path)
			t.Chdir(dir)
			t.Setenv("TMPDIR", dir)
			before := listing(t, dir)
			s := read(t, path)
			if after := listing(t, dir); !slices.Equal(before, after) {
				t.Errorf("the files were %v and are %v", before, after)
			}
			for _, command := range s.Script.Commands {
				if forbidden.MatchString(command.Text) {
					t.Errorf("the engine was given %s", command.Text)
				}
			}
			sums := map[string]bool{}
			for _, f := range s.Files {
				sums[f.SHA256] = true
			}
			if len(sums) != len(all) {
				t.Errorf("%d files were noted as read, of %d", len(sums), len(all))
			}
			for name := range all {
				if err := os.Remove(name); err != nil {
					t.Fatal(err)
				}
			}
			want, _ := exact(1, 0.5)
			if again := start(t, &s.Circuit, 1).Base.ImportMW; math.Abs(s.ImportMW-want) > 1e-6 || math.Abs(again-want) > 1e-6 {
				t.Errorf("got %v MW and then %v MW, want %v", s.ImportMW, again, want)
			}
		})
	}
}

func TestErrorsNameFileLineAndCause(t *testing.T) {
	for want, all := range map[string]files{
		`sub.dss:2: Unknown parameter "colour"`:            {"main.dss": source + "Redirect sub.dss", "sub.dss": "\nNew Line.x colour=red"},
		`main.dss:3: "Nwe" is not an OpenDSS command`:      {"main.dss": source + "Nwe Line.x"},
		"main.dss:3: gone.dss: no such file":               {"main.dss": source + "Redirect gone.dss"},
		"main.dss:3: gone.csv: no such file":               {"main.dss": source + "New LoadShape.s mult=(file=gone.csv)"},
		`main.dss:1: C:\x\a.dss: no such file`:             {"main.dss": `Compile (C:\x\a.dss)`},
		"main.dss redirects to itself":                     {"main.dss": "Redirect a.dss", "a.dss": "Redirect MAIN.dss"},
		"main.dss:3: usermodel=x.so would run a program":   {"main.dss": source + "New Generator.g D=1 x.so"},
		"main.dss: the OpenDSS power flow does not conver": {"main.dss": whole + "Edit Load.b kw=20000 vminpu=0 vlowpu=0"},
		"main.dss: it has no New Circuit command":          {"main.dss": "! nothing"},
	} {
		if _, err := opendss.Read(t.Context(), write(t, all)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestACrashIsAnError(t *testing.T) {
	_, err := opendss.Read(t.Context(), write(t, files{"main.dss": source + "New LineSpacing.s\nNew Line.x bus1=a bus2=c spacing=s\nSolve"}))
	if !errors.Is(err, opendss.ErrCrashed) || !strings.Contains(err.Error(), "main.dss:5: ") {
		t.Errorf("got %v, want a crash at line 5", err)
	}
}

func TestAnEditedFileIsReadAgain(t *testing.T) {
	path := write(t, files{"main.dss": source + line + "Redirect load.dss\n" + bases, "load.dss": load})
	if first := read(t, path); first != read(t, path) {
		t.Error("an unchanged script was run twice")
	}
	if err := os.WriteFile(filepath.Join(filepath.Dir(path), "load.dss"), []byte(load+"~ kw=2000"), 0o666); err != nil {
		t.Fatal(err)
	}
	if got := read(t, path).LoadMW; got != 2 {
		t.Errorf("got a load of %v MW, want 2", got)
	}
}

func TestWithoutTheEngine(t *testing.T) {
	t.Setenv("HOME", t.TempDir())
	for _, name := range []string{"XDG_CACHE_HOME", "LocalAppData", "TDBENCH_SITE_PACKAGES", opendss.Library.Variable} {
		t.Setenv(name, "")
	}
	if _, err := opendss.ReadText(t.Context(), "x.dss", whole); err == nil || !strings.Contains(err.Error(), "tdbench setup opendss") {
		t.Errorf("got %v, want advice to run the setup", err)
	}
}
