// Package spec reads experiments: it checks the YAML, applies the command
// line's overrides, and expands sweeps and grids into cases and methods.
//
// Errors name file, line and cause, and are joined so that one pass finds all.
package spec

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/tdbench/tdbench/experiments"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/data/suggest"
	"github.com/tdbench/tdbench/internal/data/textfile"
	"github.com/tdbench/tdbench/internal/data/yamltree"
	"github.com/tdbench/tdbench/internal/report"
	"github.com/tdbench/tdbench/internal/solve/engine"
	"github.com/tdbench/tdbench/methods"
)

// Format is the newest version of the experiment file that this release reads.
const Format = 1

// Limits on an experiment. Those on the file itself are yamltree's.
const (
	MaxRuns    = 100_000
	MaxRepeats = 1000
)

var (
	topKeys = []string{
		"format", "name", "description", InstancesKey, DrawKey, "case", "sweep", "variants",
		"methods", StartKey, RecoveryKey, IsolateKey, "stop", "solver", "repeats", "reports", ShowKey,
	}
	solvers        = []string{engine.Auto, engine.HiGHS, engine.Embedded}
	defaultReports = []string{"savings", "convergence"}
)

// Experiment is a checked and expanded experiment. It runs every method on
// every case, Repeats times.
type Experiment struct {
	Name          string
	Description   string
	Solver        string
	Repeats       int
	Reports       []string
	Show          []result.Shown
	Start         methods.Start // offered to every method, unless it is empty
	Recovery      result.Recovery
	IsolateAgents bool

	Cases     []Case
	SweptKeys []string
	Methods   []Method

	// Library is nil unless the cases are the library's instances.
	Library *result.Library

	// Resolved is the experiment as YAML, with its overrides and defaults
	// written out. Parsed in Dir, it gives the same runs in the same order.
	Resolved string

	// Dir is the absolute folder that relative paths and commands start from.
	Dir string
}

// Runs returns the number of runs.
func (e *Experiment) Runs() int { return len(e.Cases) * len(e.Methods) * e.Repeats }

// IsExperiment reports whether arg looks like an experiment, not a network.
func IsExperiment(arg string) bool {
	ext := strings.ToLower(filepath.Ext(arg))
	return ext == ".yaml" || ext == ".yml" || isInline(arg) || slices.Contains(experiments.Names(), arg)
}

// Load reads the experiment file at arg or, if there is none, the shipped
// experiment of that name. An arg in braces is the experiment itself. It builds every case, so that bad input is found
// before anything runs, and returns the cases' warnings, each once.
func Load(ctx context.Context, arg string, overrides []Override) (e *Experiment, warnings []string, err error) {
	text, dir, warnings, err := read(arg)
	if err != nil {
		return nil, nil, err
	}
	if isInline(arg) && text == arg {
		arg = "experiment"
	}
	e, problems := parse(arg, text, dir, overrides)
	if e != nil {
		ofCases, more := e.build(ctx)
		warnings, problems = append(warnings, ofCases...), append(problems, more...)
	}
	if len(problems) > 0 {
		return nil, warnings, sorted(problems)
	}
	return e, warnings, nil
}

// isInline reports whether arg may be an experiment's own text.
func isInline(arg string) bool { return strings.HasPrefix(arg, "{") && strings.HasSuffix(arg, "}") }

