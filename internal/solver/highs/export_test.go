package highs

import (
	"context"

	"github.com/tdbench/tdbench/internal/solver"
)

// StopsUnprompted reports whether a search that no callback interrupts ends on
// its time limit.
func StopsUnprompted(ctx context.Context, p *solver.Program) (bool, error) {
	in := newInstance(true)
	defer c.destroy(in.handle)
	if err := in.sync(p, p.Cost); err != nil {
		return false, err
	}
	in.limitTime(ctx)
	c.run(in.handle)
	return c.status(in.handle) == modelTimeLimit, nil
}
