package bounds

// Impose makes a plan the run's, whatever it costs, and leaves the referee nothing to improve on.
// One without a commitment says that the run has none.
func (r *Referee) Impose(plan Plan) {
	if plan.Commitment == nil {
		plan = Plan{Cost: inf}
	}
	r.best, r.skipped, r.primal, r.dual, r.refused = candidate{Plan: plan}, nil, nil, nil, refusals{}
	r.common, r.goal.OwnRecovery = common{pool: newPool(r.sys)}, true
}
