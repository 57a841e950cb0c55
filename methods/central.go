package methods

import (
	"context"
	"errors"
)

func init() {
	Register("central", "the joint problem in one place, by outer approximation; the yardstick", func(p *Params) Method {
		return central{decompose: p.Bool("decompose", true, "solve the DSOs, scenarios or hours apart where that is faster; false is the paper's centralised baseline")}
	})
}

// central needs every operator's data. It is exact, and takes a few rounds of one MILP and one
// conic program each. It is a decomposition too on some cases, unless decompose is false.
type central struct{ decompose bool }

func (m central) Solve(ctx context.Context, p Problem) error {
	var round func(context.Context) (Plan, error)
	if joint, ok := As[Joint](p); ok && m.decompose {
		round = joint.SolveJoint
	} else if whole, ok := As[Whole](p); ok {
		round = whole.SolveWhole
	} else {
		return errors.New("central needs the joint problem")
	}
	for {
		plan, err := round(ctx)
		if err != nil {
			return err
		}
		if err := p.Report(ctx, nil, plan.Values); err != nil || plan.Final {
			return err
		}
	}
}
