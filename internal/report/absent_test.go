package report

import (
	"bytes"
	"regexp"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/kinds"
	"github.com/tdbench/tdbench/internal/report/study"
)

// No report may make a claim from a figure that does not exist.
func TestAbsentFiguresAreNeverNumbers(t *testing.T) {
	nonsense := regexp.MustCompile(`.*(NaN|Inf\b|n/a%|\$n/a|%!).*`)
	for name, edit := range map[string]func(*result.Record){
		"whole":      func(*result.Record) {},
		"failed":     ended(result.Failed, "boom"),
		"infeasible": ended(result.Infeasible, ""),
		"bare":       ended(result.TimeLimit, ""),
		"no bound":   func(r *result.Record) { r.Outcome.LowerBound, r.Outcome.Gap, r.Outcome.Trace = nil, nil, nil },
		"no target":  func(r *result.Record) { r.TargetGap = 0 },
		"no DSOs":    func(r *result.Record) { r.Outcome.DSOs, r.Outcome.Exchanges = 0, nil },
		"zeros": func(r *result.Record) {
			o, zero := &r.Outcome, []float64{0}
			o.SystemCost, o.UncoordinatedCost, o.ACFeasibleCost, o.TotalS, o.Trace = new(0.0), new(0.0), new(0.0), new(0.0), nil
			o.Exchanges = []result.Exchange{{ImportMW: zero, UncoordinatedMW: zero, ReserveMW: zero, HeadroomMW: zero, DeliverableMW: zero}}
			o.Reserve = &result.Reserve{RequiredMW: zero, Price: zero}
		},
		"inexact": func(r *result.Record) { r.Outcome.RelaxationExact, r.Outcome.ACFeasibleCost = new(false), new(1001.0) },
	} {
		for _, central := range []result.Record{record("central", 1, 0), record("central", 1, 0, edit)} {
			s := study.New(manifest(Kinds()...), []result.Record{
				central, record("slr m=1", 1, 0, edit), record("slr m=2", 1, 0.1, edit), record("subgradient", 1, 0, edit), record("subgradient", 2, 0, edit),
			})
			sections, err := kinds.Sections(s)
			if err != nil {
				t.Fatal(err)
			}
			all := bytes.NewBufferString(strings.Join(allFindings(s, sections), "\n") + comparison(s).Markdown())
			for _, sec := range sections {
				for _, f := range sec.Files {
					if err := f.Write(all); err != nil {
						t.Fatal(err)
					}
				}
			}
			for _, line := range nonsense.FindAllString(all.String(), 5) {
				t.Errorf("%s: %s", name, line)
			}
		}
	}
}

func TestReserveWithoutItsBaseline(t *testing.T) {
	offering := func(r *result.Record) {
		r.Outcome.Reserve, r.Outcome.ACFeasibleCost = &result.Reserve{RequiredMW: []float64{9}, Price: []float64{2}}, new(1000.0)
		r.Outcome.Exchanges[0].ReserveMW = []float64{3}
	}
	wantText(t, printed(t, manifest("reserve"), record("central", 1, 0, offering)), "its saving is not known; sweep dso_reserve")
}

func TestFailedRunsAreNotTakenForAnOldRelease(t *testing.T) {
	got := printed(t, manifest("savings"), record("central", 1, 0, ended(result.Infeasible, "overload")))
	if strings.Contains(got, "have no rounds") {
		t.Error(got)
	}
}
