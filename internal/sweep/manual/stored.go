package manual

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/report/seq"
)

// stored returns some columns of the table in a report's Markdown file, with its head. If
// there is a filter, it keeps the rows that have all of those cells.
func (s Source) stored(path string, filter map[string]string, columns ...string) ([][]string, error) {
	text, err := s.read(path)
	var lines [][]string
	for line := range strings.Lines(text) {
		if inner, ok := strings.CutPrefix(line, "| "); ok {
			lines = append(lines, strings.Split(strings.TrimSuffix(inner, " |\n"), " | "))
		}
	}
	if err != nil {
		return nil, err
	} else if len(lines) < 3 {
		return nil, fmt.Errorf("%s holds no table", path)
	}
	cell := func(line []string, column string) string {
		i := slices.Index(lines[0], column)
		if i < 0 || i >= len(line) {
			err = fmt.Errorf("%s lacks the column %q", path, column)
			return ""
		}
		return line[i]
	}
	rows := [][]string{columns}
	for _, line := range lines[2:] {
		keep := true
		for column, want := range filter {
			keep = keep && cell(line, column) == want
		}
		if keep {
			rows = append(rows, seq.Map(columns, func(column string) string { return cell(line, column) }))
		}
	}
	return rows, err
}

// table1 has a column for each number of DSOs, as the paper does.
func table1(s Source) (string, error) {
	rows, err := s.stored("results/table1/table1.md", nil, "DSOs", "TSO saving (%) this run", "TSO saving (%) published",
		"DSO saving (%) this run", "DSO saving (%) published", "System saving (%) this run")
	var turned [][]string
	for i, head := range []string{"Table I: DSOs", "TSO saving, %", "*as published*", "DSO saving, %", "*as published*", "System saving, %"} {
		turned = append(turned, seq.Map(rows, func(row []string) string { return row[i] }))
		if err == nil {
			turned[i][0] = head
		}
	}
	return table(turned), err
}

// ablation has the settings on the paper's case that keep the penalty.
func ablation(s Source) (string, error) {
	rows, err := s.stored("results/ablation/ablation.md", map[string]string{"Variant": "paper", "c": "0.0001"},
		"rule", "surrogate", `exact\_every`, "Reached target", "Worst gap", "Rounds")
	return table(rows), err
}

const coreTable = "library/leaderboard/core.md"

// scores is the leaderboard in a row for each class of access.
func scores(s Source) (string, error) {
	stored, err := s.stored(coreTable, nil, "Access", "Method", "Score")
	if err != nil {
		return "", err
	}
	rows := [][]string{{"The method sees", "Scores"}}
	classOf := func(row []string) string { // prices and cuts are ranked together
		if row[0] == string(result.AccessPrices) || row[0] == string(result.AccessCuts) {
			return "prices or cuts"
		}
		return row[0]
	}
	for _, class := range seq.GroupBy(stored[1:], classOf) {
		rows = append(rows, []string{classOf(class[0]), strings.Join(seq.Map(class, func(row []string) string { return row[1] + " " + row[2] }), ", ")})
	}
	return table(rows), nil
}

// tiers has each method's score on the tiers that are stored, where it was run.
func tiers(s Source) (string, error) {
	core, err := s.stored(coreTable, nil, "Method")
	rows := seq.Map(core, slices.Clone)
	for _, tier := range []string{"core", "coupled", "day", "ac", "uncertain", "real"} {
		stored, failure := s.stored("library/leaderboard/"+tier+".md", nil, "Method", "Score")
		if err = errors.Join(err, failure); err != nil {
			return "", err
		}
		score := map[string]string{"Method": fmt.Sprintf("[`%s`](../library/leaderboard/%[1]s.md)", tier)}
		for _, row := range stored[1:] {
			score[row[0]] = row[1]
		}
		for i, row := range rows {
			rows[i] = append(row, score[row[0]])
		}
	}
	return table(rows), nil
}

// realGrid has a row for each of SimBench's scenarios, with the common market's saving over each scheme.
func realGrid(s Source) (string, error) {
	stored, err := s.stored("results/real/real.md", nil, "Scenario", "Method", "Cost ($)", "Saving ($)", "Curtailed (MWh)")
	if err != nil {
		return "", err
	}
	rows := [][]string{{"Scenario", "Cost a day ($)", "Curtailed (MWh)"}}
	for i, runs := range seq.GroupBy(stored[1:], func(row []string) string { return row[0] }) {
		common := runs[0]
		row := []string{common[0], common[2], common[4]}
		for _, scheme := range runs[1:] {
			row = append(row, scheme[3])
			if i == 0 {
				rows[0] = append(rows[0], "Saved over "+code(scheme[1])+" ($)")
			}
		}
		rows = append(rows, row)
	}
	return table(rows), nil
}

// instances has a row for each family of each tier.
func instances(Source) (string, error) {
	var b strings.Builder
	for _, tier := range seq.GroupBy(library.All(), func(in *library.Instance) string { return in.Tier }) {
		rows := [][]string{{"Instance", "Hours", "Best cost ($)", "What makes it hard"}}
		for _, family := range seq.GroupBy(tier, func(in *library.Instance) string { return in.Family }) {
			in := family[0]
			rows = append(rows, []string{
				code(seq.Map(family, func(in *library.Instance) string { return in.Name })...) + seq.If(in.Tuning, " (tuning)", ""),
				fmt.Sprint(in.Periods),
				strings.Join(seq.Map(family, func(in *library.Instance) string { return fmt.Sprintf("%.2f", in.BestCost) }), ", "),
				in.Hard,
			})
		}
		fmt.Fprintf(&b, "## %s\n\n%s\n", tier[0].Tier, table(rows))
	}
	return b.String(), nil
}
