package spec

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/tdbench/tdbench/cases"
	"github.com/tdbench/tdbench/internal/data/grid"
	"github.com/tdbench/tdbench/internal/data/yamltree"
	"github.com/tdbench/tdbench/internal/library"
	"github.com/tdbench/tdbench/internal/opendss"
)

// DefaultPreset is the case that settings apply to unless another is named.
const DefaultPreset = "ieee118-34"

const (
	presetKey  = "preset"
	variantKey = "variant"
)

// Case is one point of a sweep.
type Case struct {
	Settings cases.Settings
	Swept    map[string]string // its value of each swept key that applies

	// Instance is nil unless the case is one of the library, or its sibling Draw.
	Instance *library.Instance
	Draw     int

	name  string
	pos   yamltree.Pos
	given []yamltree.Field
}

// String names the case by its swept values, or is empty if there is no sweep.
func (c Case) String() string { return c.name }

// Build returns the case's data. An error gives the place of the setting that
// it names, if there is one.
func (c Case) Build() (*grid.Case, error) { return c.BuildContext(context.Background()) }

// BuildContext is Build that gives up once ctx ends.
func (c Case) BuildContext(ctx context.Context) (*grid.Case, error) {
	built, err := c.Settings.BuildContext(ctx)
	if err == nil && c.Instance != nil && c.Draw == 0 {
		if err := c.Instance.Check(built); err != nil {
			built.Warnings = append(built.Warnings, err.Error())
		}
	}
	if err == nil {
		return built, nil
	}
	if c.pos.Source == "" {
		return nil, err
	}
	pos, earliest := c.pos, len(err.Error())
	for _, f := range c.given {
		if i := strings.Index(err.Error(), f.Key); i >= 0 && i <= earliest {
			pos, earliest = f.Value.Pos, i
		}
	}
	return nil, &yamltree.Error{Pos: pos, Err: err}
}

// build builds every case, and returns each warning and each problem once.
func (e *Experiment) build(ctx context.Context) (warnings []string, errs []error) {
	seen := map[string]bool{}
	fresh := func(s string) bool {
		was := seen[s]
		seen[s] = true
		return !was
	}
	for _, c := range e.Cases {
		if ctx.Err() != nil {
			return nil, []error{ctx.Err()}
		}
		built, err := c.BuildContext(ctx)
		if errors.Is(err, opendss.ErrCrashed) { // which fails the runs of this case alone
			built, err = &grid.Case{Warnings: []string{err.Error()}}, nil
		}
		if err != nil {
			if fresh(err.Error()) {
				errs = append(errs, err)
			}
			continue
		}
		for _, w := range built.Warnings {
			if fresh(w) {
				warnings = append(warnings, w)
			}
		}
	}
	return warnings, errs
}

// design is the case, sweep and variants of an experiment before expansion.
type design struct {
	pos      yamltree.Pos
	base     []yamltree.Field
	sweep    []axis
	variants []variant // one without a name if there are none

	selection selection
}

type variant struct {
	name  string
	set   []yamltree.Field
	sweep []axis
}

// axes returns what varies within v. Its own setting or sweep of a key stands
// in for the experiment's sweep of that key.
func (g design) axes(v variant) []axis {
	axes := slices.Clone(g.sweep)
	own := slices.Clone(v.sweep)
	for _, f := range v.set {
		if find(g.sweep, f.Key) >= 0 && find(own, f.Key) < 0 {
			own = append(own, axis{key: f.Key, pos: f.Pos, values: []*yamltree.Node{f.Value}})
		}
	}
	for _, a := range own {
		if i := find(axes, a.key); i >= 0 {
			axes[i] = a
		} else {
			axes = append(axes, a)
		}
	}
	return axes
}

func find(axes []axis, key string) int {
	return slices.IndexFunc(axes, func(a axis) bool { return a.key == key })
}

func (g design) size() float64 {
	n := 0.0
	for _, v := range g.variants {
		n += size(g.axes(v))
	}
	return n * g.selection.size()
}

func (d *decoder) design(root *yamltree.Node) design {
	g := design{pos: root.Pos, sweep: d.sweep(root.Get("sweep")), selection: d.selection(root)}
	if n := root.Get("case"); n != nil {
		g.base = d.settings(d.fields(n, "case"))
		if n.Pos.Line > 0 {
			g.pos = n.Pos
		}
	}
	for _, f := range d.fields(root.Get("variants"), "variants") {
		v := variant{name: d.name(&yamltree.Node{Pos: f.Pos, Text: f.Key}, "variant's name")}
		if slices.ContainsFunc(g.variants, func(o variant) bool { return o.name == v.name }) {
			d.errorf(f.Pos, "two variants are named %q", v.name)
		}
		set := slices.Clone(d.fields(f.Value, "a variant"))
		v.set = d.settings(slices.DeleteFunc(set, func(f yamltree.Field) bool { return f.Key == "sweep" }))
		v.sweep = d.sweep(f.Value.Get("sweep"))
		g.variants = append(g.variants, v)
	}
	if g.variants == nil {
		g.variants = []variant{{}}
	}
	return g
}

