package methods

import (
	"context"
	"errors"
)

func init() {
	Register("central", "the joint problem in one place, by outer approximation; the yardstick", func(*Params) Method {
		return central{}
	})
}

// central is no decomposition: it needs every operator's data. It is exact, and
// takes a few rounds of one MILP and one conic program each.
type central struct{}

func (central) Solve(ctx context.Context, p Problem) error {
	joint, ok := As[Joint](p)
	if !ok {
		return errors.New("central needs the joint problem")
	}
	for {
		plan, err := joint.SolveJoint(ctx)
		if err != nil {
			return err
		}
		if err := p.Report(ctx, nil, plan.Values); err != nil || plan.Final {
			return err
		}
	}
}