func read(arg string) (text, dir string, warnings []string, err error) {
	info, err := os.Stat(arg)
	if err == nil && !info.IsDir() {
		// UTF-16 takes two bytes a character.
		if info.Size() > 2*yamltree.MaxBytes {
			return "", "", nil, fmt.Errorf("%s has %d bytes; the limit for an experiment is %d", arg, info.Size(), yamltree.MaxBytes)
		}
		text, guessed, err := textfile.ReadGuess(arg)
		if guessed {
			warnings = append(warnings, arg+": the file is not in UTF-8 and is read as Windows-1252; if names or labels look wrong, save it as UTF-8")
		}
		return text, filepath.Dir(arg), warnings, err
	}
	if text, ok := experiments.Source(arg); ok {
		return text, ".", nil, nil
	}
	if isInline(arg) {
		return arg, ".", nil, nil
	}
	switch {
	case err == nil:
		return "", "", nil, fmt.Errorf("%s is a folder; an experiment is a YAML file or a shipped name", arg)
	case strings.ContainsAny(arg, `./\`):
		return "", "", nil, err
	}
	return "", "", nil, suggest.Unknown("experiment", arg, experiments.Names())
}

// Parse reads an experiment from text. source names it in errors and is the
// default for its name.
func Parse(source, text, dir string, overrides []Override) (*Experiment, error) {
	e, problems := parse(source, text, dir, overrides)
	if len(problems) > 0 {
		return nil, sorted(problems)
	}
	return e, nil
}

// parse returns, beside its problems, as much of the experiment as was sound.
func parse(source, text, dir string, overrides []Override) (*Experiment, []error) {
	root, err := yamltree.Parse(source, text)
	if err != nil {
		return nil, []error{err}
	}
	if root.Kind != yamltree.Map {
		return nil, []error{root.Pos.Errorf("an experiment is a map with keys such as name, case and methods")}
	}
	d, err := newDecoder(source, dir)
	if err != nil {
		return nil, []error{err}
	}
	// A later format may mean anything, so nothing else is worth reporting.
	if n := root.Get("format"); !n.IsNull() {
		if v, ok := n.Scalar.(int); !ok || v < 1 || v > Format {
			return nil, []error{n.Pos.Errorf("format %s is not one that this tdbench reads; its newest is %d", n, Format)}
		}
	}
	if c := root.Get("case"); !c.IsNull() && c.Kind == yamltree.Scalar {
		root.Put("case", &yamltree.Node{Pos: c.Pos, Kind: yamltree.Map, Fields: []yamltree.Field{{Key: presetKey, Pos: c.Pos, Value: c}}})
	}
	for _, o := range overrides {
		d.override(root, o)
	}
	e := d.experiment(root)
	return e, d.errs
}

// Problems is the error for an experiment that was read and found wanting.
type Problems []error

func (p Problems) Error() string   { return errors.Join(p...).Error() }
func (p Problems) Unwrap() []error { return p }

// sorted puts problems in the order of the file.
func sorted(problems []error) Problems {
	line := func(err error) int {
		if e, ok := errors.AsType[*yamltree.Error](err); ok {
			return e.Pos.Line
		}
		return 0
	}
	slices.SortStableFunc(problems, func(a, b error) int { return line(a) - line(b) })
	return problems
}

func (d *decoder) experiment(root *yamltree.Node) *Experiment {
	d.known(root, "key", topKeys)
	base := filepath.Base(d.source)
	e := &Experiment{
		Name:    strings.TrimSuffix(base, filepath.Ext(base)),
		Solver:  engine.Auto,
		Repeats: 1,
		Reports: defaultReports,
		Dir:     d.dir,
	}
	if n := root.Get("name"); !n.IsNull() {
		e.Name = d.name(n, "name")
	} else {
		e.Name = d.name(&yamltree.Node{Pos: root.Pos, Scalar: e.Name, Text: e.Name}, "name")
	}
	if n := root.Get("description"); !n.IsNull() {
		e.Description = strings.TrimSpace(d.text(n, "description"))
	}
	if n := root.Get("solver"); !n.IsNull() {
		e.Solver = d.choice(n, "solver", solvers)
	}
	if n := root.Get("repeats"); !n.IsNull() {
		e.Repeats = d.whole(n, "repeats", 1, MaxRepeats)
	}
	if n := root.Get(IsolateKey); !n.IsNull() {
		e.IsolateAgents = n.Scalar == true
		if _, ok := n.Scalar.(bool); !ok {
			d.errorf(n.Pos, "%s must be true or false, not %s", IsolateKey, brief(n))
		}
	}
	if n := root.Get("reports"); !n.IsNull() {
		e.Reports = []string{}
		for _, item := range items(n) {
			if kind := d.choice(item, "report", report.Kinds()); !slices.Contains(e.Reports, kind) {
				e.Reports = append(e.Reports, kind)
			}
		}
	}
	design := d.design(root)
	e.Library = d.library(design, slices.Contains(e.Reports, report.LeaderboardKind))
	d.offer(e, root.Get(StartKey))
	e.Recovery = d.recovery(root.Get(RecoveryKey))
	if board := e.leaderboard(); board != nil && e.Recovery == result.RecoveryOwn {
		board.Recovery, board.Runs = e.Recovery, nil // the stored runs had the common one
	}
	stop, ranked := e.protocol()
	stop = d.stop(root.Get("stop"), stop)
	if list := root.Get("methods"); ranked && len(e.Library.Leaderboard.Runs) > 0 && (list.IsNull() || len(items(list)) == 0) {
		e.Show = d.show(root.Get(ShowKey), nil, e.leaderboard())
		e.Resolved = d.resolved(e, design, nil, stop)
		return e // the stored runs alone, which need no case to be built
	}
	entries := d.entries(root, stop)
	d.checkProtocol(e, root, entries)

	// Counted before anything is expanded, in floats, which cannot overflow.
	grid := 0.0
	for _, entry := range entries {
		grid += size(entry.params)
	}
	if runs := design.size() * max(grid, 1) * float64(e.Repeats); runs > MaxRuns {
		d.errorf(root.Pos, "the experiment has %.6g runs; the limit is %d", runs, MaxRuns)
		return e
	}
	e.Cases, e.SweptKeys = d.cases(design)
	e.Methods = d.methods(entries)
	if root.Get("reports").IsNull() && slices.ContainsFunc(e.Methods, Method.isScheme) {
		e.Reports = append([]string{"schemes"}, e.Reports...)
	}
	var labels []string
	for i := range e.Methods {
		labels = append(labels, e.Methods[i].Label)
		e.Methods[i].Detail = slices.Contains(e.Reports, report.DetailKind)
		e.Methods[i].Start = cmp.Or(e.Methods[i].Start, e.Start)
		e.Methods[i].Stop.Recovery, e.Methods[i].IsolateAgents = e.Recovery, e.IsolateAgents
	}
	e.Show = d.show(root.Get(ShowKey), labels, e.leaderboard())
	if len(d.errs) == 0 {
		e.Resolved = d.resolved(e, design, entries, stop)
	}
	return e
}

// name reads text that will head tables and be printed on terminals.
func (d *decoder) name(n *yamltree.Node, what string) string {
	const maxLen = 200
	s := strings.TrimSpace(d.text(n, what))
	switch {
	case n.Kind != yamltree.Scalar:
	case s == "":
		d.errorf(n.Pos, "the %s is empty", what)
	case len([]rune(s)) > maxLen:
		d.errorf(n.Pos, "the %s is longer than %d characters", what, maxLen)
	case strings.ContainsFunc(s, unicode.IsControl):
		d.errorf(n.Pos, "the %s %q holds a line break or another control character", what, s)
	}
	return s
}
