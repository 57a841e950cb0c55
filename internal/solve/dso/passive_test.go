package dso

import (
	"math"
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
)

func TestPassiveImport(t *testing.T) {
	got := fixture.Must(PassiveImport(t.Context(), fixture.Case(t, "ieee118-34", nil).DSOs[0].Feeder))
	if math.Abs(got-2.016532) > 1e-6 {
		t.Errorf("got %.7f MW, want 2.016532", got)
	}
}
