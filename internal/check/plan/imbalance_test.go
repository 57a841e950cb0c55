package plan_test

import (
	"testing"

	"github.com/tdbench/tdbench/internal/check/plan"
	"github.com/tdbench/tdbench/internal/fixture"
)

// Earlier releases wrote an imbalance price into every plan, though only scenarios heeded it.
func TestAnImbalancePriceThatDidNothing(t *testing.T) {
	for text, holds := range map[string]bool{
		`"scenarios": "none"}, "buses": {"1": {"angle_rad": [0]}}`:                      false,
		`"scenarios": "none"}, "buses": {"1": {"angle_rad": [0], "imbalance_mw": [0]}}`: true,
		`"scenarios": {"count": 2}}`:                                                    true,
	} {
		f := fixture.Must(plan.Parse("plan.json", `{"format": 1, "case": {"imbalance_price": 1000, `+text+`}`))
		if _, kept := f.Case["imbalance_price"]; kept != holds {
			t.Errorf("%s: the price is kept: %v", text, kept)
		}
	}
}