// settings returns the fields that are valid case settings.
func (d *decoder) settings(fields []yamltree.Field) []yamltree.Field {
	var valid []yamltree.Field
	for _, f := range fields {
		if !isSetting(f.Key) {
			d.unknown(f, "setting", settingNames())
		} else if _, ok := d.apply([]yamltree.Field{f}); ok {
			valid = append(valid, f)
		}
	}
	return valid
}

func (d *decoder) sweep(n *yamltree.Node) []axis {
	var axes []axis
	for _, f := range d.fields(n, "sweep") {
		if !isSetting(f.Key) {
			d.unknown(f, "setting", settingNames())
			continue
		}
		a := d.axis(f)
		a.values = slices.DeleteFunc(a.values, func(v *yamltree.Node) bool {
			_, ok := d.apply([]yamltree.Field{{Key: a.key, Pos: a.pos, Value: v}})
			return !ok
		})
		if len(a.values) > 0 {
			axes = append(axes, a)
		}
	}
	return axes
}

// apply returns the last preset among the fields with the others set on it.
func (d *decoder) apply(fields []yamltree.Field) (s cases.Settings, ok bool) {
	preset := yamltree.From(DefaultPreset)
	for _, f := range fields {
		if f.Key == presetKey {
			preset = f.Value
		}
	}
	s, err := cases.Preset(preset.String())
	if err != nil {
		d.errorf(preset.Pos, "%w", err)
		return s, false
	}
	for _, f := range fields {
		if f.Key == presetKey {
			continue
		}
		if err := s.Set(f.Key, f.Value.Value(), d.dirOf(f.Value)); err != nil {
			hint := ""
			if f.Value.Kind == yamltree.List && !takesList(f.Key) {
				hint = "; several values make a sweep, under sweep in an experiment"
			}
			d.errorf(f.Value.Pos, "%w%s", err, hint)
			return s, false
		}
	}
	return s, true
}

func (d *decoder) dirOf(n *yamltree.Node) string {
	if n.Pos.Source == d.source {
		return d.dir
	}
	return d.cwd
}

func (d *decoder) cases(g design) (all []Case, sweptKeys []string) {
	if g.variants[0].name != "" {
		sweptKeys = append(sweptKeys, variantKey)
	}
	for _, v := range g.variants {
		axes := g.axes(v)
		for _, a := range axes {
			if !slices.Contains(sweptKeys, a.key) {
				sweptKeys = append(sweptKeys, a.key)
			}
		}
		for choice := range product(axes) {
			c := Case{Swept: map[string]string{}, pos: g.pos, given: slices.Concat(g.base, v.set)}
			var words []string
			if v.name != "" {
				c.Swept[variantKey] = v.name
				words = append(words, v.name)
			}
			for i, a := range axes {
				c.given = append(c.given, yamltree.Field{Key: a.key, Pos: a.pos, Value: choice[i]})
				c.Swept[a.key] = choice[i].String()
				words = append(words, fmt.Sprintf("%s=%s", a.key, choice[i]))
			}
			c.name = strings.Join(words, " ")
			var ok bool
			c.Settings, ok = d.apply(c.given)
			if ok {
				all = append(all, c)
			}
		}
	}
	if s := g.selection; s.chosen() {
		return d.onInstances(s, all), append(s.sweptKeys(), sweptKeys...)
	}
	return all, sweptKeys
}

// settingNames is called for every value of a sweep, and Keys copies schemas.
var settingNames = sync.OnceValue(func() []string {
	names := []string{presetKey}
	for _, k := range cases.Keys() {
		names = append(names, k.Name)
	}
	return names
})

func isSetting(key string) bool { return slices.Contains(settingNames(), key) }

func takesList(key string) bool {
	return slices.ContainsFunc(cases.Keys(), func(k cases.Key) bool { return k.Name == key && k.List })
}

// Portable returns a case's settings with their paths relative to dir, the
// experiment's folder, so that results name no folder of this machine.
func Portable(settings map[string]any, dir string) map[string]any {
	return relative(yamltree.From(settings), dir).Value().(map[string]any)
}

// relative rewrites the absolute paths in n, in place.
func relative(n *yamltree.Node, dir string) *yamltree.Node {
	for _, item := range n.Items {
		relative(item, dir)
	}
	for _, f := range n.Fields {
		relative(f.Value, dir)
	}
	if s, ok := n.Scalar.(string); ok && filepath.IsAbs(s) {
		if rel, err := filepath.Rel(dir, s); err == nil {
			if filepath.IsLocal(rel) {
				rel = "./" + rel // or a folder could pass for a built-in network
			}
			n.Text = filepath.ToSlash(rel)
			n.Scalar = n.Text
		}
	}
	return n
}
