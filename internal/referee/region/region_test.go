package region

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/solver"
)

const grids = "../../run/harness/testdata/grids/"

func find(t *testing.T, set fixture.Settings) (*grid.Case, result.Region) {
	t.Helper()
	set["transmission"], set["attachment"] = "synthetic-4", "add"
	c := fixture.Case(t, "ieee118-34", set)
	r, err := Find(t.Context(), c, 0, 0)
	if err != nil {
		t.Fatal(err)
	}
	return c, r
}

func imports(r result.Region) (points []result.Import) {
	for _, p := range r.Points {
		points = append(points, p.Import)
	}
	return points
}

func reachOf(points []result.Import, degrees float64) float64 {
	most := math.Inf(-1)
	for _, p := range points {
		most = max(most, along(cmplx.Rect(1, degrees*math.Pi/180), complex(p.ImportMW, p.ImportMvar)))
	}
	return most
}

// confirm has the physics check run each point of a feeder with one root and only DG.
func confirm(t *testing.T, c *grid.Case, r result.Region) {
	t.Helper()
	f := c.DSOs[0].Feeder
	for _, p := range r.Points {
		s := grid.FeederState{ImportMW: p.ImportMW, V: p.RootV, DGMW: p.MW, DGMvar: p.Mvar}
		for _, mw := range p.MW {
			s.DGOn = append(s.DGOn, mw > 1e-6)
		}
		ratios := p.Ratios
		for _, br := range f.Branches {
			ratio := br.RatioMin
			if br.RatioMax != ratio {
				ratio, ratios = ratios[0], ratios[1:]
			}
			s.Ratio = append(s.Ratio, ratio)
		}
		found := physics.CheckDSO(c, grid.Point{Transmission: make([]grid.TransmissionState, 1), Feeders: [][]grid.FeederState{{s}}, Copies: []float64{1}}, 0)
		if found.Violations != nil || math.Abs(found.DGCost-p.Cost) > 1e-6 {
			t.Fatalf("%+v costs %v, and breaks %q", p, found.DGCost, found.Violations)
		}
	}
}

// The reach is Ipopt's on the exact equations, in steps of 45 degrees.
func TestReach(t *testing.T) {
	for name, want := range map[string][]float64{
		"plain-a": {2.8185, 2.92865, 1.32324, 1.92187, 1.53544, 1.03476, -0.03622, 1.91047},
		"loop":    {2.75814, 2.95583, 1.42204, 1.97922, 1.55867, 0.96448, -0.15379, 1.79833},
	} {
		c, r := find(t, fixture.Settings{"feeder": grids + name})
		for k, reach := range want {
			if got := reachOf(imports(r), 45*float64(k)); math.Abs(got-reach) > 2e-3 {
				t.Errorf("%s reaches %v at %d degrees, want %v", name, got, 45*k, reach)
			}
		}
		confirm(t, c, r)
		if name == "plain-a" && math.Abs(reachOf(r.Model, 0)-5.16) > 0.01 {
			t.Errorf("the model reaches %v MW, want 5.16", reachOf(r.Model, 0))
		}
		if export := slices.MinFunc(r.Points, func(a, b result.RegionPoint) int { return int(1e6 * (a.ImportMW - b.ImportMW)) }); !strings.HasPrefix(export.Limit, "rating of branch") {
			t.Errorf("%s: the export is limited by %q", name, export.Limit)
		}
	}
}

// oneLine has a unit behind a resistance of 0.05 pu, at $10/MWh.
func oneLine(g grid.DG) *grid.Case {
	g.Bus, g.Price = 1, 10
	return &grid.Case{Load: []float64{1}, DSOs: []grid.DSO{{Feeder: &grid.Feeder{
		BaseMVA: 1, InterfaceMW: 10, RootReactive: true, DG: []grid.DG{g},
		Buses:    []grid.FeederBus{{VMin: 1, VMax: 1}, {ID: 7, VMin: 0.9, VMax: 1.1}},
		Branches: []grid.Branch{{To: 1, R: 0.05, LimitMVA: math.Inf(1), RatioMin: 1, RatioMax: 1}},
	}}}}
}

