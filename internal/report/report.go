// Package report makes tables, figures and a web page from run records. It
// solves nothing, and the same records always give the same files.
//
// The reports that an experiment can list are in package kinds. They read a
// study, and are drawn with the packages cell, table, chart and page.
package report

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/tdbench/tdbench/internal/data/atomicfile"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/kinds"
	"github.com/tdbench/tdbench/internal/report/page"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
)

// Write writes runs.csv, report.html and the files of m.Reports into dir,
// which should be empty. Figures are drawn as PNG, and in those of
// FigureFormats that figureFormats lists.
func Write(dir string, m result.Manifest, runs []result.Record, figureFormats []string) error {
	for _, format := range figureFormats {
		if !slices.Contains(chart.Formats, format) {
			return fmt.Errorf("unknown figure format %q: the formats are %s", format, strings.Join(chart.Formats, ", "))
		}
	}
	s := study.New(m, runs)
	sections, err := kinds.Sections(s)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	save := func(f kinds.File) error { return atomicfile.Write(filepath.Join(dir, f.Name), f.Write) }
	if err := save(kinds.File{Name: "runs.csv", Write: func(w io.Writer) error { return writeRuns(s, w) }}); err != nil {
		return err
	}

	var g errgroup.Group
	g.SetLimit(min(4, runtime.GOMAXPROCS(0))) // a page being drawn holds tens of megabytes
	for _, sec := range sections {
		for _, f := range sec.Files {
			g.Go(func() error { return save(f) })
		}
		for i := range sec.Pictures {
			g.Go(func() error { return sec.Pictures[i].Save(dir, figureFormats) })
		}
	}
	// The page is worth having even if a figure could not be saved.
	return errors.Join(g.Wait(), save(kinds.File{Name: "report.html", Write: func(w io.Writer) error { return writeHTML(w, s, sections) }}))
}

func writeHTML(w io.Writer, s *study.Study, sections []kinds.Section) error {
	c := page.Content{Findings: allFindings(s, sections), Problems: problems(s), Runs: comparison(s)}
	if !slices.Contains(s.Reports, "table1") && !slices.Contains(s.Reports, "savings") && len(s.CheapestRuns(kinds.HasSavings)) > 0 {
		c.Findings = append(c.Findings, kinds.SavingsFindings(s)...)
	}
	for _, sec := range sections {
		c.Sections = append(c.Sections, page.Section{Title: sec.Title, Tables: sec.Tables, Pictures: sec.Pictures})
	}
	return page.Write(w, s, c)
}

// mostPrinted is the longest table worth scrolling through in a terminal.
const mostPrinted = 100

// Print prints an experiment's tables and findings for a terminal of the given
// width, which is 0 if there is no limit.
func Print(w io.Writer, width int, m result.Manifest, runs []result.Record) error {
	s := study.New(m, runs)
	sections, err := kinds.Sections(s)
	if err != nil {
		return err
	}
	var tables []table.Table
	for _, sec := range sections {
		tables = append(tables, sec.Tables...)
	}
	// A report's own tables sum up a sweep better than a long list of runs.
	short := len(s.Labels) > 1 && len(s.Runs) < mostPrinted/2 && !slices.Contains(s.Reports, kinds.Leaderboard)
	if len(tables) == 0 || slices.Contains(s.Reports, "table1") || short {
		tables = append(tables, comparison(s))
	}
	b := table.Screen{Width: width}
	for _, t := range tables {
		if err := b.Table(t.Head(mostPrinted)); err != nil {
			return err
		}
	}
	for _, line := range append(allFindings(s, sections), problems(s)...) {
		b.Paragraph("- ", line)
	}
	_, err = b.WriteTo(w)
	return err
}

// allFindings gathers the findings of all sections, of which some share a few.
func allFindings(s *study.Study, sections []kinds.Section) []string {
	out := overview(s)
	for _, sec := range sections {
		for _, f := range sec.Findings {
			if !slices.Contains(out, f) {
				out = append(out, f)
			}
		}
	}
	return out
}

// FigureFormats returns what may be asked of the figures.
func FigureFormats() []string { return slices.Clone(chart.Formats) }

// LeaderboardKind is the report whose runs follow the protocol of a tier of the library.
const LeaderboardKind = kinds.Leaderboard

// Places returns the labels with a score on a folder's leaderboard, best first.
func Places(m result.Manifest, runs []result.Record) []kinds.Place {
	return kinds.Places(study.New(m, runs))
}

// NeedsSettlement reports whether a kind of report may show LMPs, savings or plans.
func NeedsSettlement(kind string) bool {
	return !slices.Contains([]string{LeaderboardKind, "league", "profile", "tuning"}, kind)
}

// DetailKind is the report for which runs must keep the detail of their feeders.
const DetailKind = kinds.Feeders

// Kinds returns the names that an experiment may list under reports.
func Kinds() []string { return kinds.Names() }
