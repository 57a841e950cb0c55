package plan

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/check/powerflow"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/suggest"
	"github.com/tdbench/tdbench/internal/data/textfile"
)

// File is a plan whose header has been read. The rest is read against its case.
type File struct {
	Header
	source
	root value
}

// Read reads a plan's file, which may be packed with gzip.
func Read(path string) (*File, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, text)
}

// Parse is Read for a file whose text has been read.
func Parse(path, text string) (f *File, err error) {
	f = &File{source: source{path, text}}
	if f.root, err = f.parse(); err != nil {
		return nil, err
	}
	if err := f.checkShape(f.root, 0, nil); err != nil {
		return nil, err
	}
	return f, f.readHeader()
}

func (f *File) readHeader() error {
	top := f.root.Members()
	if top["format"].IsNull() || top["instance"].IsNull() && top["case"].IsNull() {
		return fmt.Errorf(`%s is not a plan, which is a JSON object with "format" and either "instance" or "case"; `+"`tdbench solve --plan FILE` writes one", f.path)
	}
	// A later format may mean anything, so nothing else is worth reporting.
	if n, _ := top["format"].Number(); n != Format {
		return f.errorf(top["format"].Offset, "the format is %v, and this tdbench reads format %d", top["format"], Format)
	}
	var problems []error
	read := func(key, want string, take func(value) bool) {
		if v := top[key]; !v.IsNull() && !take(v) {
			problems = append(problems, f.errorf(v.Offset, "%s must be %s, not %v", key, want, v))
		}
	}
	text := func(to *string) func(value) bool {
		return func(v value) (ok bool) { *to, ok = v.Unquoted(); return ok && *to != "" }
	}
	read("instance", "a name", text(&f.Instance))
	read("digest", "a SHA-256 hash", text(&f.Digest))
	read("note", "text", func(v value) (ok bool) { f.Note, ok = v.Unquoted(); return ok })
	read("case", "an object of settings", func(v value) bool { return json.Unmarshal([]byte(v.Text), &f.Case) == nil })
	read("system_cost", "a number", func(v value) bool {
		cost, ok := v.Number()
		f.SystemCost = &cost
		return ok
	})
	read("draw", "a whole number that is not negative", func(v value) bool {
		n, ok := v.Number()
		f.Draw = int(n)
		return ok && n >= 0 && n <= math.MaxInt32 && n == math.Trunc(n)
	})
	if f.Case != nil && (f.Instance != "" || f.Draw != 0) {
		problems = append(problems, f.errorf(top["case"].Offset, "a plan is for an instance, with or without a draw, or for a case, but not for both"))
	}
	if !f.hasImbalance() && cmp.Or(f.Case["scenarios"], "none") == "none" {
		// Earlier releases wrote this setting into every plan, and heeded it only under scenarios.
		delete(f.Case, "imbalance_price")
	}
	return errors.Join(problems...)
}

func (f *File) hasImbalance() bool {
	for _, bus := range f.root.Members()["buses"].Members() {
		if !bus.Members()["imbalance_mw"].IsNull() {
			return true
		}
	}
	return false
}

// mostProblems keeps the errors about a plan for another case to one screen.
const mostProblems = 10

// maxMagnitude keeps the checks' arithmetic far from overflow.
const maxMagnitude = 1e15

// reader fills a point from a plan.
type reader struct {
	source
	c        *grid.Case
	problems []error
	count    int      // of the problems, also of those that are not kept
	broken   []string // rules that a point cannot hold the breach of
}

func (r *reader) problemf(at value, path []string, format string, args ...any) {
	r.count++
	if r.count <= mostProblems {
		if len(path) > 0 {
			format, args = "%s: "+format, append([]any{strings.Join(path, "/")}, args...)
		}
		r.problems = append(r.problems, r.errorf(at.Offset, format, args...))
	}
}

// point returns the plan as a point of c, and the rules that it was seen to break.
func (f *File) point(c *grid.Case, copies []float64) (grid.Point, []string, error) {
	p, r := blank(c, copies), reader{source: f.source, c: c}
	root := layout(c, p)
	r.object(root, f.root, nil)
	if r.count == 0 {
		dsos := f.root.Members()["dsos"].Members()
		for j, dso := range root.get("dsos").parts {
			if !r.hasState(dso, dsos[dso.key]) {
				dropState(p.Feeders[j])
			}
		}
	}
	if r.count > mostProblems {
		r.problems = append(r.problems, fmt.Errorf("and %d more", r.count-mostProblems))
	}
	net := c.Transmission
	for l, line := range net.Lines {
		if series := root.get("lines").parts[l].parts; net.AC {
			implyFlows(net, line, p.Transmission, series)
		} else if !series[0].given {
			for _, s := range p.Transmission {
				s.FlowMW[l] = net.BaseMVA * (s.AngleRad[line.From] - s.AngleRad[line.To] - line.ShiftRad) / line.X
			}
		}
	}
	return p, r.broken, errors.Join(r.problems...)
}

