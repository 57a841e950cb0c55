package cases

import (
	"fmt"
	"maps"
	"slices"

	"github.com/tdbench/tdbench/internal/data/suggest"
)

// Settings choose the networks of a case and say how they are combined. Copies
// are independent. The zero value is the preset "ieee118-34".
type Settings struct {
	// values holds what was set, in the form that its kind returns. Copies
	// share it, so neither it nor anything in it is ever modified.
	values map[string]any
}

// presets holds the settings in which each preset differs from the defaults.
var presets = map[string]map[string]any{
	"ieee118-34": nil,
	"illustrative": {
		"transmission": "illustrative",
		"feeder":       []any{"illustrative-1", "illustrative-2"},
		"placement":    []any{1, 2},
		"attachment":   "add",
	},
}

// Presets returns the names of the presets, sorted.
func Presets() []string { return slices.Sorted(maps.Keys(presets)) }

// Preset returns the settings of a built-in case: "illustrative", the paper's
// two-bus example, or "ieee118-34", the system of its Table I.
func Preset(name string) (Settings, error) {
	values, ok := presets[name]
	if !ok {
		return Settings{}, suggest.Unknown("case", name, Presets())
	}
	return Settings{values}, nil
}

// Set changes one setting. The value is as a YAML or JSON decoder returns it;
// numbers may also be text. Relative paths are taken from dir. The order of
// calls does not matter, and files are not read until they are needed.
func (s *Settings) Set(key string, value any, dir string) error {
	def := lookup(key)
	if def == nil {
		var names []string
		for _, d := range definitions {
			names = append(names, d.name)
		}
		return suggest.Unknown("case setting", key, names)
	}
	v, err := def.kind.parse(value, dir)
	if err != nil {
		return fmt.Errorf("%s: %w", key, err)
	}
	values := map[string]any{}
	maps.Copy(values, s.values)
	values[key] = v
	s.values = values
	return nil
}

// Map returns every setting, with defaults filled in and paths absolute. It
// can be written as JSON, and setting all its entries gives the same case.
func (s Settings) Map() map[string]any {
	m := make(map[string]any, len(definitions))
	for _, d := range definitions {
		m[d.name] = clone(s.get(d.name))
	}
	m["dsos"], m["costs"], m["root_reactive"] = s.dsos(), s.costs(), s.rootReactive()
	m["periods"] = s.periods()
	if s.imbalancePrice() == 0 {
		m["imbalance_price"] = auto
	}
	return m
}

func (s Settings) get(key string) any {
	if v, ok := s.values[key]; ok {
		return v
	}
	return lookup(key).byDefault
}

func (s Settings) text(key string) string    { return s.get(key).(string) }
func (s Settings) number(key string) float64 { return s.get(key).(float64) }
func (s Settings) whole(key string) int      { return s.get(key).(int) }

// dsos is one by default, or the number of buses that placement lists.
func (s Settings) dsos() int {
	if n, ok := s.get("dsos").(int); ok {
		return n
	}
	if buses, ok := s.get("placement").([]any); ok {
		return len(buses)
	}
	return 1
}

// costs is by default what the source of the units asks for.
func (s Settings) costs() string {
	if costs := s.text("costs"); costs != own {
		return costs
	}
	if s.unitDefaults().LinearCosts {
		return "linear"
	}
	return "full"
}

// rootReactive stays "own" only if the feeders differ.
func (s Settings) rootReactive() string {
	if rule := s.text("root_reactive"); rule != own {
		return rule
	}
	without, feeders := 0, s.feeders()
	for _, ref := range feeders {
		if defaultsOf(ref).NoRootReactive {
			without++
		}
	}
	switch without {
	case 0:
		return "free"
	case len(feeders):
		return "none"
	}
	return own
}

func (s Settings) feeders() []string {
	if ref, ok := s.get("feeder").(string); ok {
		return []string{ref}
	}
	return elements[string](s.get("feeder"))
}

// elements returns the items of a list value, or nil for any other value.
func elements[T any](v any) []T {
	list, _ := v.([]any)
	var items []T
	for _, item := range list {
		items = append(items, item.(T))
	}
	return items
}

// clone copies a JSON-like value deeply.
func clone(v any) any {
	switch v := v.(type) {
	case []any:
		list := make([]any, len(v))
		for i := range v {
			list[i] = clone(v[i])
		}
		return list
	case map[string]any:
		m := make(map[string]any, len(v))
		for key := range v {
			m[key] = clone(v[key])
		}
		return m
	}
	return v
}
