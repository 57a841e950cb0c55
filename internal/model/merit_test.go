package model

import (
	"testing"

	"github.com/tdbench/tdbench/internal/fixture"
)

func TestPriceScale(t *testing.T) {
	scaleOf := func(preset string, set fixture.Settings, factor float64) float64 {
		c := fixture.Case(t, preset, set)
		for _, curve := range c.Curves {
			for i := range curve {
				curve[i].Cost *= factor
			}
		}
		_, price := (&System{Case: c}).meritOrder()
		return priceScale(price)
	}
	for _, c := range []struct {
		preset       string
		set          fixture.Settings
		factor, want float64
	}{
		{"illustrative", nil, 1, 13},
		{"ieee118-34", nil, 1, 13},
		{"ieee118-34", fixture.Settings{"dsos": 64, "dg_price_scale": 100, "dg_capacity_scale": 5}, 1, 13},
		{"ieee118-34", fixture.Congested(8), 1, 13},
		{"ieee118-34", fixture.DayAhead(8), 1, 13},
		{"ieee118-34", nil, 8, 104},
		{"ieee118-34", nil, 1.0 / 64, 13.0 / 64},
		{"ieee118-34", nil, 0, 13},
	} {
		if got := scaleOf(c.preset, c.set, c.factor); got != c.want {
			t.Errorf("%s with %v and costs times %g: got %g, want %g", c.preset, c.set, c.factor, got, c.want)
		}
	}
}
