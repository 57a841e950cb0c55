package kinds

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
	"github.com/tdbench/tdbench/plots"
)

// ablation shows which of a method's ingredients matter. Each label is a
// setting of its parameters, and is judged by its final gap and its rounds.
func ablation(s *study.Study) Section {
	target := study.CommonTarget(s.Runs)
	labels := s.LabelsAsPlanned()
	groups := seq.GroupBy(s.Feasible(), func(in *study.Case) string { return s.CaseName(in.Swept, "dsos") })
	params := labelParams(s)
	varied := variedParams(s, labels, params)
	parts := ingredients(labels, params, varied)
	grid := spelledOut(s, varied)

	t := table.Table{Title: "Settings of the parameters, " + atTarget(target), Notes: slices.Concat([]string{
		"Each row covers all numbers of DSOs. Counts are sums over its cases, up to where a run reached the target, or else to its end.",
	}, []string{s.MeasureNote()}, s.MethodNotes(), s.FlatPriceNote())}
	for _, group := range groups {
		for _, label := range labels {
			m := summarise(label, group, target)
			row := slices.Concat(s.CaseFields(group[0].Swept, "dsos"), s.MethodFields(label))
			if grid {
				row = row[:len(row)-1] // the parameters say what the label would
			}
			for _, key := range varied {
				row = append(row, table.Col("", cell.OneLine(key), cell.Text(params[label][key])))
			}
			figures := seq.Filter(m.scoreFields(s), func(f table.Field) bool { return f.Key != "floored_gap" })
			t.Rows = append(t.Rows, slices.Concat(row, table.Row{s.AccessField(label)}, figures))
		}
	}

	rows := plots.Axis{Names: seq.Map(labels, s.Tagged)}
	if grid {
		join := func(text func(key string) string) string {
			return strings.Join(seq.Map(parts, func(keys []string) string { return text(keys[0]) }), " · ")
		}
		rows.Label = join(func(key string) string { return key })
		rows.Names = seq.Map(labels, func(label string) string {
			return join(func(key string) string { return params[label][key] }) + strings.TrimPrefix(s.Tagged(label), s.NameOf(label))
		})
	}
	note := "Filled symbols reached the target gap, and hollow ones stopped short of it; failed runs have none. " + s.FloorNote() + s.Caveat()
	figure := chart.Paged("ablation", "What each ingredient is worth", note, groups, 4, func(group []*study.Case) []plots.Panel {
		return ablationPanels(s, labels, rows, group, target)
	})
	findings := seq.FlatMap(parts, func(keys []string) []string { return ingredientFindings(s, labels, params, keys, target) })
	return studySection(s, "ablation", t, target, findings, figure)
}

// labelParams returns each label's parameters as text.
func labelParams(s *study.Study) map[string]map[string]string {
	out := map[string]map[string]string{}
	for _, label := range s.Labels {
		out[label] = map[string]string{}
		for key, v := range s.ParamsOf(label) {
			out[label][key] = strings.TrimPrefix(study.Describe(map[string]any{key: v}), key+"=")
		}
	}
	return out
}

// variedParams returns the parameters in which two labels of one method differ,
// in the order in which the labels name them.
func variedParams(s *study.Study, labels []string, params map[string]map[string]string) []string {
	keys := seq.FlatMap(labels, func(label string) []string {
		first := params[seq.Find(labels, func(other string) bool { return s.MethodOf[other] == s.MethodOf[label] })]
		return seq.Filter(slices.Collect(maps.Keys(params[label])), func(key string) bool { return params[label][key] != first[key] })
	})
	keys, all := slices.Compact(slices.Sorted(slices.Values(keys))), strings.Join(labels, " ")
	slices.SortStableFunc(keys, func(a, b string) int { return strings.Index(all, " "+a+"=") - strings.Index(all, " "+b+"=") })
	return keys
}

// spelledOut reports whether all labels are one method's name and its parameters,
// as a grid's are. The varied parameters then name a row more briefly.
func spelledOut(s *study.Study, varied []string) bool {
	method := s.MethodOf[s.Labels[0]]
	return len(varied) > 0 && !slices.ContainsFunc(s.Labels, func(label string) bool {
		words := strings.Split(label, " ")
		return words[0] != method || slices.ContainsFunc(words[1:], func(w string) bool { return !strings.Contains(w, "=") })
	})
}

