package cases

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/tdbench/tdbench/internal/data/suggest"
)

// A kind is a type of value. It keeps a JSON Schema beside the code that
// enforces it, with one parser for each shape that the value may take.
//
// Parsers return only string, bool, int, float64, []any and map[string]any.
type kind struct {
	what   string // for messages: "a number from 0 to 1"
	schema map[string]any

	scalar  func(text, dir string) (any, error)
	list    func(items []any, dir string) (any, error)
	mapping func(fields map[string]any, dir string) (any, error)
}

// errKind stands for a message that says what the kind accepts.
var errKind = errors.New("wrong kind of value")

func (k kind) parse(value any, dir string) (any, error) {
	var parsed any
	err, got := errKind, "nothing"
	switch v := reflect.ValueOf(value); v.Kind() {
	case reflect.Invalid:
	case reflect.Slice:
		got = fmt.Sprintf("a list of %d", v.Len())
		if k.list != nil {
			items := make([]any, v.Len())
			for i := range items {
				items[i] = v.Index(i).Interface()
			}
			parsed, err = k.list(items, dir)
		}
	case reflect.Map:
		got = "a mapping"
		if k.mapping != nil {
			fields := map[string]any{}
			for key, field := range v.Seq2() {
				fields[fmt.Sprint(key)] = field.Interface()
			}
			parsed, err = k.mapping(fields, dir)
		}
	default:
		text := strings.TrimSpace(fmt.Sprint(value))
		got = fmt.Sprintf("%.60q", text)
		if k.scalar != nil && text != "" {
			parsed, err = k.scalar(text, dir)
		}
	}
	if errors.Is(err, errKind) {
		return nil, fmt.Errorf("must be %s, not %s", k.what, got)
	}
	return parsed, err
}

func decimal(text string, lo, hi float64) (float64, error) {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || !(v >= lo && v <= hi) {
		return 0, errKind
	}
	return v + 0, nil // −0 + 0 is 0, so the two have one digest
}

func number(lo, hi float64) kind {
	return kind{
		what:   fmt.Sprintf("a number from %g to %g", lo, hi),
		schema: map[string]any{"type": "number", "minimum": lo, "maximum": hi},
		scalar: func(text, _ string) (any, error) { return decimal(text, lo, hi) },
	}
}

func positive(hi float64) kind {
	k := number(math.SmallestNonzeroFloat64, hi)
	k.what = fmt.Sprintf("a number above 0 and at most %g", hi)
	k.schema = map[string]any{"type": "number", "exclusiveMinimum": 0.0, "maximum": hi}
	return k
}

func integer(lo, hi float64) kind {
	return kind{
		what:   fmt.Sprintf("a whole number from %.0f to %.0f", lo, hi),
		schema: map[string]any{"type": "integer", "minimum": lo, "maximum": hi},
		scalar: func(text, _ string) (any, error) {
			v, err := decimal(text, lo, hi)
			if err != nil || v != math.Trunc(v) {
				return nil, errKind
			}
			return int(v), nil
		},
	}
}

func boolean() kind {
	return kind{
		what:   "true or false",
		schema: map[string]any{"type": "boolean"},
		scalar: func(text, _ string) (any, error) {
			switch strings.ToLower(text) {
			case "true", "yes", "on":
				return true, nil
			case "false", "no", "off":
				return false, nil
			}
			return nil, errKind
		},
	}
}

func label() kind {
	return kind{
		what:   "a name",
		schema: map[string]any{"type": []any{"string", "integer"}},
		scalar: func(text, _ string) (any, error) { return text, nil },
	}
}

// busName is a bus number, or the name of a bus in an OpenDSS circuit.
func busName() kind {
	k := label()
	k.what = "a bus number or name"
	k.scalar = func(text, dir string) (any, error) {
		if number, err := busNumber.scalar(text, dir); err == nil {
			return number, nil
		}
		return strings.ToLower(text), nil
	}
	return k
}

func words(choices ...string) kind {
	enum := make([]any, len(choices))
	for i, c := range choices {
		enum[i] = c
	}
	return kind{
		what:   strings.Join(choices, " or "),
		schema: map[string]any{"enum": enum},
		scalar: func(text, _ string) (any, error) {
			word := strings.ToLower(text)
			if word == "true" { // how YAML 1.1 tools rewrite a bare on
				word = "on"
			}
			if !slices.Contains(choices, word) {
				return nil, suggest.Unknown("value", text, choices)
			}
			return word, nil
		},
	}
}

