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
		if q.Cuts || q.Marginal || q.Sensitivity { // a cost and its slope make a cut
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

// countDSOs counts the solves and the numbers of a reply, whether or not it arrives. The TSO is
// taken to sit with the coordinator.
func (s *session) countDSOs(r *reply, repeats []int) {
	numbers := make([]int, len(r.asked)) // exchanged with each DSO
	beyond := make([]int, len(r.asked))  // those that it disclosed beyond a plain answer
	for _, cut := range r.Cuts {
		j := s.sys.Blocks[cut.Block].DSO
		numbers[j] += len(cut.Slope) + 1
		beyond[j] += len(cut.Slope) + 1
	}
	for _, row := range r.query.Rows {
		if len(row.Links) > 0 {
			numbers[s.sys.Links[row.Links[0]].DSO] += 2 * (len(row.Links) + 1)
		}
	}
	vectors := 1 // the values
	for _, v := range [][]float64{r.query.Prices, r.query.Target, r.query.Abs, r.query.Quad, r.query.Lower, r.query.Upper, r.Prices} {
		if v != nil {
			vectors++
		}
	}
	sensitivities := make([]int, len(r.asked))
	for b, block := range s.sys.Blocks {
		j, n := block.DSO, len(methods.PricedLinks(s.sys.Links[block.From:block.To]))
		symmetric := n * (n + 1) / 2
		numbers[j] += vectors * (block.To - block.From)
		if r.query.QuadMatrix != nil && r.query.QuadMatrix[b] != nil {
			numbers[j] += symmetric
		}
		if r.query.Sensitivity {
			sensitivities[j] += symmetric
		}
		if r.Prices != nil {
			beyond[j] += n
		}
	}
	for j, solved := range r.asked {
		if solved {
			numbers[j] += sensitivities[j] + 1
			s.out.SubproblemSolves++
			s.out.NumbersExchanged += numbers[j]
			s.ledger.disclosed += s.plain[j] + beyond[j] + sensitivities[j]
			s.ledger.lengthen(s.plainAnswers(j, s.plain[j]+sensitivities[j]))
		}
	}
	for _, j := range repeats {
		s.out.NumbersExchanged += numbers[j]
	}
}
