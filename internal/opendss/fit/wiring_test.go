package fit_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/opendss/fit"
)

// edited returns the path of one of the small circuits, with texts replaced in pairs.
func edited(t *testing.T, name string, edits ...string) string {
	t.Helper()
	text := string(fixture.Must(os.ReadFile(filepath.Join("../testdata", name+".dss"))))
	path := filepath.Join(t.TempDir(), "feeder.dss")
	if err := os.WriteFile(path, []byte(strings.NewReplacer(edits...).Replace(text)), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// with adds elements to a circuit of two loads at 12.47 kV, and base voltages.
func with(elements, bases string) []string {
	return []string{"Set LoadModel=Admittance", elements, "[12.47]", "[12.47 " + bases + "]"}
}

func oneUnit(bus string, mw float64, more string) string {
	return fmt.Sprintf(`{%s"dg": [{"bus": %q, "p_max_mw": %v, "price": 0}]}`, more, bus, mw)
}

// The imports are those of OpenDSSDirect.py 0.9.4, with generators that were
// connected as an engineer would.
func TestAUnitRunsInFullOnAnyWiring(t *testing.T) {
	const splitPhase = `New Transformer.s phases=1 windings=3 buses=[farm.1 x.1.3 x.3.2] kvs=[7.2 .12 .12] kvas=[50 50 50] xhl=2 xht=2 xlt=1.4
		New Reactor.e phases=1 bus1=x.3 r=25 x=0
		New Line.s bus1=x bus2=h length=.05 r1=.2 r0=.2 x1=.05 x0=.05
		New Load.a phases=1 bus1=h.1.3 kv=.12 kw=5
		New Load.b phases=1 bus1=h.2.3 kv=.12 kw=2`
	const motor = "New Line.m bus1=p bus2=m length=0.01\nNew Load.m bus1=m conn=delta kv=.415 kw=10\nSet Volt"
	const rating = " kvs=[12.47 .48] kvas=[500 500] xhl=4\n"
	for name, want := range map[string]struct {
		circuit      string
		edits        []string
		bus          string
		mw, importMW float64
	}{
		"positive sequence":       {"positive-sequence", nil, "mill", 0.3, 1.5124},
		"earthed neutral":         {"unit-to-earth", nil, "h1", 0.005, 0.015331},
		"neutral at node 2":       {"unit-to-earth", []string{"h1.1.4", "h1.1.2"}, "h1", 0.005, 0.015331},
		"neutral without earth":   {"unit-to-earth", []string{"New Reactor", "! "}, "h1", 0.005, 0.015331},
		"neutral from the ground": {"unit-to-earth", []string{"New Reactor", "! ", "lv.1.2.3.4", "lv.1.2.3.0"}, "h1", 0.005, 0.015331},
		"three wires of four":     {"unit-to-earth", []string{"Set Volt", motor}, "m", 0.03, 0.000443},
		"split phase":             {"loadmodel", with(splitPhase, ".208"), "h", 0.01, 2.020969},
		"noisy, at the switch":    {"tight-tolerance", nil, "shop", 0.2, 2.128635},
		"noisy, elsewhere":        {"tight-tolerance", nil, "mill", 0.2, 2.130653},
		"floating wires":          {"floating-conductor", nil, "farm", 0.2, 1.850238},
		"floating first wire": {"floating-conductor", []string{"farm.1", "farm.2", "tap.1", "tap.2", "hut.1", "hut.2", "[12.47]", "[12.47 4.16 .48]"},
			"hut", 0.05, 2.003671},
		"beside a high leg": {"high-leg", nil, "mill", 0.2, 1.840848},
		"at a high leg":     {"high-leg", []string{"0.24 0.208", "0.208"}, "barn", 0.015, 2.029223},
		"earthed corner": {"loadmodel", with("New Transformer.t buses=[farm c.1.2.0] conns=[delta delta]"+rating+"New Load.c bus1=c.1.2.0 conn=delta kv=.48 kw=100", ".48"),
			"c", 0.05, 2.075863},
		"level without a base": {"loadmodel", with("New Transformer.t buses=[farm c] conns=[delta wye]"+rating+"New Load.c bus1=c kv=.48 kw=100", ""),
			"c", 0.05, 2.075818},
	} {
		t.Run(name, func(t *testing.T) {
			importMW, replay := plan(t, build(t, edited(t, want.circuit, want.edits...), oneUnit(want.bus, want.mw, "")), 1)
			if math.Abs(importMW-want.importMW) > 1e-3*want.mw || replay.Faults != nil || replay.Doubts != nil {
				t.Errorf("got %v MW, want %v; faults %q, doubts %q", importMW, want.importMW, replay.Faults, replay.Doubts)
			}
		})
	}
}

func TestAModelThatHoldsAUnitBackIsInDoubt(t *testing.T) {
	// With no voltage limit to speak of, the unit goes on until the power flow fails.
	c := build(t, edited(t, "no-calcvoltagebases"), `{"v_min": 0, "dg": [{"bus": "farm", "p_min_mw": -100, "p_max_mw": 0, "price": 100}]}`)
	const want = "OpenDSS found no power flow with more"
	if _, replay := plan(t, c, 1); !strings.Contains(strings.Join(c.Warnings, ""), want) || !strings.Contains(strings.Join(replay.Doubts, ""), want) {
		t.Errorf("got warnings %q and doubts %q, want both to say %q", c.Warnings, replay.Doubts, want)
	}

	c = build(t, edited(t, "no-calcvoltagebases"), oneUnit("farm", 20, `"v_max": 1.03, `))
	if _, replay := plan(t, c, 1); replay.Doubts != nil || c.Warnings != nil {
		t.Errorf("a true voltage limit gives doubts %q and warnings %q", replay.Doubts, c.Warnings)
	}
	for i := range c.DSOs[0].Feeder.Circuit.Hours[0].Limits {
		c.DSOs[0].Feeder.Circuit.Hours[0].Limits[i].Offset += 0.004
	}
	if _, replay := plan(t, c, 1); len(replay.Doubts) != 1 || replay.Faults != nil {
		t.Errorf("a limit that is too tight gives doubts %q and faults %q", replay.Doubts, replay.Faults)
	}
}

func TestFlawsOfAModelAreFound(t *testing.T) {
	f := build(t, edited(t, "no-calcvoltagebases"), oneUnit("mill", 0.3, "")).DSOs[0].Feeder
	for want := range fit.Flaws {
		if doubts, err := fit.DoubtsAfter(t.Context(), f, want); err != nil || len(doubts) != 1 || !strings.Contains(doubts[0], want) {
			t.Errorf("got %q and %v, want %q", doubts, err, want)
		}
	}
}

func TestNoWorse(t *testing.T) {
	const units = `"periods": 2, "profile": [1, 0.5], "v_min": 1, "batteries": [{"bus": "farm", "power_mw": 3, "energy_mwh": 9}]}`
	path := edited(t, "no-calcvoltagebases")
	if c := build(t, path, "{"+units); !strings.Contains(strings.Join(c.Warnings, ""), "voltage_limits: no-worse") {
		t.Errorf("got %q, want the setting named", c.Warnings)
	}
	c := build(t, path, `{"voltage_limits": "no-worse", `+units)
	// The battery would charge at full load, where the far end is at 0.993258 pu.
	// At half load that is within the band, and the limit holds as it is.
	for hour, want := range []float64{0.993258 - grid.NoWorseSlack, 1} {
		prices := []float64{100, 100}
		prices[hour] = 1
		_, replay := plan(t, c, prices...)
		if got := slices.Min(replay.V[0][hour]); math.Abs(got-want) > 1e-4 || replay.Faults != nil || replay.Doubts != nil {
			t.Errorf("hour %d: the lowest voltage is %v, want %v; faults %q, doubts %q", hour+1, got, want, replay.Faults, replay.Doubts)
		}
	}
}
