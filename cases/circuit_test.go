package cases

import (
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/grid"
)

func TestBusNames(t *testing.T) {
	f := &grid.Feeder{Name: "f", Circuit: &grid.Circuit{}}
	for _, name := range []string{"675", "m1027", "0650", "0x1f", "12e3", "7", "007", "dead"} {
		f.Circuit.Buses = append(f.Circuit.Buses, grid.CircuitBus{Name: name, Phases: []int{1}})
	}
	f.Circuit.Buses[7].Phases = nil
	// The keys are as a YAML decoder gives them.
	for written, want := range map[any]string{
		675: "675", "675": "675", "M1027": "m1027", "0650": "0650", 650: "0650", "0x1F": "0x1f", 31: "0x1f", 12e3: "12e3",
		"007": "could be 7 or 007", "675.1": "write 675 for", "dead": "has no voltage", 676: `no bus "676"`,
	} {
		name, err := busName().parse(written, "")
		if err != nil {
			t.Fatal(err)
		}
		if i, err := busID(f, name); strings.Contains(want, " ") {
			wantError(t, err, want)
		} else if err != nil || f.BusName(i) != want {
			t.Errorf("%v: got %s and %v, want %s", written, f.BusName(i), err, want)
		}
	}
	_, err := with(t, "dg", []any{map[string]any{"bus": "far", "p_max_mw": 1, "price": 1}}).Build()
	wantError(t, err, `dg, item 1: feeder ieee34 has no bus "far"`)
}
