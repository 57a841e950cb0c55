package spec

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/data/yamltree"
)

// Override is a value given on the command line. Its paths start from the
// working folder.
type Override struct {
	Key   string
	Value *yamltree.Node
}

// ParseOverride reads the key=value argument of a flag.
func ParseOverride(flag, arg string) (Override, error) {
	key, text, ok := strings.Cut(arg, "=")
	key, text = strings.TrimSpace(key), strings.TrimSpace(text)
	if !ok || key == "" || text == "" {
		return Override{}, fmt.Errorf("%s %q: write key=value", flag, arg)
	}
	pos := yamltree.Pos{Source: flag}
	// Anything but a collection or a quotation is one scalar, so that a path
	// may hold a colon or a hash.
	if !strings.ContainsAny(text[:1], `[{"'`) {
		if name := strings.TrimPrefix(key, "case."); name == "feeder" || name == "placement" || name == "copies" {
			return Override{key, Words(pos.Source, text)}, nil
		}
		return Override{key, yamltree.Plain(text, pos)}, nil
	}
	value, err := yamltree.Parse(pos.Source, text)
	if e, ok := errors.AsType[*yamltree.Error](err); ok {
		e.Pos = yamltree.Pos{Source: flag + " " + key}
	}
	if err != nil {
		return Override{}, err
	}
	place(value, pos)
	return Override{key, value}, nil
}

// Words returns the value of a flag that may be repeated or hold a list with
// commas: a scalar for one word, and a list for more. The name of a file that
// exists is one word, whatever it holds.
func Words(flag string, args ...string) *yamltree.Node {
	pos := yamltree.Pos{Source: flag}
	list := &yamltree.Node{Pos: pos, Kind: yamltree.List}
	for _, arg := range args {
		if _, err := os.Stat(arg); err == nil && strings.Contains(arg, ",") {
			list.Items = append(list.Items, Text(flag, arg))
			continue
		}
		for word := range strings.SplitSeq(arg, ",") {
			list.Items = append(list.Items, yamltree.Plain(strings.TrimSpace(word), pos))
		}
	}
	if len(list.Items) == 1 {
		return list.Items[0]
	}
	return list
}

// addReport is no key that a user can write, since it holds an equals sign.
const addReport = "reports+="

// AddReport returns the override by which a flag adds a report to those listed.
func AddReport(flag, kind string) Override { return Override{addReport, Text(flag, kind)} }

// Text returns the value of a flag that is text, whatever it looks like.
func Text(flag, text string) *yamltree.Node {
	return &yamltree.Node{Pos: yamltree.Pos{Source: flag}, Scalar: text, Text: text}
}

// Value returns a Go value as that of a flag.
func Value(flag string, value any) *yamltree.Node {
	n := yamltree.From(value)
	place(n, yamltree.Pos{Source: flag})
	return n
}

func place(n *yamltree.Node, pos yamltree.Pos) {
	n.Pos = pos
	for _, item := range n.Items {
		place(item, pos)
	}
	for i, f := range n.Fields {
		n.Fields[i].Pos = pos
		place(f.Value, pos)
	}
}

// override edits the tree so that o holds for every run.
func (d *decoder) override(root *yamltree.Node, o Override) {
	section, key, dotted := strings.Cut(o.Key, ".")
	switch {
	case section == "stop" && dotted:
		child(root, "stop", o).Put(key, o.Value)
		if list := root.Get("methods"); list != nil {
			for _, item := range items(list) {
				for _, f := range item.Fields {
					f.Value.Get("stop").Delete(key)
				}
			}
		}
	case section == "sweep" && dotted:
		setEverywhere(root, Override{key, o.Value}, true)
	case section == "case" && dotted:
		d.override(root, Override{key, o.Value})
	case isSetting(o.Key):
		setEverywhere(root, o, o.Value.Kind == yamltree.List && !takesList(o.Key))
	case o.Key == addReport:
		listed := root.Get("reports")
		if listed.IsNull() {
			listed = yamltree.From(defaultReports)
		}
		root.Put("reports", &yamltree.Node{Pos: listed.Pos, Kind: yamltree.List, Items: append(slices.Clone(items(listed)), o.Value)})
	case o.Key == "methods":
		root.Put(o.Key, chooseMethods(root.Get(o.Key), o.Value))
	case (o.Key == "reports" || o.Key == ShowKey) && o.Value.Kind == yamltree.Scalar:
		root.Put(o.Key, Words(o.Value.Pos.Source, o.Value.Text))
	case slices.Contains(overridable, o.Key):
		root.Put(o.Key, o.Value)
	default:
		known := slices.Concat(settingNames(), overridable, []string{"stop.gap", "stop.iterations", "stop.rounds", "stop.residual", "stop.time"})
		if slices.Contains(stopKeys, o.Key) {
			d.errorf(o.Value.Pos, "unknown key %q; write stop.%s", o.Key, o.Key)
			return
		}
		d.unknown(yamltree.Field{Key: o.Key, Pos: o.Value.Pos, Value: o.Value}, "setting", known)
	}
}

var overridable = []string{"name", "description", InstancesKey, DrawKey, "methods", StartKey, RecoveryKey, IsolateKey, "solver", "repeats", "reports", ShowKey}

// chooseMethods returns the methods of an override. A name or label that the file
// defines stands for its entries there, with their commands and parameters.
func chooseMethods(defined, chosen *yamltree.Node) *yamltree.Node {
	if chosen.Kind == yamltree.Scalar {
		chosen = Words(chosen.Pos.Source, chosen.Text)
	}
	if defined == nil {
		return chosen
	}
	list := &yamltree.Node{Pos: chosen.Pos, Kind: yamltree.List}
	for _, want := range items(chosen) {
		before := len(list.Items)
		for _, item := range items(defined) {
			if want.Kind == yamltree.Scalar && item.Kind == yamltree.Scalar && item.Text == want.Text {
				list.Items = append(list.Items, item)
			}
			if want.Kind != yamltree.Scalar || len(item.Fields) != 1 {
				continue
			}
			if label := item.Fields[0].Value.Get("label"); item.Fields[0].Key == want.Text || label != nil && label.Text == want.Text {
				list.Items = append(list.Items, item)
			}
		}
		if len(list.Items) == before {
			list.Items = append(list.Items, want)
		}
	}
	return list
}

// setEverywhere gives a setting its value, or its sweep, in every variant.
func setEverywhere(root *yamltree.Node, o Override, sweep bool) {
	if !sweep && root.Get("sweep").Get(o.Key) != nil {
		// The key keeps its column in the tables.
		o.Value, sweep = &yamltree.Node{Pos: o.Value.Pos, Kind: yamltree.List, Items: []*yamltree.Node{o.Value}}, true
	}
	if variants := root.Get("variants"); variants != nil {
		for _, v := range variants.Fields {
			v.Value.Delete(o.Key)
			v.Value.Get("sweep").Delete(o.Key)
		}
	}
	if sweep {
		root.Get("case").Delete(o.Key)
		child(root, "sweep", o).Put(o.Key, o.Value)
	} else {
		child(root, "case", o).Put(o.Key, o.Value)
	}
}

// child returns a section of the tree, which it adds for o if need be.
func child(root *yamltree.Node, key string, o Override) *yamltree.Node {
	if root.Get(key).IsNull() {
		root.Put(key, &yamltree.Node{Pos: o.Value.Pos, Kind: yamltree.Map})
	}
	return root.Get(key)
}
