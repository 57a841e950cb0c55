// Package page writes report.html.
package page

import (
	_ "embed" // for the page's template, style and script
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/chart"
	"github.com/tdbench/tdbench/internal/report/seq"
	"github.com/tdbench/tdbench/internal/report/study"
	"github.com/tdbench/tdbench/internal/report/table"
)

var (
	//go:embed report.html
	pageHTML string
	//go:embed report.css
	pageCSS string
	//go:embed report.js
	pageJS string

	pageTemplate = template.Must(template.New("report.html").Parse(pageHTML))
)

// mostPageRows keeps the page quick to open and to sort.
const mostPageRows = 2000

type pageSection struct {
	Title   string
	Tables  []pageTable
	Figures []pageFigure
}

type pageFigure struct {
	Caption, File string
	Pages         int
	Image         template.URL
}

type pageTable struct {
	Title string
	Heads []pageCell
	Rows  [][]pageCell
	Notes []string
}

type pageCell struct {
	Text    string
	Numeric bool
	Sort    string // a number's full value; empty if it is absent
}

func tableForPage(t table.Table) pageTable {
	t = t.Head(mostPageRows)
	heads, body, right := t.Layout()
	out := pageTable{Title: t.Title, Notes: t.Notes}
	for j, h := range heads {
		out.Heads = append(out.Heads, pageCell{Text: h, Numeric: right[j]})
	}
	for i, r := range t.Rows {
		var cells []pageCell
		for j, f := range r.Visible() {
			cells = append(cells, pageCell{body[i][j], right[j], seq.If(right[j], f.CSV(), "")})
		}
		out.Rows = append(out.Rows, cells)
	}
	return out
}

// A Section is a heading, and the tables and pictures under it.
type Section struct {
	Title    string
	Tables   []table.Table
	Pictures []chart.Picture // saved already, since the page holds their PNG
}

// Content is what the page shows beside the charts and the provenance, which
// it takes from the study.
type Content struct {
	Findings, Problems []string
	Sections           []Section
	Runs               table.Table
}

func (sec Section) forPage() pageSection {
	out := pageSection{Title: sec.Title}
	for _, t := range sec.Tables {
		if len(t.Rows) > 0 {
			out.Tables = append(out.Tables, tableForPage(t))
		}
	}
	for _, p := range sec.Pictures {
		if p.Caption != "" && p.PNG != nil {
			image := template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(p.PNG))
			out.Figures = append(out.Figures, pageFigure{p.Caption, p.Name + ".png", len(p.Pages), image})
		}
	}
	return out
}

// Write writes report.html, which needs no other file and no network.
func Write(w io.Writer, s *study.Study, c Content) error {
	return pageTemplate.Execute(w, map[string]any{
		"Name":        s.Name,
		"Description": s.Description,
		"Findings":    c.Findings,
		"Problems":    c.Problems,
		"Sections":    seq.Filter(seq.Map(c.Sections, Section.forPage), func(p pageSection) bool { return len(p.Tables)+len(p.Figures) > 0 }),
		"Runs":        tableForPage(c.Runs),
		"Provenance":  provenance(s),
		"Spec":        s.Spec,
		"Data":        newChartData(s),
		"Style":       template.CSS(pageCSS),
		"Script":      template.JS(pageJS),
	})
}

// provenance returns names and values. Solvers and machines are taken from the
// records too, since a sweep may have been resumed elsewhere or run on a cluster.
func provenance(s *study.Study) [][2]string {
	distinct := func(f func(result.Record) string) string {
		values := slices.Compact(slices.Sorted(slices.Values(seq.Map(s.Records, f))))
		return cell.List(seq.Filter(values, func(v string) bool { return v != "" }), 8)
	}
	machine := func(m result.Machine) string {
		return seq.If(m == result.Machine{}, "", fmt.Sprintf("%s, %s, %s", m.CPU, cell.Plural(m.Threads, "thread"), m.Platform))
	}
	records := func(keep func(result.Record) bool) int { return len(seq.Filter(s.Records, keep)) }
	return seq.Filter([][2]string{
		{"Created", cell.Timestamp(s.Created)},
		{"tdbench", s.Version},
		{"Commit", s.Commit},
		{"Executable SHA-256", s.Executable},
		{"Go", s.GoVersion},
		{"Solver", strings.TrimSpace(s.Solver+" "+s.SolverVersion) + seq.If(s.IpoptVersion == "", "", ", Ipopt "+s.IpoptVersion)},
		{"Machine", machine(s.Machine)},
		{"Solvers of the runs", distinct(func(r result.Record) string { return r.Outcome.Solver })},
		{"Machines of the runs", distinct(func(r result.Record) string { return machine(r.Machine) })},
		{"Seeds", strings.Trim(fmt.Sprint(s.Seeds), "[]")},
		{"Records", fmt.Sprintf("%d of %d planned; %d reused, %d timed concurrently", len(s.Records), max(s.Planned, len(s.Records)),
			records(func(r result.Record) bool { return r.Reused }), records(func(r result.Record) bool { return r.Concurrent }))},
	}, func(p [2]string) bool { return p[1] != "" })
}
