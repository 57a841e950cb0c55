package fit

import (
	"context"

	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/opendss"
)

// Flaws spoil the model of one unit of active power. They go by what a doubt must say.
var Flaws = map[string]func(h *hour){
	"but the circuit takes": func(h *hour) {
		h.limits = append(h.limits, plane{node: 0, side: upper, offset: -0.01, slope: []float64{0.1}})
	},
	"lowers the import by 3": func(h *hour) { h.measured.slope[0] *= 3 },
}

// DoubtsAfter fits a feeder at full load, applies one of the Flaws, and checks the result.
func DoubtsAfter(ctx context.Context, f *grid.Feeder, flaw string) ([]string, error) {
	engine, err := opendss.Start(ctx, f.Circuit, 1)
	if err != nil {
		return nil, err
	}
	defer engine.Close()
	_, units := unitsOf(f, 0, false)
	h := newHour(f, engine, units)
	if err := h.refine(ctx); err != nil {
		return nil, err
	}
	Flaws[flaw](h)
	return h.doubts(ctx)
}