// An import S leaves the far bus at |1 − 0.05·S|, so its upper limit is a circle around 20 MW. An idle
// unit imports the losses, P = 0.05·|S|², which is a circle around 10 MW that bends the region inward.
func TestARegionInClosedForm(t *testing.T) {
	r := fixture.Must(Find(t.Context(), oneLine(grid.DG{PMaxMW: 5, QMinMvar: -2, QMaxMvar: 2}), 0, 0))
	inward := 0
	for _, p := range r.Points {
		s := complex(p.ImportMW, p.ImportMvar)
		high, idle, full := math.Abs(cmplx.Abs(s-20)-22) < 1e-3, math.Abs(cmplx.Abs(s-10)-10) < 1e-3, math.Abs(imag(s)) > 2-1e-3
		if !high && !idle && !full || high && p.Limit != "high voltage at bus 7" {
			t.Errorf("%+v is not on the boundary, or not for that cause", p)
		}
		if idle && !full {
			inward++
		}
	}
	if got := reachOf(imports(r), 180); inward < 3 || math.Abs(got-2) > fineMW {
		t.Errorf("%d points are on the inward edge, and the export is %v MW", inward, got)
	}
	for _, contour := range r.Contours {
		// An export of e MW takes e + 0.05·e² from the unit.
		if e := reachOf(contour.Points, 180); math.Abs(10*(e+0.05*e*e)-contour.Cost) > 0.1 {
			t.Errorf("$%v buy an export of %v MW", contour.Cost, e)
		}
	}
	if len(r.Contours) != contours {
		t.Errorf("there are %d contours", len(r.Contours))
	}
}

// The line can carry 2.2 MW from the unit, which makes at least 3 MW if it runs.
func TestACommittedUnitThatCannotRun(t *testing.T) {
	r := fixture.Must(Find(t.Context(), oneLine(grid.DG{PMaxMW: 5, Commitment: &grid.Commitment{MinOutput: 0.6}}), 0, 0))
	if len(r.Points) != 1 || r.Points[0].Import != *r.Passive {
		t.Errorf("got %+v", r.Points)
	}
}

func TestNoRegion(t *testing.T) {
	if _, err := Find(t.Context(), oneLine(grid.DG{PMinMW: 3, PMaxMW: 5}), 0, 0); !errors.Is(err, solver.ErrInfeasible) {
		t.Errorf("got %v", err)
	}
}

func TestNoSampleLiesOutside(t *testing.T) {
	c, r := find(t, fixture.Settings{"root_reactive": "free", "dg_capacity_scale": 4})
	confirm(t, c, r)
	s := &search{network: fixture.Must(newNetwork(t.Context(), c, c.DSOs[0].Feeder, 0))}
	rng := rand.New(rand.NewPCG(1, 2))
	var samples []result.Import
	for range 5000 {
		var controls []float64
		for _, c := range s.controls {
			controls = append(controls, c.lo+(c.hi-c.lo)*max(0, min(2*rng.Float64()-0.5, 1)))
		}
		if x := s.at(controls); x != nil && x.keepsLimits() {
			samples = append(samples, importOf(x.mva))
		}
	}
	for degrees := 0.0; degrees < 360; degrees += 10 {
		if got, sampled := reachOf(imports(r), degrees), reachOf(samples, degrees); len(samples) < 20 || got < sampled-fineMW {
			t.Fatalf("at %v degrees the region reaches %v, and %d samples %v", degrees, got, len(samples), sampled)
		}
	}
}

// On so stiff a line the region is the unit's own box, around the load.
func TestACircuit(t *testing.T) {
	fixture.NeedOpenDSS(t)
	path := filepath.Join(t.TempDir(), "stiff.dss")
	if err := os.WriteFile(path, []byte(`new circuit.stiff basekv=12.47 bus1=a mvasc3=1e6 mvasc1=1e6
new line.ab bus1=a bus2=b r1=0.01 x1=0.01 r0=0.01 x0=0.01 c1=0 c0=0
new load.b bus1=b kv=12.47 kw=1000 kvar=400
set voltagebases=[12.47]
calcvoltagebases
`), 0o666); err != nil {
		t.Fatal(err)
	}
	unit := map[string]any{"bus": "b", "p_max_mw": 0.6, "price": 20, "q_min_mvar": -0.1, "q_max_mvar": 0.3}
	_, r := find(t, fixture.Settings{"feeder": path, "dg": []any{unit}})
	for k, want := range []float64{1, 0.5, -0.4, -0.1} {
		if got := reachOf(imports(r), 90*float64(k)); math.Abs(got-want) > 1e-3 {
			t.Errorf("it reaches %v at %d degrees, want %v", got, 90*k, want)
		}
	}
}
