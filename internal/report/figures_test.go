package report

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/plots"
)

func TestALineEndsHollowUnlessItsRunConverged(t *testing.T) {
	for _, kind := range []string{"convergence", "prices", "league"} {
		for _, s := range panels(t, kind, record("slr", 1, 1e-7), record("admm", 1, 0.1))[0].Series {
			if !s.Guide && s.Hollow[len(s.Hollow)-1] != (s.Name == "admm") {
				t.Errorf("%s: %s ends with hollow %v", kind, s.Name, s.Hollow)
			}
		}
	}
}

func TestManyPricesAreDrawnAsOneDistance(t *testing.T) {
	p := panels(t, "prices", record("slr", 9, 0.25, func(r *result.Record) {
		for i := range r.Outcome.Trace {
			r.Outcome.Trace[i].Prices = nil
		}
	}))
	if len(p) != 1 || len(p[0].Series) != 1 || p[0].Series[0].Y[9] != 0.5 {
		t.Errorf("%+v", p)
	}
}

func TestNetwork(t *testing.T) {
	run := record("central", 1, 0, func(r *result.Record) {
		o := &r.Outcome
		o.Periods, o.Exchanges[0].ImportMW = 2, []float64{5, -40}
		o.Flows = []result.Flow{
			{From: 1, To: 2, MW: []float64{10, 3}, LimitMW: new(10.0), ShadowPrice: []float64{5, 0}},
			{From: 2, To: 7, MW: []float64{9, -50}, LimitMW: new(50.0), ShadowPrice: []float64{0, 2}},
			{From: 1, To: 7, MW: []float64{1, 1}},
		}
		o.LMPs = []result.LMP{{Bus: 1, Price: []float64{1, 20}}, {Bus: 2, Price: []float64{6, 20}}, {Bus: 7, Price: []float64{3, 18}}}
	})
	wantColumns(t, files(t, "network", run)["network.csv"], "period|from|limit_mw|shadow_price|binding",
		"1|1|10|5|true", "1|2|50|0|false", "1|1|||false", "2|1|10|0|false", "2|2|50|2|true", "2|1|||false")
	p := panels(t, "network", run)[0]
	got := seq.Map(p.Series, func(s plots.Series) string { return fmt.Sprint(s.Name, ":", len(s.X), s.Texts) })
	want := []string{"line:6 []", "DSOs export (up to 40 MW):1 []", "line at its limit:3 []", "18.00 $/MWh:1 []", "20.00 $/MWh:2 []", ":2 [2 7]"}
	if p.Title != "1 DSO, hour 2" || !slices.Equal(got, want) {
		t.Errorf("%s: %q", p.Title, got)
	}
}

func TestFiguresForAPaperHaveTheirNotesInACaption(t *testing.T) {
	dir := t.TempDir()
	if err := Write(dir, manifest("scaling"), []result.Record{record("slr", 1, 0.1)}, []string{"svg"}); err != nil {
		t.Fatal(err)
	}
	got := readFolder(t, dir)
	wantText(t, got["scaling.caption.tex"], `\caption{Effort against the number of DSOs. ieee118 with 1 DSO (ieee34), 1 hour. Rounds are`, "Hollow symbols", `\label{fig:scaling}`)
	if strings.Contains(got["scaling.svg"], "Hollow") {
		t.Error("the image has the note too")
	}
}