// orWords is k or one of the words.
func orWords(k kind, choices ...string) kind {
	w := words(choices...)
	out := either(w, k)
	out.scalar = func(text, dir string) (any, error) {
		word, err := w.scalar(text, dir)
		if err == nil || k.scalar == nil {
			return word, err
		}
		return k.scalar(text, dir)
	}
	return out
}

// either joins kinds. For each shape the last that takes it does the parsing.
func either(a, b kind) kind {
	b.what = a.what + " or " + b.what
	b.schema = map[string]any{"anyOf": []any{a.schema, b.schema}}
	if b.scalar == nil {
		b.scalar = a.scalar
	}
	if b.list == nil {
		b.list = a.list
	}
	if b.mapping == nil {
		b.mapping = a.mapping
	}
	return b
}

func listOf(item kind, most int) kind {
	return kind{
		what:   fmt.Sprintf("a list of 1 to %d items", most),
		schema: map[string]any{"type": "array", "items": item.schema, "minItems": 1, "maxItems": most},
		list: func(items []any, dir string) (any, error) {
			if len(items) == 0 || len(items) > most {
				return nil, errKind
			}
			for i := range items {
				var err error
				if items[i], err = item.parse(items[i], dir); err != nil {
					return nil, fmt.Errorf("item %d: %w", i+1, err)
				}
			}
			return items, nil
		},
	}
}

// oneOrMore is a list, of which a lone item is the short form.
func oneOrMore(item kind, most int) kind {
	k := either(item, listOf(item, most))
	k.scalar = func(text, dir string) (any, error) {
		v, err := item.scalar(text, dir)
		return []any{v}, err
	}
	return k
}

func path() kind {
	return kind{
		what:   "a path",
		schema: map[string]any{"type": "string", "minLength": 1},
		scalar: func(text, dir string) (any, error) {
			// No shell expands the tilde in a YAML file or in --set key=~/file.
			if rest, ok := strings.CutPrefix(text, "~/"); ok {
				home, err := os.UserHomeDir()
				return filepath.Join(home, rest), err
			}
			if !filepath.IsAbs(text) {
				text = filepath.Join(dir, text)
			}
			return filepath.Abs(text)
		},
	}
}

func network() kind {
	k := path()
	k.what = "a built-in name or a path"
	k.scalar = func(text, dir string) (any, error) {
		if isBuiltIn(text) {
			return text, nil
		}
		return path().scalar(text, dir)
	}
	return k
}

type field struct {
	name      string
	kind      kind
	required  bool
	byDefault any
}

func required(name string, k kind) field         { return field{name: name, kind: k, required: true} }
func optional(name string, k kind) field         { return field{name: name, kind: k} }
func defaulted(name string, k kind, v any) field { return field{name: name, kind: k, byDefault: v} }

func record(fields ...field) kind {
	var names []string
	needed := []any{}
	properties := map[string]any{}
	for _, f := range fields {
		names, properties[f.name] = append(names, f.name), f.kind.schema
		if f.required {
			needed = append(needed, f.name)
		}
	}
	return kind{
		what:   "{" + strings.Join(names, ", ") + "}",
		schema: map[string]any{"type": "object", "properties": properties, "required": needed, "additionalProperties": false},
		mapping: func(values map[string]any, dir string) (any, error) {
			for _, name := range slices.Sorted(maps.Keys(values)) {
				if !slices.Contains(names, name) {
					return nil, suggest.Unknown("field", name, names)
				}
			}
			for _, f := range fields {
				v, given := values[f.name]
				var err error
				switch {
				case given:
					values[f.name], err = f.kind.parse(v, dir)
				case f.required:
					err = errors.New("is missing")
				case f.byDefault != nil:
					values[f.name] = f.byDefault
				}
				if err != nil {
					return nil, fmt.Errorf("%s %w", f.name, err)
				}
			}
			return values, nil
		},
	}
}

// equipment is own, none, a list of units, or a short form that describes them.
func equipment(unit, short kind) kind {
	units := listOf(unit, maxUnits)
	delete(units.schema, "minItems")
	k := orWords(either(short, units), own, "none")
	k.list = func(items []any, dir string) (any, error) {
		if len(items) == 0 {
			return "none", nil
		}
		return units.list(items, dir)
	}
	k.mapping = func(fields map[string]any, dir string) (any, error) {
		if _, ok := fields["bus"]; ok {
			return nil, errors.New("units go in a list, even a single one: [{bus: ...}]")
		}
		return short.mapping(fields, dir)
	}
	return k
}
