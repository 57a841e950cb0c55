package spec

import (
	"iter"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/tdbench/tdbench/internal/data/suggest"
	"github.com/tdbench/tdbench/internal/data/yamltree"
)

// decoder collects the problems of a tree while it reads it. After a problem
// its calls return a harmless value, so that reading can go on.
type decoder struct {
	source   string
	dir, cwd string // where paths start: in the file, and on the command line
	errs     []error
	seen     map[string]bool
}

func newDecoder(source, dir string) (*decoder, error) {
	cwd, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	dir, err = filepath.Abs(dir)
	return &decoder{source: source, dir: dir, cwd: cwd, seen: map[string]bool{}}, err
}

// errorf notes a problem once, however many cases or grid points share it.
func (d *decoder) errorf(pos yamltree.Pos, format string, args ...any) {
	err := pos.Errorf(format, args...)
	if !d.seen[err.Error()] {
		d.seen[err.Error()] = true
		d.errs = append(d.errs, err)
	}
}

// fields returns the entries of a map, which may be absent.
func (d *decoder) fields(n *yamltree.Node, what string) []yamltree.Field {
	if n.IsNull() {
		return nil
	}
	if n.Kind != yamltree.Map {
		d.errorf(n.Pos, "%s must be a map of the form {key: value}, not %s", what, brief(n))
	}
	return n.Fields
}

func (d *decoder) known(n *yamltree.Node, kind string, keys []string) {
	for _, f := range n.Fields {
		if !slices.Contains(keys, f.Key) {
			d.unknown(f, kind, keys)
		}
	}
}

func (d *decoder) unknown(f yamltree.Field, kind string, keys []string) {
	hint := ""
	if _, err := strconv.ParseFloat(f.Key, 64); err == nil && f.Value.IsNull() {
		hint = "; write decimals with a point, not a comma"
	} else if strings.ContainsAny(f.Key, ":=") {
		hint = "; write key: value, with a space after the colon"
	} else if kind == "key" && isSetting(f.Key) {
		hint = "; case settings go under case or sweep"
	}
	d.errorf(f.Pos, "%w%s", suggest.Unknown(kind, f.Key, keys), hint)
}

func (d *decoder) text(n *yamltree.Node, what string) string {
	if n.Kind != yamltree.Scalar {
		d.errorf(n.Pos, "the %s must be text, not %s; put it in quotes", what, brief(n))
	}
	return n.Text
}

func (d *decoder) choice(n *yamltree.Node, what string, choices []string) string {
	s := d.text(n, what)
	if n.Kind == yamltree.Scalar && !slices.Contains(choices, s) {
		d.errorf(n.Pos, "%w", suggest.Unknown(what, s, choices))
	}
	return s
}

// number reads a scalar as a number, also if it is in quotes.
func number(n *yamltree.Node) (float64, bool) {
	switch v := yamltree.Plain(strings.TrimSpace(n.Text), n.Pos).Scalar.(type) {
	case int:
		return float64(v), true
	case float64:
		return v, !math.IsNaN(v) && !math.IsInf(v, 0)
	}
	return 0, false
}

func (d *decoder) whole(n *yamltree.Node, what string, lo, hi int) int {
	v, ok := number(n)
	if !ok || v != math.Trunc(v) || v < float64(lo) || v > float64(hi) {
		d.errorf(n.Pos, "%s must be a whole number from %d to %d, not %s", what, lo, hi, brief(n))
		return lo
	}
	return int(v)
}

// items returns the items of a list, or else the value itself.
func items(n *yamltree.Node) []*yamltree.Node {
	if n.Kind == yamltree.List {
		return n.Items
	}
	return []*yamltree.Node{n}
}

func brief(n *yamltree.Node) string {
	if s := []rune(n.Flow()); len(s) > 60 {
		return string(s[:60]) + "…"
	}
	return n.Flow()
}

// axis is a setting or a parameter with the values it takes.
type axis struct {
	key    string
	pos    yamltree.Pos
	values []*yamltree.Node
	varies bool // written as a list, so its value names the run
}

func (d *decoder) axis(f yamltree.Field) axis {
	a := axis{key: f.Key, pos: f.Pos, varies: f.Value.Kind == yamltree.List}
	seen := map[string]bool{}
	for _, v := range items(f.Value) {
		if seen[v.String()] {
			d.errorf(v.Pos, "%s lists %s twice; use repeats to run it again", f.Key, brief(v))
			continue
		}
		seen[v.String()] = true
		a.values = append(a.values, v)
	}
	if len(a.values) == 0 {
		d.errorf(f.Value.Pos, "the list for %s is empty", f.Key)
	}
	return a
}

func size(axes []axis) float64 {
	n := 1.0
	for _, a := range axes {
		n *= float64(max(len(a.values), 1))
	}
	return n
}

// product yields each choice of one value per axis, the last axis turning
// fastest. It reuses the slice.
func product(axes []axis) iter.Seq[[]*yamltree.Node] {
	return func(yield func([]*yamltree.Node) bool) {
		choice := make([]*yamltree.Node, len(axes))
		var fill func(i int) bool
		fill = func(i int) bool {
			if i == len(axes) {
				return yield(choice)
			}
			for _, choice[i] = range axes[i].values {
				if !fill(i + 1) {
					return false
				}
			}
			return true
		}
		fill(0)
	}
}
