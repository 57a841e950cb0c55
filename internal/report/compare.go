package report

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
)

// Folder is a result folder that has been read.
type Folder struct {
	Dir      string
	Manifest result.Manifest
	Runs     []result.Record
}

// rounding is the relative difference between two costs that the solvers'
// feasibility tolerances explain.
const rounding = 1e-7

// Compare prints the runs of several folders side by side, matched by case
// settings, method and parameters. The folders agree if they are complete and
// hold the same runs, which ended alike, at costs that differ by no more than
// their gaps allow.
func Compare(w io.Writer, width int, folders []Folder) (agree bool, err error) {
	if len(folders) < 2 {
		return false, errors.New("a comparison needs at least two result folders")
	}
	b := table.Screen{Width: width}
	folders, notes := align(folders)
	studies := seq.Map(folders, func(f Folder) *study.Study { return study.New(f.Manifest, f.Runs) })
	complete := true
	for i, s := range studies {
		b.Paragraph(folderName(i)+": ", fmt.Sprintf("%s (%s, %s; tdbench %s, solver %s)",
			folders[i].Dir, s.Name, cell.Plural(len(s.Records), "run"), s.Version, s.Solver))
		if len(s.Records) < s.Planned {
			complete = false
			fmt.Fprintf(&b, "   incomplete: %s planned\n", cell.Plural(s.Planned, "run"))
		}
	}
	fmt.Fprintln(&b)

	matches, err := matchRuns(studies)
	if err != nil {
		return false, err
	}
	t := table.Table{Title: "Runs by folder"}
	t.Notes = study.TimingLegend(seq.FlatMap(studies, func(s *study.Study) []*study.Run { return s.Runs }))
	// Only the methods' own times compare with those of a folder that has no totals.
	time := seq.If(slices.ContainsFunc(studies, func(s *study.Study) bool { return !s.Counted }), study.WallTime, study.TotalTime)
	var common, agreeing int
	for _, m := range matches {
		problem := m.problem()
		if len(m.missing()) == 0 {
			common++
		}
		if problem == "" {
			agreeing++
		}
		t.Rows = append(t.Rows, m.row(time, cmp.Or(problem, "agree")))
	}
	if err := b.Table(t); err != nil {
		return false, err
	}

	agree = complete && common > 0 && agreeing == len(matches)
	switch {
	case agree:
		b.Paragraph("", "The folders agree: "+cell.Plural(common, "run")+", with costs within their gaps.")
	case common == 0:
		b.Paragraph("", "The folders do not agree: they have no run in common.")
	default:
		b.Paragraph("", fmt.Sprintf("The folders do not agree. Runs that agree: %d; that do not: %d; that some folder lacks: %d.%s",
			agreeing, common-agreeing, len(matches)-common, seq.If(complete, "", " A folder is incomplete.")))
	}
	if keys := differingInputs(studies); common < len(matches) && len(keys) > 0 {
		b.Paragraph("", "Settings and parameters that differ between the folders: "+cell.List(keys, 8)+".")
	}
	for _, note := range notes {
		b.Paragraph("", note)
	}
	_, err = b.WriteTo(w)
	return agree && err == nil, err
}

func folderName(i int) string {
	if i < 26 {
		return string(rune('A' + i))
	}
	return fmt.Sprint(i + 1)
}

// A match holds each folder's runs of one method on one case.
type match struct {
	name, label string
	runs        [][]*study.Run // by folder
}

// matchRuns pairs the runs. Input files lie elsewhere on another machine, so
// only as many trailing elements of their paths count as it takes to tell the
// runs of each folder apart.
func matchRuns(studies []*study.Study) ([]*match, error) {
	for depth := 1; ; depth++ {
		var matches []*match
		byKey := map[string]*match{}
		ambiguous := false
		for i, s := range studies {
			inFull := map[string]string{}
			for _, r := range s.Runs {
				key, err := identity(r, depth)
				if err != nil {
					return nil, err
				}
				full, _ := identity(r, math.MaxInt) // the same values have just been encoded
				ambiguous = ambiguous || cmp.Or(inFull[key], full) != full
				inFull[key] = full
				if byKey[key] == nil {
					byKey[key] = &match{name: r.Case.Name, label: r.Label, runs: make([][]*study.Run, len(studies))}
					matches = append(matches, byKey[key])
				}
				byKey[key].runs[i] = append(byKey[key].runs[i], r)
			}
		}
		if !ambiguous {
			return matches, nil
		}
	}
}

func identity(r *study.Run, depth int) (string, error) {
	// The swept values stand in for settings that a record lacks.
	settings := seq.If[any](len(r.Settings) > 0, r.Settings, r.Swept)
	key, err := json.Marshal([]any{r.Method, trimPaths(r.Params, depth), trimPaths(settings, depth)})
	if err != nil {
		return "", fmt.Errorf("%s: %w", r, err)
	}
	return string(key), nil
}

