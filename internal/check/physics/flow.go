package physics

import (
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/internal/check/powerflow"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// exactness is how closely, in per unit and as a share of the feeder's size, an
// AC power flow must reproduce the voltages and the import.
const exactness = 2e-5

// realised returns the state that a balanced feeder takes, by an AC power flow, at the
// set-points of s: its equipment's outputs, its ratios and its roots' voltages.
func (at feederStep) realised(s grid.FeederState) (grid.FeederState, error) {
	op := powerflow.Operation{RootV: s.V[0], Ratio: s.Ratio}
	for _, root := range at.OtherRoots {
		angle := 0.0
		if s.AngleRad != nil {
			angle = s.AngleRad[root.Bus]
		}
		op.OtherRoots = append(op.OtherRoots, cmplx.Rect(s.V[root.Bus], angle))
	}
	op.InjectMW, op.InjectMvar = Injections(at.Feeder, s)
	op.Draw(at.c, at.Feeder, at.Index)
	flow, err := powerflow.Solve(at.Feeder, op)
	if err != nil {
		return s, err
	}
	s.ImportMW, s.ImportMvar, s.V, s.AngleRad = flow.ImportMW, flow.ImportMvar, flow.V, flow.AngleRad
	s.FlowMW, s.FlowMvar, s.CurrentSquared = flow.SentMW, flow.SentMvar, flow.CurrentSquared
	if s.Roots != nil {
		s.Roots = flow.Roots
	}
	return s, nil
}

// setPoints checks a state that leaves its flows and voltages to the power flow.
func (at feederStep) setPoints(s grid.FeederState) {
	flow, err := at.realised(s)
	if err != nil {
		at.fail(inf, "%v", err)
		return
	}
	for r, root := range at.Roots() {
		planned, drawn := s.Root(r), flow.Root(r)
		at.power(planned.ImportMW, drawn.ImportMW, drawn.ImportMW, "the import%s, by an AC power flow,", at.atRoot(r))
		if root.Substation != nil {
			at.power(planned.ImportMvar, drawn.ImportMvar, drawn.ImportMvar, "the reactive import%s, by an AC power flow,", at.atRoot(r))
		}
	}
	if s.Roots != nil {
		at.power(s.ImportMW, flow.ImportMW, flow.ImportMW, "the import, by an AC power flow,")
	}
	at.branchFlow(flow, exact)
	if at.approximate() {
		at.findings.offModel = append(at.findings.offModel, miss{at.name + ": it has no flows of the model", inf})
	}
}

// powerFlow compares the state with an AC power flow at the same set-points.
func (at feederStep) powerFlow(s grid.FeederState) {
	flow, err := at.realised(s)
	if err != nil {
		at.findings.Inexact = append(at.findings.Inexact, fmt.Sprintf("%s: %v", at.name, err))
		return
	}
	worst, mismatch := 0, 0.0
	for r, root := range at.Roots() {
		miss := math.Abs(flow.Root(r).ImportMW - s.Root(r).ImportMW)
		if !at.RootReactive || root.Substation != nil {
			// Where the root's reactive power is free, no constraint or cost rests on it.
			miss = max(miss, math.Abs(flow.Root(r).ImportMvar-s.Root(r).ImportMvar))
		}
		if miss > mismatch {
			worst, mismatch = r, miss
		}
	}
	voltage := floats.Distance(flow.V, s.V, inf)
	if voltage > exactness || mismatch > exactness*at.sizeMW {
		planned, drawn := s.Root(worst), flow.Root(worst)
		at.findings.Inexact = append(at.findings.Inexact, fmt.Sprintf(
			"%s: each feeder imports %.6g MW and %.4g Mvar%s, but an AC power flow draws %.6g MW and %.4g Mvar, with voltages up to %.2g pu apart",
			at.name, planned.ImportMW, planned.ImportMvar, at.atRoot(worst), drawn.ImportMW, drawn.ImportMvar, voltage))
	} else if at.approximate() {
		// The model's ratings and its flows round a loop are not the true ones.
		at.slack = exactness / tolerance
		at.noteInexact(at.try(func(trial feederStep) { trial.branchFlow(flow, exact) }))
	}
}

// noteInexact enters the worst violation of a power flow, if it has any, as its difference from the state.
func (at feederStep) noteInexact(flow *Findings) {
	if broken := flow.ranked().Violations; broken != nil {
		at.findings.Inexact = append(at.findings.Inexact, broken[0]+", in an AC power flow")
	}
}

// Breaches lists the limits that the balanced feeders would break if they were run at a
// point's set-points, the worst first. They then import what an AC power flow draws.
func Breaches(c *grid.Case, p grid.Point) []string {
	f := newFindings(c)
	for j, d := range c.DSOs {
		for t := 0; t < c.Steps() && d.Feeder.Circuit == nil; t++ {
			at := f.feederStep(c, p, j, t)
			at.slack = exactness / tolerance
			if flow, err := at.realised(*at.now()); err != nil {
				at.fail(inf, "%v", err)
			} else {
				at.branchFlow(flow, exact)
			}
		}
	}
	return f.ranked().Violations
}
