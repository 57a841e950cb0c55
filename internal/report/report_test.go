package report

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/kinds"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
)

const awkwardName = "../<script>a_b & c|</script>\x1b\n\\input{x}"

func awkwardExperiments() map[string][]result.Record {
	bare := func(r *result.Record) {
		r.Outcome, r.Swept, r.Settings, r.TargetGap = result.Outcome{Status: result.TimeLimit}, nil, nil, 0
	}
	var grid []result.Record
	for m := range 16 {
		grid = append(grid, record(fmt.Sprint("slr m=", m), 1, 1e-3), record(fmt.Sprint("mine m=", m), 1, 1e-7))
	}
	return map[string][]result.Record{
		"no runs":      nil,
		"one run":      {record("slr", 1, 1e-7)},
		"no figures":   {record("slr", 1, 0, bare)},
		"only central": {record("central", 0, 0), record("central", 4, -1e-12)},
		"all failed":   {record("slr", 1, 0, ended(result.Failed, "boom")), record("subgradient", 1, 0, ended(result.Failed, ""))},
		"infeasible":   {record("slr", 1, 0, ended(result.Infeasible, "too much load"))},
		"uncharged":    {record("central", 1, 0, uncharged), record("slr", 1, 0.1, uncharged), record("slr", 2, 0, uncharged)},
		"grid":         grid,
		"names":        {record(awkwardName, 1, 0, swept("feeder", "=1+1")), record("=1+1", 1, 0.1, swept("feeder", awkwardName))},
		"two keys":     {record("slr", 1, 0, swept("load", "1")), record("slr", 1, 0, swept("load", "2")), record("admm", 2, 0, swept("load", "2"))},
	}
}