// implyFlows fills in those of an AC line's series that the plan leaves to its voltages.
func implyFlows(net *grid.Transmission, line grid.Line, steps []grid.TransmissionState, series []*part) {
	for t, s := range steps {
		from, to := cmplx.Rect(s.V[line.From], s.AngleRad[line.From]), cmplx.Rect(s.V[line.To], s.AngleRad[line.To])
		sent, _ := powerflow.AdmittancesOf(line).Powers(from, to)
		current := cmplx.Abs((from/cmplx.Rect(line.Tap, line.ShiftRad) - to) / complex(line.R, line.SeriesX))
		for i, v := range []float64{net.BaseMVA * real(sent), net.BaseMVA * imag(sent), current * current} {
			if !series[i].given {
				*series[i].number(t) = v
			}
		}
	}
}

func (r *reader) object(p *part, v value, path []string) {
	if !v.IsObject() {
		r.problemf(v, path, "this must be an object, not %v", v)
		return
	}
	members, known := v.Members(), map[string]bool{}
	var absent []string
	for _, sub := range p.parts {
		known[sub.key] = true
		if members[sub.key].Text == "" {
			absent = append(absent, sub.key)
		}
	}
	if path == nil {
		absent = append(absent, headerKeys...)
	}
	for key, member := range v.Parts() {
		switch {
		case known[key] || path == nil && slices.Contains(headerKeys, key):
		case len(absent) > 0 && r.count < mostProblems:
			r.problemf(member, path, "the case has no %.40q here; the nearest is %q", key, suggest.Nearest(fmt.Sprintf("%.40s", key), absent))
		default:
			r.problemf(member, path, "the case has no %.40q here", key)
		}
	}
	for _, sub := range p.parts {
		switch member, below := members[sub.key], append(slices.Clip(path), sub.key); {
		case member.IsNull():
			needed := false
			sub.each(nil, func(_ []string, s *part) { needed = needed || s.need == always })
			if needed {
				r.problemf(v, nil, "%s is missing", strings.Join(below, "/"))
			}
		case sub.isSeries():
			r.series(sub, member, below)
		default:
			r.object(sub, member, below)
		}
	}
}

func (r *reader) series(p *part, v value, path []string) {
	p.given = true
	var items []value
	if v.IsList() {
		for _, item := range v.Parts() {
			items = append(items, item)
		}
	}
	switch {
	case p.once || r.c.Steps() == 1 && !v.IsList(): // as MATLAB writes a list of one
		items = []value{v}
	case !v.IsList():
		r.problemf(v, path, "this must be a list with a value for each hour%s, not %v", r.ofEach(), v)
	case len(items) != r.c.Steps():
		r.problemf(v, path, "the list has %d values, and the case needs %d, one for each hour%s", len(items), r.c.Steps(), r.ofEach())
		return
	}
	for t, item := range items {
		n, ok := item.Number()
		if (item.Text == "true" || item.Text == "false") && p.status != nil {
			*p.status(t) = item.Text == "true"
			continue
		}
		switch {
		case !ok || math.Abs(n) > maxMagnitude:
			r.problemf(item, path, "value %d must be a number of at most %g in size, not %v", t+1, maxMagnitude, item)
			return
		case p.number != nil:
			*p.number(t) = n
		default:
			// A solver's binaries are a little off. The point is judged as rounded.
			*p.status(t) = n > 0.5
			if min(math.Abs(n), math.Abs(n-1)) > 1e-5 {
				r.broken = append(r.broken, fmt.Sprintf("%s: %s is %g, want 0 or 1", r.c.StepName(t), strings.Join(path, "/"), n))
			}
		}
	}
}

func (r *reader) ofEach() string {
	if r.c.Scenarios == nil {
		return ""
	}
	return " of each scenario in turn"
}

// hasState reports whether the plan gives the state of a DSO's network.
func (r *reader) hasState(dso *part, v value) bool {
	var given, missing []string
	dso.each(nil, func(path []string, s *part) {
		if s.need == state && s.given {
			given = path
		} else if s.need == state {
			missing = path
		}
	})
	if given != nil && missing != nil {
		r.problemf(v, []string{"dsos", dso.key}, "it has %s but not %s; give all of a feeder's flows, currents and voltages, or none",
			strings.Join(given, "/"), strings.Join(missing, "/"))
	}
	return given != nil
}