// ingredients groups the parameters that only ever change together, such as a
// step rule and the first step that suits it.
func ingredients(labels []string, params map[string]map[string]string, keys []string) [][]string {
	return seq.GroupBy(keys, func(key string) string {
		return fmt.Sprintf("%q", seq.GroupBy(labels, func(label string) string { return params[label][key] }))
	})
}

// ingredientFindings compares the settings of one ingredient. It uses only the
// pairs of labels that differ in nothing else, so that no other takes the credit.
func ingredientFindings(s *study.Study, labels []string, params map[string]map[string]string, keys []string, target float64) []string {
	setting := func(label string) string {
		return strings.Join(seq.Map(keys, func(key string) string { return key + "=" + params[label][key] }), " ")
	}
	others := func(label string) string {
		rest := maps.Clone(params[label])
		maps.DeleteFunc(rest, func(key, _ string) bool { return slices.Contains(keys, key) })
		return fmt.Sprint(s.MethodOf[label], rest)
	}
	var pairs [][2]string
	for _, alike := range seq.GroupBy(labels, others) {
		for _, a := range alike {
			for _, b := range alike {
				if setting(a) < setting(b) {
					pairs = append(pairs, [2]string{a, b})
				}
			}
		}
	}
	values := func(p [2]string) [3]string { return [3]string{s.MethodOf[p[0]], setting(p[0]), setting(p[1])} }
	return seq.Map(seq.GroupBy(pairs, values), func(pairs [][2]string) string {
		side := func(i int) string {
			all := summaries(s, seq.Map(pairs, func(p [2]string) string { return p[i] }), target)
			logs := seq.SumBy(all, func(m *summary) float64 { return math.Log(cmp.Or(m.meanGap, 1)) })
			return fmt.Sprintf("%s reaches the target in %.0f of %s (mean gap %s, %s %s)", setting(pairs[0][i]),
				seq.SumBy(all, func(m *summary) float64 { return float64(m.reached) }), cell.Plural(len(all)*all[0].cases, "run"),
				cell.Number(math.Exp(logs/float64(len(all))), cell.Scientific),
				cell.Number(seq.SumBy(all, func(m *summary) float64 { return m.effort(s.Rounds) }), cell.Whole), s.Rounds.Name)
		}
		return fmt.Sprintf("With all else equal in %s, %s, and %s.", s.MethodOf[pairs[0][0]], side(0), side(1))
	})
}

// ablationPanels draws a row for each label, with a symbol for each number of DSOs.
func ablationPanels(s *study.Study, labels []string, rows plots.Axis, group []*study.Case, target float64) []plots.Panel {
	sizes := s.Sizes()
	panel := func(label string, x func(*study.Run) float64) plots.Panel {
		p := plots.Panel{Title: s.CaseName(group[0].Swept, "dsos"), X: chart.Cover(plots.Axis{Label: label, Log: true}, s.Runs, x), Y: rows}
		for _, in := range group {
			i := slices.Index(sizes, in.DSOs)
			series := plots.Series{Name: cell.Plural(in.DSOs, "DSO"), Mark: plots.Points, Color: chart.Ramp(i, len(sizes)), Symbol: i}
			shift := dodge(i, len(sizes))
			for row, label := range labels {
				if r := in.Find(label); r != nil && study.Finished(r.Record) {
					chart.Add(&series, x(r), float64(row)+shift, !r.Reached(target))
				}
			}
			p.Series = append(p.Series, series)
		}
		return p
	}
	gaps := panel("Final certified gap (relative)", func(r *study.Run) float64 { return max(s.Floor(study.Gap), gapOf(r)) })
	if target > 0 {
		gaps.Series = slices.Insert(gaps.Series, 0, chart.Rule("target gap", target, -0.5, target, float64(len(labels))-0.5))
	}
	return []plots.Panel{gaps, panel(s.Rounds.Head, func(r *study.Run) float64 { return r.Spent(target, s.Rounds).Median })}
}
