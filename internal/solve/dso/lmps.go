package dso

import (
	"context"

	"github.com/tdbench/tdbench/internal/model"
	"github.com/tdbench/tdbench/methods"
)

// LMPs returns the distribution LMPs, by DSO, step and bus, when each DSO pays the
// given link prices and holds the commitment of its schedule. At the settlement
// prices they are duals of the joint problem too.
func (d *Operators) LMPs(ctx context.Context, prices []float64, schedules model.Schedules) ([][]map[int]float64, error) {
	lmps := make([][]map[int]float64, len(d.answered))
	for j := range lmps {
		lmps[j] = make([]map[int]float64, d.sys.Case.Steps())
	}
	return lmps, d.each(ctx, func(i int, b *block) error {
		if schedules != nil {
			b.schedule = schedules[i]
		}
		p, l := b.borrow(priced)
		defer l.pool.put(p)
		l.links.pose(&p.Program, d.linkCosts(methods.Query{Prices: prices}, i))
		sol, err := b.run(ctx, p, l)
		for t, sp := 0, d.sys.Blocks[i]; t < len(sp.Steps) && err == nil; t++ {
			lmps[sp.DSO][sp.Steps[t]] = l.feeder.LMPs(sol, t)
		}
		return err
	})
}
