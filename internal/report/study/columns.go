package study

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/table"
)

// Effort returns one of r's counts, which is absent if r did not finish.
func (r *Run) Effort(n int) cell.Cell {
	return cell.Number(seq.If(Finished(r.Record), float64(n), cell.Absent), cell.Whole)
}

// CaseName describes a case by its swept values, leaving out the key except.
func (s *Study) CaseName(swept map[string]string, except string) string {
	var parts []string
	for _, key := range s.SweptKeys {
		v, ok := swept[key]
		switch {
		case !ok || key == except:
		case key == "variant" || key == result.InstanceKey:
			parts = append(parts, v)
		case key == "dsos":
			parts = append(parts, v+seq.If(v == "1", " DSO", " DSOs"))
		default:
			parts = append(parts, key+"="+v)
		}
	}
	return cell.OneLine(strings.Join(parts, ", "))
}

// Hours returns the length of a case, which is 0 if all its runs failed early.
func (in *Case) Hours() int {
	return slices.Max(seq.Map(in.Runs, func(r *Run) int { return r.Outcome.Periods }))
}

// Title names a case in full, as in "ieee118 with 8 DSOs (ieee34), 24 hours".
func (in *Case) Title() string {
	r := in.Runs[0]
	if in.Swept[result.InstanceKey] != "" || r.Settings["transmission"] == nil {
		return in.Name
	}
	files := func(key string) string {
		values, ok := r.Settings[key].([]any)
		names := seq.Distinct(seq.If(ok, values, []any{r.Settings[key]}), func(v any) string { return path.Base(strings.ReplaceAll(fmt.Sprint(v), `\`, "/")) })
		return cell.List(names, 3)
	}
	hours := in.Hours()
	parts := slices.Concat([]string{files("transmission") + seq.If(in.DSOs > 0, fmt.Sprintf(" with %s (%s)", cell.Plural(in.DSOs, "DSO"), files("feeder")), "")},
		seq.When(hours > 0, cell.Plural(hours, "hour")), seq.When(r.Settings["network"] == "ac", "AC transmission"))
	return cell.OneLine(strings.Join(parts, ", "))
}

var keyHeads = map[string]string{"dsos": "DSOs", "variant": "Variant", result.InstanceKey: "Instance", result.DrawKey: "Draw"}

// CaseFields returns the columns that tell the cases apart, leaving out the key except.
func (s *Study) CaseFields(swept map[string]string, except string) table.Row {
	// Readers get one column in place of many, most of which would be empty.
	var r table.Row
	merge := len(s.SweptKeys) > 3
	if merge {
		r = table.Row{table.Col("", "Case", cell.Text(s.CaseName(swept, except)))}
	}
	for _, key := range s.SweptKeys {
		if key != except {
			r = append(r, table.Col(key, seq.If(merge, "", cmp.Or(keyHeads[key], cell.OneLine(key))), cell.Text(swept[key])))
		}
	}
	return r
}

// RunFields returns the columns that tell the runs apart.
func (s *Study) RunFields(r *Run) table.Row {
	return append(s.CaseFields(r.Case.Swept, ""), s.MethodFields(r.Label)...)
}

// SizedFields is RunFields with the number of DSOs, whether or not it is swept.
func (s *Study) SizedFields(r *Run) table.Row {
	return slices.Concat(s.CaseFields(r.Case.Swept, "dsos"), table.Row{table.Col("dsos", "DSOs", cell.Count(r.Case.DSOs))}, s.MethodFields(r.Label))
}

// MethodFields returns the columns that name a method and its grid point.
func (s *Study) MethodFields(label string) table.Row {
	return table.Row{table.Text("method", s.MethodOf[label]), table.Text("label", label), table.Col("", table.MethodHead, cell.Text(s.NameOf(label)))}
}

// NoRun is a run without figures, from which the headers of CSV files are made.
func NoRun() *Run { return &Run{Record: &result.Record{}, Case: &Case{}} }

// Describe writes parameters as "m=10 r=0.05".
func Describe(params map[string]any) string {
	return strings.Join(seq.Map(slices.Sorted(maps.Keys(params)), func(key string) string {
		if v, ok := params[key].(float64); ok {
			return key + "=" + cell.FullPrecision(v)
		}
		return fmt.Sprintf("%s=%v", key, params[key])
	}), " ")
}

// The marks that follow a figure in a table.
const (
	MarkOpen      = "*"
	markReused    = "†"
	markShared    = "‡"
	markUnchecked = "¶" // follows a method's name
)

// OpenMark returns MarkOpen if r did not converge.
func (r *Run) OpenMark() string { return seq.If(r.Open(), MarkOpen, "") }

// reused reports whether some time of r is from an earlier invocation.
func (r *Run) reused() bool {
	return slices.ContainsFunc(r.Repeats, func(x *result.Record) bool { return x.Reused })
}

// shared reports whether some time of r was taken while other runs shared the machine.
func (r *Run) shared() bool {
	return slices.ContainsFunc(r.Repeats, func(x *result.Record) bool { return x.Concurrent })
}

// TimingMarks returns the marks that follow a time of these runs.
func TimingMarks(runs ...*Run) string {
	return seq.If(slices.ContainsFunc(runs, (*Run).reused), markReused, "") + seq.If(slices.ContainsFunc(runs, (*Run).shared), markShared, "")
}

// TimingFlags says in CSV files what the marks say to readers.
func TimingFlags(runs ...*Run) table.Row {
	return table.Row{table.Bool("reused", slices.ContainsFunc(runs, (*Run).reused)), table.Bool("concurrent", slices.ContainsFunc(runs, (*Run).shared))}
}

// TargetField returns the CSV column of a target gap, of which 0 is none.
func TargetField(gap float64) table.Field {
	return table.Exact("target_gap", seq.If(gap > 0, gap, cell.Absent))
}

// TimeField shows readers the median of a time and, with repeats, its range.
func (s *Study) TimeField(head string, t seq.Spread, marks string) table.Field {
	if s.Repeated && cell.Exists(t.Median) {
		marks = fmt.Sprintf(" (%s–%s)%s", cell.Seconds(t.Min), cell.Seconds(t.Max), marks)
	}
	return table.Col("", head, cell.Number(t.Median, cell.Seconds).Marked(marks))
}

// SpreadFields returns the CSV columns of a time: its median and its range.
func SpreadFields(key string, t seq.Spread) table.Row {
	return table.Row{table.Exact(key+"_s", t.Median), table.Exact(key+"_min_s", t.Min), table.Exact(key+"_max_s", t.Max)}
}

// TimingFields returns the CSV columns that qualify r's times.
func (r *Run) TimingFields() table.Row {
	return append(table.Row{table.Count("repeats", len(r.Repeats))}, TimingFlags(r)...)
}

// TimingNotes explains the times of runs in a table.
func (s *Study) TimingNotes(runs []*Run) []string {
	return append(seq.When(s.Repeated, "Times are medians over the repeats, with the least and the greatest in brackets."), TimingLegend(runs)...)
}

// TimingLegend explains the timing marks that the runs have.
func TimingLegend(runs []*Run) []string {
	return append(seq.When(slices.ContainsFunc(runs, (*Run).reused), markReused+" Timing reused from an earlier invocation."),
		seq.When(slices.ContainsFunc(runs, (*Run).shared), markShared+" Timed while other runs shared the machine.")...)
}

// TimingCaveat is what TimingNotes says, for a figure that shows times.
func (s *Study) TimingCaveat() string {
	say := func(test func(*Run) bool, what string) string {
		n := seq.Count(s.Runs, test)
		return seq.If(n > 0, fmt.Sprintf(" The timings of %d of %s %s.", n, cell.Plural(len(s.Runs), "run"), what), "")
	}
	return say((*Run).reused, "are reused from an earlier invocation") + say((*Run).shared, "were taken while other runs shared the machine")
}
