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

// centralPatience is the rounds in a row that may change neither bound. It covers
// the first rounds with committed DG, of which only the last need gain.
const centralPatience = 5

// central is no decomposition: it needs every operator's data. It is exact, and
// takes a few rounds of one MILP and one conic program each.
type central struct{}

func (central) Solve(ctx context.Context, p Problem) error {
	joint, ok := As[Joint](p)
	if !ok {
		return errors.New("central needs the joint problem")
	}
	var last Plan
	for idle := 0; idle < centralPatience; idle++ {
		plan, err := joint.SolveJoint(ctx)
		if err != nil {
			return err
		}
		if err := p.Report(ctx, nil, plan.Values); err != nil {
			return err
		}
		if plan.Cost != last.Cost || plan.Bound != last.Bound {
			idle = 0
		}
		last = plan
	}
	return nil // the solvers' accuracy is used up
}
