// Package kinds holds the reports that an experiment may ask for, a file each.
// To add one, write a function from a study to a Section, and list it in kinds.
package kinds

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
)

// A Section is what one kind of report makes of a study.
type Section struct {
	Title    string
	Findings []string
	Tables   []table.Table // for the terminal and the web page
	Files    []File
	Pictures []chart.Picture
}

// A File is written under its Name, which is a constant and never a user's text.
type File struct {
	Name  string
	Write func(io.Writer) error
}

func textFile(name, content string) File {
	return File{name, func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	}}
}

func csvFile(name string, blank table.Row, rows func(add func(table.Row))) File {
	return File{name, func(w io.Writer) error { return table.WriteCSV(w, blank, rows) }}
}

// runsFile has any number of rows for each run, after the columns that name it.
func runsFile(s *study.Study, name string, runs []*study.Run, blank table.Row, rows func(r *study.Run, add func(table.Row))) File {
	return csvFile(name, append(s.RunFields(study.NoRun()), blank...), func(add func(table.Row)) {
		for _, r := range runs {
			id := s.RunFields(r)
			rows(r, func(row table.Row) { add(slices.Concat(id, row)) })
		}
	})
}

// readerFiles returns t as Markdown and LaTeX.
func readerFiles(name string, t table.Table) []File {
	return []File{textFile(name+".md", t.Markdown()), textFile(name+".tex", t.LaTeX(name))}
}

// tableSection is a report of one table, which it writes as CSV too.
func tableSection(title, name string, t table.Table, findings []string, pictures ...chart.Picture) Section {
	return Section{title, findings, []table.Table{t}, append([]File{{name + ".csv", t.CSV}}, readerFiles(name, t)...), pictures}
}

// and returns sec with the contents of another section after its own.
func (sec Section) and(more Section) Section {
	return Section{
		sec.Title, append(sec.Findings, more.Findings...), append(sec.Tables, more.Tables...), append(sec.Files, more.Files...), append(sec.Pictures, more.Pictures...),
	}
}

type kind struct {
	name string
	make func(*study.Study) Section
}

var kinds = []kind{
	{"table1", table1},
	{"savings", savings},
	{"convergence", convergence},
	{"scaling", scaling},
	{"prices", prices},
	{"dispatch", dispatch},
	{"league", league},
	{"profile", profile},
	{"tuning", tuning},
	{"sensitivity", sensitivity},
	{"schedule", schedule},
	{"ablation", ablation},
	{"crossover", crossover},
	{"channel", channel},
	{"network", network},
	{"reserve", reserve},
	{"uncertainty", uncertainty},
	{"models", models},
	{"schemes", schemes},
	{Feeders, feeders},
	{Leaderboard, leaderboardSection},
}

// Names returns the names that an experiment may list under reports.
func Names() []string { return seq.Map(kinds, func(k kind) string { return k.name }) }

// titled names the case above each figure, if the study has just one.
func (sec Section) titled(s *study.Study) Section {
	if len(s.Cases) == 1 {
		sec.Pictures = seq.Map(sec.Pictures, func(p chart.Picture) chart.Picture { return p.Titled(s.Cases[0].Title()) })
	}
	return sec
}

// Sections makes the reports that the manifest lists, each once.
func Sections(s *study.Study) ([]Section, error) {
	var out []Section
	for n, name := range s.Reports {
		i := slices.Index(Names(), name)
		if i < 0 {
			return nil, fmt.Errorf("unknown report %q: the reports are %s", name, strings.Join(Names(), ", "))
		}
		if (len(s.Runs) > 0 || name == Leaderboard) && !slices.Contains(s.Reports[:n], name) {
			out = append(out, kinds[i].make(s).titled(s))
		}
	}
	return out, nil
}