// trimPaths returns v with each text cut to its last depth path elements.
func trimPaths(v any, depth int) any {
	switch v := v.(type) {
	case string:
		parts := strings.Split(strings.ReplaceAll(v, `\`, "/"), "/")
		return strings.Join(parts[max(0, len(parts)-depth):], "/")
	case []string:
		return seq.Map(v, func(e string) any { return trimPaths(e, depth) })
	case []any:
		return seq.Map(v, func(e any) any { return trimPaths(e, depth) })
	case map[string]any:
		out := make(map[string]any, len(v))
		for key, e := range v {
			out[key] = trimPaths(e, depth)
		}
		return out
	}
	return v
}

// differingInputs names the settings and parameters whose sets of values are
// not the same in all folders, which explains why runs found no match.
func differingInputs(studies []*study.Study) []string {
	seen := map[[2]string]map[int]bool{} // the folders that have a name and value
	for i, s := range studies {
		note := func(prefix string, values map[string]any) {
			for key, v := range values {
				k := [2]string{prefix + key, fmt.Sprint(trimPaths(v, 1))}
				if seen[k] == nil {
					seen[k] = map[int]bool{}
				}
				seen[k][i] = true
			}
		}
		for _, r := range s.Runs {
			note("", r.Settings)
			note(r.Method+" ", r.Params)
		}
	}
	names := map[string]bool{}
	for k, folders := range seen {
		if len(folders) < len(studies) {
			names[k[0]] = true
		}
	}
	return slices.Sorted(maps.Keys(names))
}

func (m *match) missing() (folders []string) {
	for i, runs := range m.runs {
		if len(runs) == 0 {
			folders = append(folders, folderName(i))
		}
	}
	return folders
}

// problem says why the folders do not agree on m, if they do not.
func (m *match) problem() string {
	if missing := m.missing(); len(missing) > 0 {
		return "MISSING in " + strings.Join(missing, ", ")
	}
	var all []result.Outcome
	for _, r := range slices.Concat(m.runs...) {
		for _, repeat := range r.Repeats {
			all = append(all, repeat.Outcome)
		}
	}
	for i, a := range all {
		for _, b := range all[:i] {
			if p := disagreement(b, a); p != "" {
				return p
			}
		}
	}
	return ""
}

func disagreement(a, b result.Outcome) string {
	// Which limit a run meets first depends on the machine, and whether it just
	// converges before one on the solver. The gaps below allow for both.
	kind := func(s result.Status) result.Status {
		return seq.If(s == result.Failed || s == result.Infeasible, s, result.Converged)
	}
	switch {
	case kind(a.Status) != kind(b.Status):
		return fmt.Sprintf("STATUS differs: %s, %s", a.Status, b.Status)
	case a.Status == result.Failed:
		return "FAILED, so nothing to compare"
	case a.SystemCost == nil && b.SystemCost == nil:
		return ""
	case a.SystemCost == nil || b.SystemCost == nil:
		return "COST is absent in one"
	}
	// The optimum is at most the lower cost, and at least the higher cost less
	// its gap. So it is the dearer run's gap that must cover the difference.
	if *a.SystemCost < *b.SystemCost {
		a, b = b, a
	}
	difference, allowed := *a.SystemCost-*b.SystemCost, rounding*max(1, math.Abs(*a.SystemCost))
	if a.Gap != nil {
		allowed += max(0, *a.Gap) * math.Abs(*a.SystemCost)
	}
	if difference > allowed {
		return fmt.Sprintf("COST differs by $%s, gaps allow $%s", cell.ThreeDigits(difference), cell.ThreeDigits(allowed))
	}
	return ""
}

func (m *match) row(time study.Measure, verdict string) table.Row {
	r := table.Row{table.Col("", "Case", cell.Text(m.name)), table.Col("", table.MethodHead, cell.Text(m.label))}
	for i, runs := range m.runs {
		cost, gap, taken := cell.Absent, cell.Absent, cell.Number(cell.Absent, cell.Seconds)
		if len(runs) > 0 {
			cost, gap = cell.Value(runs[0].Outcome.SystemCost), cell.Value(runs[0].Outcome.Gap)
			taken = cell.Number(runs[0].Spent(0, time).Median, cell.Seconds).Marked(study.TimingMarks(runs[0]))
		}
		name := folderName(i)
		r = append(r,
			table.Number("", name+"\ncost ($)", cost, cell.TwoDecimals),
			table.Number("", name+"\ngap", gap, cell.Scientific),
			table.Col("", name+"\n"+time.Head, taken))
	}
	return append(r, table.Col("", "Verdict", cell.Text(verdict)))
}
