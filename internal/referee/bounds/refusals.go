package bounds

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/tdbench/tdbench/methods"
)

// refusals counts the proposals that came to nothing while there was no plan.
type refusals struct {
	dsos         refusal // they could not deliver the values
	tso          refusal // it did not serve what the DSOs can deliver
	unreconciled refusal // the DSOs could not deliver the nearest that the TSO can serve
}

// refusal is a count, with the last values that were refused and the nearest that would do.
type refusal struct {
	count           int
	wanted, nearest []float64
}

func (f *refusal) note(wanted, nearest []float64) {
	*f = refusal{f.count + 1, wanted, nearest}
}

// locateRefusal finds the values nearest to the TSO's last refusal that it can serve. They stay
// unknown if that search fails, since they only add to a message.
func (r *Referee) locateRefusal(ctx context.Context) {
	last := &r.refused.tso
	if last.count == 0 || r.best.Commitment != nil {
		return
	}
	q := methods.Query{Target: last.wanted, Abs: make([]float64, len(last.wanted))}
	for _, i := range r.sys.Priced {
		q.Abs[i] = policy.nearestPenalty * math.Abs(r.sys.Links[i].TypicalPrice)
	}
	if d, err := r.relaxed.SolveNodeLimited(ctx, q, nil, policy.firstGap*r.sys.Scale); err == nil {
		last.nearest = d.Values
	}
}

// WhyNoPlan says why a run has no plan, or nothing if it has one.
func (r *Referee) WhyNoPlan() string {
	if r.best.Commitment != nil {
		return ""
	}
	var causes []string
	for _, cause := range []struct {
		refusal
		wording string
	}{
		{r.refused.dsos, "the DSOs refused %s"},
		{r.refused.tso, "the TSO refused %s"},
		{r.refused.unreconciled, "the DSOs refused the TSO's nearest answer to %s"},
	} {
		if cause.count == 1 {
			causes = append(causes, fmt.Sprintf(cause.wording, "1 proposal")+r.worstMiss(cause.refusal))
		} else if cause.count > 1 {
			causes = append(causes, fmt.Sprintf(cause.wording, fmt.Sprint(cause.count, " proposals"))+r.worstMiss(cause.refusal))
		}
	}
	if causes == nil {
		return "there is no plan, since no proposal was scored"
	}
	return "there is no plan: " + strings.Join(causes, ", and ")
}

// worstMiss words the link that a refusal missed by the largest share of its size.
func (r *Referee) worstMiss(f refusal) string {
	if f.nearest == nil {
		return ""
	}
	worst, share := -1, 0.0
	for _, i := range r.sys.Priced {
		miss := math.Abs(f.wanted[i] - f.nearest[i])
		if size := r.sys.Links[i].Size(); size > 0 && miss > policy.sameValues && miss/size > share {
			worst, share = i, miss/size
		}
	}
	if worst < 0 {
		return ""
	}
	l := r.sys.Links[worst]
	when := fmt.Sprintf("hour %d", l.Period+1)
	if len(r.sys.Case.Scenarios) > 0 {
		when += fmt.Sprintf(" of scenario %d", l.Scenario+1)
	}
	whose := fmt.Sprintf("DSO %d", l.DSO+1)
	if l.Root > 0 {
		whose += fmt.Sprintf(" at its root %d", l.Root+1)
	}
	miss := math.Abs(f.wanted[worst]-f.nearest[worst]) / l.Weight
	return fmt.Sprintf(" (the last by %.3g %s on the %s link of %s in %s)", miss, l.Unit, l.Kind, whose, when)
}
