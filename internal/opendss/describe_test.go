package opendss_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/fixture"
	"github.com/tdbench/tdbench/internal/opendss"
)

// edited returns the path of a circuit of testdata, with texts replaced in pairs.
func edited(t *testing.T, name string, edits ...string) string {
	t.Helper()
	text := func(name string) string { return string(fixture.Must(os.ReadFile(filepath.Join("testdata", name)))) }
	return write(t, files{"main.dss": strings.NewReplacer(edits...).Replace(text(name + ".dss")), "poles.dss": text("poles.dss")})
}

// The imports and voltages are those of OpenDSSDirect.py 0.9.4.
func TestBaseStates(t *testing.T) {
	for _, want := range []struct {
		circuit                string
		edits                  []string
		importMW, vMin, loadMW float64
		warning                string
	}{
		{"base-frequency", nil, 2.023983, 0.993258, 2, ""},
		{"base-frequency", []string{"DefaultBaseFrequency=60", "BaseFreq=60"}, 2.023983, 0.993258, 2, ""},
		{"base-frequency", []string{"Solve", "BatchEdit Load..* status=fixed\nSet LoadMult=0.5\nSolve"}, 2.023983, 0.993258, 2, ""},
		{"base-frequency", []string{"Solve", "BatchEdit Load..* status=exempt\nSet LoadMult=0.5\nSolve"}, 2.023983, 0.993258, 2, ""},
		{"nul-byte", nil, 1.205940, 1.009276, 1.2, ""},
		{"nul-byte", []string{"kw=1200 ", "\x00kw=1200\x00 ", "Solve\n", "Solve ! a\x00b\n\x1a\x00\x00\x00"}, 1.205940, 1.009276, 1.2, ""},
		{"no-calcvoltagebases", nil, 2.023983, 0.993258, 2, ""},
		{"no-calcvoltagebases", []string{"Set Volt", "! "}, 2.023983, 0.993258, 2, "[12.47] kV"},
		{"loadmodel", nil, 2.023983, 0.993258, 2, "LoadModel=Admittance is left out"},
		{"loadmodel", []string{"Set LoadModel=Admittance", "BatchEdit Load..* Model=2"}, 2.007306, 0.993427, 2, ""},
		{"loadmodel", []string{"LoadModel=Admittance", "ControlMode=time"}, 2.023983, 0.993258, 2, "ControlMode is replaced"},
		{"dead-load", nil, 1.207611, 1.006940, 1.2, "0.8 MW of load has no supply, and is left out: load farm"},
		{"dead-load", []string{"l2 1", "l2 1 2", "c1=0 c0=0", "c1=10 c0=4"}, 1.752772, 0.982636, 2 - 0.8/3, "0.2667 MW of load"},
		{"island-message", nil, 2.023983, 0.993258, 2, "to bus x, bus y"},
		{"island-panic", nil, 2.023983, 0.993258, 2, "to bus old1"},
		{"island-message", []string{"[12.47]", "[0.48 12.47]", "Solve", "Solve\nEnable Line.sw"}, 2.023983, 0.993258, 2, "bus x (12.47 kV for 0.48)"},
		{"floating-conductor", nil, 2.054930, 0.989833, 2.03, ""},
		{"positive-sequence", nil, 1.817189, 1.005049, 1.8, ""},
		{"high-leg", nil, 2.044633, 0.986600, 2.02, "bus barn (0.24 kV for 0.208)"},
	} {
		s := read(t, edited(t, want.circuit, want.edits...))
		warnings := strings.Join(s.Warnings, "\n")
		if math.Abs(s.ImportMW-want.importMW) > 1e-5 || math.Abs(s.VMinPU-want.vMin) > 1e-4 || math.Abs(s.LoadMW-want.loadMW) > 1e-9 ||
			!strings.Contains(warnings, want.warning) || want.warning == "" && warnings != "" {
			t.Errorf("got %v MW, %v pu, %v MW of load and %q; want %+v", s.ImportMW, s.VMinPU, s.LoadMW, warnings, want)
		}
		if again := start(t, &s.Circuit, 1).Base.ImportMW; math.Abs(again-s.ImportMW) > 1e-6 {
			t.Errorf("%s %q imports %v MW when it is run again, not %v", want.circuit, want.edits, again, s.ImportMW)
		}
	}
}

func TestCircuitsThatAreRefused(t *testing.T) {
	for want, path := range map[string]string{
		"at 50 Hz and the solution at 60 Hz; put Set DefaultBaseFrequency=50 before": edited(t, "dead-source"),
		"at 60 Hz and the solution at 50 Hz; put Set DefaultBaseFrequency=50 before": edited(t, "base-frequency", "=60", "=50"),
		"the source is disabled":      edited(t, "dead-source", "frequency=50", "pu=0"),
		"CktModel=Positive triples":   edited(t, "loadmodel", "LoadModel=Admittance", "CktModel=Positive"),
		"main.dss:5: ":                edited(t, "nul-byte", "kw=1200", "kw=12\x0000"),
		"more than the circuit can c": edited(t, "island-panic", "kw=800", "kw=80000 vminpu=0 vlowpu=0"),
	} {
		if _, err := opendss.Read(t.Context(), path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAUnitThatMissesItsSetPointIsFound(t *testing.T) {
	c := read(t, edited(t, "unit-to-earth")).Circuit
	house := slices.IndexFunc(c.Buses, func(b grid.CircuitBus) bool { return b.Name == "h1" })
	c.Injections, c.Buses = []grid.Injection{{Bus: house}}, slices.Clone(c.Buses)
	// Node 0 cannot come first. The unit is then rated for the source's voltage, and
	// so far below its rating the engine turns it into an impedance.
	for pair, want := range map[[2]int]bool{{1, 4}: false, {0, 1}: true} {
		c.Buses[house].Pairs = [][2]int{pair}
		flow := fixture.Must(start(t, &c, 1).Solve(t.Context(), []float64{0.001}))
		if got := strings.Contains(flow.Misinjection, "bus h1 are set to 0.001 MW"); got != want {
			t.Errorf("across %v: got %q", pair, flow.Misinjection)
		}
	}
}
