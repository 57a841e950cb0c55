package harness

import (
	"context"
	"slices"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/methods"
)

// SolveDSOs implements methods.Problem.
func (s *session) SolveDSOs(ctx context.Context, q methods.Query) (ans methods.Answer, err error) {
	err = s.call(ctx, "SolveDSOs", func(ctx context.Context) error {
		if err := s.checkQuery(q); err != nil {
			return err
		}
		round, err := s.nextRound()
		if err != nil {
			return err
		}
		if q.Prices != nil {
			s.asked = slices.Clone(q.Prices)
		}
		if q.Cuts || q.Marginal { // a cost and its slope make a cut
			s.see(result.AccessCuts)
		}
		q.Gap = max(q.Gap, s.referee.Tolerance()/4)
		r := &reply{query: q, asked: s.dsos.Asked(q), round: round}
		r.Answer, err = s.dsos.Solve(ctx, q)
		s.ledger.spared = s.dsos.Spared()
		if err != nil {
			return err
		}
		r.schedules = s.dsos.Schedules()
		d, err := s.channel.carry(ctx, r, s.nextRound)
		s.countDSOs(r, d.repeats)
		if err != nil {
			return err
		}
		ans = d.Answer
		*s.out.DSOAnswers++
		s.ledger.dsos = slices.Clone(ans.Values)
		// The referee learns only what the method could have made a plan of. Without
		// noise that is true and can be delivered, whatever the ages of its parts.
		schedules := slices.Clone(s.channel.schedules)
		if s.channel.Noise == 0 {
			s.referee.SawDSOs(q, ans, schedules)
		}
		s.referee.Heard(ans, schedules)
		for _, cut := range d.cuts {
			cut.ID = len(s.cuts)
			ans.Cuts = append(ans.Cuts, cut)
			cut.Slope = slices.Clone(cut.Slope)
			s.cuts = append(s.cuts, cut)
		}
		return nil
	})
	return ans, err
}

// nextRound begins a round in which the DSOs are asked or waited for.
func (s *session) nextRound() (int, error) {
	if s.outOfRounds() {
		return 0, errRounds
	}
	s.ledger.query()
	return s.ledger.trips, nil
}

// countDSOs counts the solves and the numbers of a reply. A DSO is sent its part of
// each vector, and returns its values, its cost and any cuts, whether or not they
// arrive. The TSO is taken to sit with the coordinator.
func (s *session) countDSOs(r *reply, repeats []int) {
	vectors := 1
	for _, v := range [][]float64{r.query.Prices, r.query.Target, r.query.Abs, r.query.Quad, r.Prices} {
		if v != nil {
			vectors++
		}
	}
	numbers := make([]int, len(r.asked)) // by DSO
	for _, cut := range r.Cuts {
		numbers[s.sys.Blocks[cut.Block].DSO] += len(cut.Slope) + 1
	}
	for j, solved := range r.asked {
		if solved {
			s.ledger.disclosed += s.plain[j] + numbers[j]
			numbers[j] += vectors*len(s.sys.Links)/len(r.asked) + 1
			s.out.SubproblemSolves++
			s.out.NumbersExchanged += numbers[j]
		}
	}
	for _, i := range s.sys.Priced {
		if r.Prices != nil && r.asked[s.sys.Links[i].DSO] {
			s.ledger.disclosed++
		}
	}
	for _, j := range repeats {
		s.out.NumbersExchanged += numbers[j]
	}
}
