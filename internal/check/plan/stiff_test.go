package plan_test

import "testing"

func TestABriefPlanKeepsTheFlowOfAShortLine(t *testing.T) {
	c, p := optimum(t)
	const shorter = 1e-8
	for l := range c.Transmission.Lines {
		c.Transmission.Lines[l].X *= shorter
	}
	for _, hour := range p.Transmission {
		for b := range hour.AngleRad {
			hour.AngleRad[b] *= shorter
		}
	}
	v, err := verify(t, write(t, "brief.json", c, p, true), c, p.Copies)
	if err != nil || len(v.Violations) > 0 {
		t.Errorf("got %v and %v", v.Violations, err)
	}
}
