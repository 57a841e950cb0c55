package cases

import (
	"math"
	"slices"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// commitmentFields are those of dg_commitment, and of a committed unit in dg.
var commitmentFields = []field{
	optional("min_output", number(0, 1)), optional("no_load_cost", size), optional("startup_cost", size),
	optional("min_up_h", integer(0, draft.MaxHours)), optional("min_down_h", integer(0, draft.MaxHours)),
}

func commitmentOf(u fields) *grid.Commitment {
	return &grid.Commitment{
		MinOutput: fieldOr(u, "min_output", 0.0), NoLoadCost: fieldOr(u, "no_load_cost", 0.0), StartupCost: fieldOr(u, "startup_cost", 0.0),
		MinUpH: max(1, fieldOr(u, "min_up_h", 1)), MinDownH: max(1, fieldOr(u, "min_down_h", 1)),
	}
}

// ownCommitment returns the rules of a listed unit, or nil if it gives none.
func ownCommitment(u fields) *grid.Commitment {
	if !slices.ContainsFunc(commitmentFields, func(f field) bool { return u[f.name] != nil }) {
		return nil
	}
	return commitmentOf(u)
}

// commit applies dg_commitment.
func (s Settings) commit(log *draft.Log, f *grid.Feeder) {
	if s.get("dg_commitment") == own {
		return
	}
	at := draft.Pos{File: "dg_commitment, in feeder " + f.Name}
	var rules *grid.Commitment
	if given, ok := s.get("dg_commitment").(fields); ok {
		rules = commitmentOf(given)
		if len(f.DG) == 0 {
			log.Warnf(at, "there is no DG to commit; the setting dg adds some")
		} else if f.Committed() {
			log.Warnf(at, "the setting replaces the units' own on/off rules")
		}
	}
	for i := range f.DG {
		f.DG[i].Commitment = rules
		draft.CheckDG(log, at, f.DG[i])
	}
}

// moveMinimums moves the minimum of each committed unit into its rules. A unit
// that can idle for free gains nothing by stopping, and so needs no rules.
func moveMinimums(f *grid.Feeder) {
	for i := range f.DG {
		g := &f.DG[i]
		if g.Commitment == nil {
			continue
		}
		rules := *g.Commitment
		if g.PMaxMW > 0 {
			rules.MinOutput = math.Max(rules.MinOutput, g.PMinMW/g.PMaxMW)
		}
		g.PMinMW, g.Commitment = 0, &rules
		if g.PMaxMW == 0 || rules.MinOutput == 0 && rules.NoLoadCost == 0 && rules.StartupCost == 0 {
			g.Commitment = nil
		}
	}
}
