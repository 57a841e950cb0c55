package suggest

import "testing"

func TestNearest(t *testing.T) {
	known := []string{"admm", "central", "slr", "slr-level", "subgradient"}
	for name, want := range map[string]string{
		"srl": "slr", "SLR": "slr", "slr_level": "slr-level", "subgrad": "subgradient", "centrl": "central",
	} {
		if got := Nearest(name, known); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", name, got, want)
		}
	}
}
