package cases

import (
	"fmt"

	"github.com/tdbench/tdbench/cases/internal/csvdir"
	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

var flexibleKind = func() kind {
	unit := []field{required("bus", busName())}
	for _, limit := range csvdir.FlexibleLimits {
		unit = append(unit, required(limit, oneOrMore(size, draft.MaxHours)))
	}
	price := defaulted("price", size, 0.0)
	return equipment(
		record(append(unit, price, optional("id", label()))...),
		record(required("share", scale), defaulted("hours", positive(draft.MaxHours), 2.0), price, defaulted("count", unitCount, 4)),
	)
}()

// shortFlexible fills in a load of the short form, which can move so many MW either way.
func shortFlexible(u, short fields, mw float64) {
	mwh := tidy(mw * short["hours"].(float64))
	u["up_mw"], u["down_mw"], u["ahead_mwh"], u["behind_mwh"], u["price"] = []any{mw}, []any{mw}, []any{mwh}, []any{mwh}, short["price"]
}

// flexibleLoads returns those of the setting. As in a folder's, the last value of a limit
// holds for all later hours.
func (s Settings) flexibleLoads(log *draft.Log, f *grid.Feeder) (loads []draft.Row[grid.Flexible]) {
	end := s.firstHour() + s.periods()
	for i, u := range s.units(log, f, "flexible") {
		x := grid.Flexible{ID: fieldOr(u, "id", fmt.Sprint("F", i+1)), Bus: u["bus"].(int), Price: u["price"].(float64)}
		for k, limit := range x.Limits() {
			*limit = elements[float64](u[csvdir.FlexibleLimits[k]])
			if len(*limit) > 1 {
				*limit = daily(*limit, end)
			}
			if n := len(*limit); n > 1 && n < end {
				log.Problemf(item("flexible", i, x).At, "%s has %d hours, and the case needs hour %d", csvdir.FlexibleLimits[k], n, end)
			}
		}
		loads = append(loads, item("flexible", i, x))
	}
	return loads
}

// selectFlexibleHours cuts the limits of a feeder's flexible loads down to the given hours.
func selectFlexibleHours(log *draft.Log, f *grid.Feeder, hours []int) {
	for i := range f.Flexible {
		for _, limit := range f.Flexible[i].Limits() {
			own := make([]float64, len(hours))
			for n, h := range hours {
				own[n] = (*limit)[min(h, len(*limit)-1)]
			}
			*limit = own
		}
	}
	if len(f.Flexible) > 0 && len(hours) == 1 {
		log.Warnf(draft.Pos{File: f.Name}, "in a single period no load can be moved; give more periods")
	}
}