func TestEveryKindCopesWithEveryExperiment(t *testing.T) {
	for name, runs := range awkwardExperiments() {
		t.Run(name, func(t *testing.T) {
			m := manifest(kinds.Names()...)
			s := study.New(m, runs)
			sections, err := kinds.Sections(s)
			if err != nil {
				t.Fatal(err)
			}
			out := []kinds.File{{Name: "the terminal", Write: func(w io.Writer) error { return Print(w, 80, m, runs) }}}
			for _, sec := range sections {
				out = append(out, sec.Files...)
				for _, p := range sec.Pictures {
					out = append(out, kinds.File{Name: p.Name, Write: func(w io.Writer) error { return p.Pages[0].Write(w, "svg") }})
				}
			}
			for _, f := range out {
				var b strings.Builder
				if err := f.Write(&b); err != nil {
					t.Fatal(err)
				}
				for _, bad := range []string{"NaN", "+Inf", "-Inf", "%!"} {
					if strings.Contains(b.String(), bad) {
						t.Errorf("%s holds %s", f.Name, bad)
					}
				}
			}
			if err := writeHTML(io.Discard, s, sections); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestNamesStayText(t *testing.T) {
	runs := awkwardExperiments()["names"]
	got := files(t, "savings", runs...)
	wantColumns(t, got["runs.csv"], "feeder|label", awkwardName+"|'=1+1", "'=1+1|"+awkwardName)
	wantText(t, got["savings.md"], `../&lt;script&gt;a\_b &amp; c\|&lt;/script&gt;  \\input{x}`)
	wantText(t, got["savings.tex"], `../\textless{}script\textgreater{}a\_b \& c\textbar{}\textless{}/script\textgreater{}  \textbackslash{}input\{x\}`)
	if strings.Contains(printed(t, manifest(kinds.Names()...), runs...), "\x1b") {
		t.Error("an escape character reaches the terminal")
	}
	for in, want := range map[string]string{"-1.5": "-1.5", "-1+2": "'-1+2", "@x": "'@x", "a;=1+1;b": "a;'=1+1;b", "a=1": "a=1"} {
		if got := cell.Text(in).CSV(); got != want {
			t.Errorf("%q is written %q, want %q", in, got, want)
		}
	}
}

func TestWriteIsReproducible(t *testing.T) {
	runs := []result.Record{record("slr", 1, 1e-7), record("slr", 2, 1e-7), record(awkwardName, 1, 0.1)}
	m := manifest(kinds.Names()...)
	m.Name = awkwardName
	first, second := filepath.Join(t.TempDir(), "new"), t.TempDir()
	if err := Write(first, m, runs, nil); err != nil {
		t.Fatal(err)
	}
	slices.Reverse(runs)
	if err := Write(second, m, runs, nil); err != nil {
		t.Fatal(err)
	}
	a, b := readFolder(t, first), readFolder(t, second)
	want := strings.Fields(`ablation.csv ablation.md ablation.png ablation.tex channel.csv channel.md channel.png channel.tex
		convergence-residual.png convergence.csv convergence.png crossover.csv crossover.md crossover.png crossover.tex
		dispatch.csv league-exchanged.png league-solves.png league-time.png
		league.csv league.md league.tex network-2.png network.csv network.md network.png network.tex prices.csv prices.png profile.csv profile.png report.html runs.csv savings.csv savings.md savings.png
		savings.tex scaling.csv scaling.png schedule-exchanges.csv schedule-exchanges.png schedule-lmps.csv schedule-lmps.png schedule.csv
		schedule.png schemes.csv schemes.md schemes.png schemes.tex sensitivity-variants.csv sensitivity.csv sensitivity.md sensitivity.png table1-savings.png table1.csv table1.md table1.png
		table1.tex tuning.csv tuning.md tuning.png tuning.tex`)
	if got := slices.Sorted(maps.Keys(a)); !slices.Equal(got, want) {
		t.Errorf("wrote %v, want %v", got, want)
	}
	for name := range a {
		if a[name] != b[name] {
			t.Errorf("%s depends on the order of the records", name)
		}
	}
}

func TestFigureFormats(t *testing.T) {
	var runs []result.Record
	for dsos := range chart.PanelsPerPage + 1 {
		runs = append(runs, record("slr", dsos+1, 1e-7, uncharged))
	}
	dir := t.TempDir()
	if err := Write(dir, manifest("convergence"), runs, []string{"svg", "column"}); err != nil {
		t.Fatal(err)
	}
	got := readFolder(t, dir)
	wantText(t, got["convergence-2.svg"], "13 DSOs")
	wantText(t, got["convergence-column.svg"], `width="252pt"`, ">1 DSO<")
	wantText(t, got["convergence-column-5.svg"], "13 DSOs")
	wantText(t, got["convergence-column.png"], "PNG")
}

func TestBadRequestsWriteNothing(t *testing.T) {
	dir := t.TempDir()
	wantText(t, fmt.Sprint(Write(dir, manifest("tables"), nil, nil)), `unknown report "tables"`)
	wantText(t, fmt.Sprint(Write(dir, manifest(), nil, []string{"../gif"})), `unknown figure format "../gif"`)
	if got := readFolder(t, dir); len(got) > 0 {
		t.Errorf("wrote %d files", len(got))
	}
}

func TestPageOfLargeSweepStaysSmall(t *testing.T) {
	var runs []result.Record
	for i := range 300 {
		runs = append(runs, record("slr", i+1, 1e-3, func(r *result.Record) {
			r.Outcome.Periods, r.Outcome.Trace = 24, slices.Repeat(r.Outcome.Trace, 40)
			prices := slices.Repeat([]float64{12.3456789}, 24)
			r.Outcome.LMPs = slices.Repeat([]result.LMP{{Bus: 100, Price: prices, Uncoordinated: prices}}, 118)
		}))
	}
	var b bytes.Buffer
	if err := writeHTML(&b, study.New(manifest(), runs), nil); err != nil {
		t.Fatal(err)
	}
	if b.Len() > 2<<20 {
		t.Errorf("the page has %d bytes", b.Len())
	}
	wantText(t, b.String(), "Traces are thinned", "of 300 cases")
}

func TestStyles(t *testing.T) {
	styles := func(labels ...string) map[string]chart.Style {
		return study.New(manifest(), seq.Map(labels, func(l string) result.Record { return record(l, 1, 0) })).Styles
	}
	labels := slices.Clone(study.BuiltinMethods)
	for i := range 40 {
		labels = append(labels, "mine"+strconv.Itoa(i))
	}
	styles(labels...) // more methods than styles
	seen := map[string]string{}
	for label, st := range styles(labels[:len(study.BuiltinMethods)+7]...) {
		if other, ok := seen[fmt.Sprint(st.Color)]; ok {
			t.Errorf("%s and %s have one colour", label, other)
		}
		seen[fmt.Sprint(st.Color)] = label
	}
	for _, label := range []string{"slr", "mine"} {
		if a, b := styles(label)[label], styles("admm", "benders", label)[label]; fmt.Sprint(a) != fmt.Sprint(b) {
			t.Errorf("%s is %v alone and %v among others", label, a, b)
		}
	}
}

func TestPrintOutcome(t *testing.T) {
	show := func(o result.Outcome) string {
		var b bytes.Buffer
		if err := PrintOutcome(&b, 80, "slr", o); err != nil {
			t.Fatal(err)
		}
		return strings.Join(strings.Fields(b.String()), " ")
	}
	o := record("slr", 2, 1e-7).Outcome
	o.UncoordinatedCost, o.TSOSavingsPct, o.RelaxationExact = nil, nil, new(false)
	wantText(t, show(o), "System cost $1000.00", "Uncoordinated cost n/a", "TSO n/a, DSO 0.2500%", "NOT exact", "15.00 to 16.00 $/MWh", "G1", "65.00",
		"Access prices", "Residual 0.100 MW", "Rounds 11", "Total solves 33", "Total time 10.500 s, of which 0.500 s")
	if got, want := show(result.Outcome{Solver: "highs", Status: result.Infeasible, Message: "why"}), "Method slr Solver highs Status infeasible Cause why"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
