package spec

import (
	"maps"
	"reflect"
	"slices"

	"github.com/tdbench/tdbench/internal/data/yamltree"
	"github.com/tdbench/tdbench/internal/run/harness"
)

func newMap() *yamltree.Node { return &yamltree.Node{Kind: yamltree.Map} }

// resolved writes the experiment back with nothing left to defaults.
func (d *decoder) resolved(e *Experiment, g design, entries []entry, stop harness.Limits) string {
	root := newMap()
	root.Put("format", yamltree.From(Format))
	root.Put("name", yamltree.From(e.Name))
	if e.Description != "" {
		root.Put("description", yamltree.From(e.Description))
	}
	if !g.selection.chosen() {
		root.Put("case", d.baseNode(g, e.Cases))
	} else {
		g.selection.put(root)
		if len(g.base) > 0 {
			root.Put("case", d.settingsNode(newMap(), g.base))
		}
	}
	if len(g.sweep) > 0 {
		root.Put("sweep", d.sweepNode(g.sweep))
	}
	if g.variants[0].name != "" {
		variants := newMap()
		for _, v := range g.variants {
			n := d.settingsNode(newMap(), v.set)
			if len(v.sweep) > 0 {
				n.Put("sweep", d.sweepNode(v.sweep))
			}
			variants.Put(v.name, n)
		}
		root.Put("variants", variants)
	}
	var list []*yamltree.Node
	for _, entry := range entries {
		list = append(list, d.entryNode(entry, stop))
	}
	root.Put("methods", yamltree.From(list))
	if e.Start != "" {
		root.Put(StartKey, yamltree.From(PortableStart(e.Start, d.dir)))
	}
	root.Put(RecoveryKey, yamltree.From(string(e.Recovery)))
	if e.IsolateAgents {
		root.Put(IsolateKey, yamltree.From(true))
	}
	root.Put("stop", stopNode(stop, DefaultStop))
	root.Put("solver", yamltree.From(e.Solver))
	root.Put("repeats", yamltree.From(e.Repeats))
	root.Put("reports", yamltree.From(e.Reports))
	if len(e.Show) > 0 {
		root.Put(ShowKey, showNode(e.Show))
	}
	return root.Document()
}

// baseNode holds the settings that all cases share. A default that follows a
// swept setting, as costs follows transmission, must stay unwritten.
func (d *decoder) baseNode(g design, all []Case) *yamltree.Node {
	shared := all[0].Settings.Map()
	for _, c := range all[1:] {
		settings := c.Settings.Map()
		maps.DeleteFunc(shared, func(key string, value any) bool { return !reflect.DeepEqual(settings[key], value) })
	}
	n := newMap()
	n.Put(presetKey, yamltree.From(DefaultPreset))
	for _, key := range settingNames() {
		if value, ok := shared[key]; ok && find(g.sweep, key) < 0 {
			n.Put(key, relative(yamltree.From(value), d.dir))
		}
	}
	return d.settingsNode(n, g.base)
}

func (d *decoder) settingsNode(n *yamltree.Node, fields []yamltree.Field) *yamltree.Node {
	for _, f := range fields {
		n.Put(f.Key, d.rebased(f.Key, f.Value))
	}
	return n
}

func (d *decoder) sweepNode(axes []axis) *yamltree.Node {
	n := newMap()
	for _, a := range axes {
		var values []*yamltree.Node
		for _, v := range a.values {
			values = append(values, d.rebased(a.key, v))
		}
		n.Put(a.key, yamltree.From(values))
	}
	return n
}

// rebased makes the paths in a setting from the command line relative to the
// experiment's folder.
func (d *decoder) rebased(key string, value *yamltree.Node) *yamltree.Node {
	if d.dirOf(value) == d.dir || key == presetKey {
		return value
	}
	s, _ := d.apply([]yamltree.Field{{Key: key, Value: value}})
	set := yamltree.From(s.Map()[key])
	if before := set.Flow(); relative(set, d.dir).Flow() == before {
		return value // it holds no path
	}
	return set
}

func (d *decoder) entryNode(e entry, stop harness.Limits) *yamltree.Node {
	n := newMap()
	if e.Label != e.Name || e.labelled {
		n.Put("label", yamltree.From(e.Label))
	}
	if e.Command != nil {
		n.Put("command", yamltree.From(e.Command))
	}
	if e.Timeout != 0 {
		n.Put("timeout", yamltree.From(e.Timeout.String()))
	}
	for _, a := range e.params {
		if a.varies {
			n.Put(a.key, yamltree.From(a.values))
		} else {
			n.Put(a.key, a.values[0])
		}
	}
	// A default may depend on another parameter, so only one that is the same
	// all over the grid can be written out.
	points := d.methods([]entry{e})
	for _, p := range e.def.Params {
		value, ok := points[0].Params[p.Name]
		same := !slices.ContainsFunc(points, func(m Method) bool { return m.Params[p.Name] != value })
		if ok && same && n.Get(p.Name) == nil && !slices.Contains(reserved, p.Name) {
			n.Put(p.Name, yamltree.From(value))
		}
	}
	if e.Stop != stop {
		n.Put("stop", stopNode(e.Stop, stop))
	}
	if len(n.Fields) == 0 {
		return yamltree.From(e.Name)
	}
	item := newMap()
	item.Put(e.Name, n)
	return item
}
