package spec

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/cases"
	"github.com/tdbench/tdbench/internal/data/yamltree"
	"github.com/tdbench/tdbench/methods"
)

// Cases returns the case that the flags of `solve` or `export` describe, or the
// instances that they name. A later setting replaces an earlier one.
func Cases(set []Override) ([]Case, error) {
	d, err := newDecoder("", ".")
	if err != nil {
		return nil, err
	}
	for _, o := range set {
		if key := strings.TrimPrefix(o.Key, "stop."); slices.Contains(stopKeys, key) || key == RecoveryKey {
			return nil, o.Value.Pos.Errorf("%s is not a case setting; `solve` takes --%s", o.Key, key)
		}
	}
	root := asMap(set)
	chosen := d.selection(root)
	root.Delete(InstancesKey)
	root.Delete(DrawKey)
	all := []Case{{given: d.settings(root.Fields)}}
	all[0].Settings, _ = d.apply(all[0].given)
	if chosen.chosen() {
		all = d.onInstances(chosen, all)
	}
	return all, errors.Join(d.errs...)
}

// SingleCase is Cases for flags that must describe one.
func SingleCase(set []Override) (Case, error) {
	all, err := Cases(set)
	if err != nil {
		return Case{}, err
	} else if len(all) != 1 {
		return Case{}, fmt.Errorf("this takes one instance, not %d", len(all))
	}
	return all[0], nil
}

// Settings returns the case of a map of settings, which may name a preset. Its
// paths start from dir.
func Settings(values map[string]any, dir string) (cases.Settings, error) {
	s, err := cases.Preset(fmt.Sprint(cmp.Or[any](values[presetKey], DefaultPreset)))
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if key != presetKey {
			err = errors.Join(err, s.Set(key, values[key], dir))
		}
	}
	return s, err
}

// SingleMethod returns the method that the flags of `solve` or `check`
// describe. With a command it is external, and name may be empty. The rules are
// those of stop, start and recovery.
func SingleMethod(name, command string, params, rules []Override) (Method, error) {
	d, err := newDecoder("", ".")
	if err != nil {
		return Method{}, err
	}
	e, stop := entry{Method: Method{Name: name}, pos: yamltree.Pos{Source: "--method"}}, asMap(rules)
	if n := stop.Get(StartKey); n != nil {
		e.Start = d.start(n)
		stop.Delete(StartKey)
	}
	recovery := d.recovery(stop.Get(RecoveryKey))
	stop.Delete(RecoveryKey)
	e.Stop = d.stop(stop, DefaultStop)
	e.Stop.Recovery = recovery
	if command == "" {
		if e.def, err = methods.Lookup(name); err != nil {
			return Method{}, errors.Join(append(d.errs, err)...)
		}
	} else {
		e.Command, e.Dir = d.command(Text("--command", command)), d.cwd
		if e.Command == nil {
			return Method{}, errors.Join(d.errs...)
		}
		if name == "" {
			e.Name = scriptName(e.Command)
		}
	}
	e.Label = e.Name
	var choice []*yamltree.Node
	for _, f := range asMap(params).Fields {
		e.params = append(e.params, axis{key: f.Key})
		choice = append(choice, f.Value)
	}
	m, _ := d.method(e, choice)
	return m, errors.Join(d.errs...)
}

// scriptName names an external method after its first argument that looks
// like a file, as in "python3 -u mine.py", or else after the program.
func scriptName(command []string) string {
	word := command[0]
	for _, arg := range command[1:] {
		if filepath.Ext(arg) != "" && !strings.HasPrefix(arg, "-") && !strings.ContainsAny(arg, " (\n") {
			word = arg
			break
		}
	}
	return strings.TrimSuffix(filepath.Base(word), filepath.Ext(word))
}

func asMap(values []Override) *yamltree.Node {
	n := &yamltree.Node{Kind: yamltree.Map}
	for _, o := range values {
		n.Put(o.Key, o.Value)
	}
	return n
}
