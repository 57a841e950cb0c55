package external

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/tdbench/tdbench/internal/data/suggest"
)

// request is one call. Its fields are read one by one and not into a struct,
// where a misspelt name would be dropped and a null in a vector, which is how
// MATLAB writes NaN, would become a zero.
type request struct {
	call   string
	fields map[string]json.RawMessage
	known  []string // the fields asked for
	err    error    // the first fault in them
}

var nonFinite = regexp.MustCompile(`^\{.*?[\[,:]\s*-?(NaN|Inf|Infinity|nan|inf)\s*[\],}]`)

func parseRequest(line []byte) (*request, error) {
	r := &request{known: []string{"call"}}
	if err := json.Unmarshal(line, &r.fields); err != nil {
		if m := nonFinite.FindSubmatch(line); m != nil {
			return nil, fmt.Errorf("sent %s where a finite number belongs: %q", m[1], clip(line))
		}
		return nil, fmt.Errorf("printed %q, which is not a JSON object; standard output is for calls only", clip(line))
	}
	if json.Unmarshal(r.fields["call"], &r.call) != nil || r.call == "" {
		return nil, fmt.Errorf(`printed %q, which names no "call"`, clip(line))
	}
	return r, nil
}

// clip shortens a program's text for an error message.
func clip[T string | []byte | json.RawMessage](text T) string {
	const limit = 80
	if len(text) > limit {
		return string(text[:limit]) + "..."
	}
	return string(text)
}

// check returns the first fault in the fields that were read, or else names a
// field that was not.
func (r *request) check() error {
	if r.err != nil {
		return r.err
	}
	for _, name := range slices.Sorted(maps.Keys(r.fields)) {
		if !slices.Contains(r.known, name) {
			return suggest.Unknown("field", clip(name), r.known)
		}
	}
	return nil
}

func (r *request) failf(format string, args ...any) {
	r.err = cmp.Or(r.err, fmt.Errorf(format, args...))
}

// field returns nil if the field is absent. Null does not count as absent,
// since it is also MATLAB's form of a vector of one NaN.
func (r *request) field(name string) json.RawMessage {
	r.known = append(r.known, name)
	return r.fields[name]
}

func (r *request) flag(name string) bool {
	raw := r.field(name)
	if raw != nil && string(raw) != "true" && string(raw) != "false" {
		r.failf("%s is %q and must be true or false", name, clip(raw))
	}
	return string(raw) == "true"
}

// numbers reads an array of finite numbers. A bare number is an array of one,
// which MATLAB's jsonencode cannot tell from it.
func (r *request) numbers(name string) []float64 { return r.numbersIn(name, r.field(name)) }

// lists reads an array of such arrays.
func (r *request) lists(name string) [][]float64 { return r.listsIn(name, r.field(name)) }

func (r *request) listsIn(name string, raw json.RawMessage) (all [][]float64) {
	if raw != nil {
		for i, item := range itemsOf(raw) {
			all = append(all, r.numbersIn(fmt.Sprintf("%s[%d]", name, i), item))
		}
	}
	return all
}

// itemsOf returns the items of an array, or else the value itself.
func itemsOf(raw json.RawMessage) (items []json.RawMessage) {
	if json.Unmarshal(raw, &items) != nil || items == nil {
		return []json.RawMessage{raw}
	}
	return items
}

func (r *request) numbersIn(name string, raw json.RawMessage) []float64 {
	if raw == nil {
		return nil
	}
	items := itemsOf(raw)
	v := make([]float64, len(items))
	for i, item := range items {
		var err error
		if v[i], err = strconv.ParseFloat(string(item), 64); err != nil {
			r.failf("%s[%d] is %q and must be a finite number", name, i, clip(item))
			return nil
		}
	}
	return v
}

// vector reads a number for each of n links. An empty array counts as absent.
func (r *request) vector(name string, n int) []float64 {
	v := r.numbers(name)
	if len(v) == 0 && n > 0 {
		return nil
	}
	if len(v) != n {
		r.failf("%s has %d entries for %d links", name, len(v), n)
	}
	return v
}

// indices reads whole numbers, and keeps an empty array apart from an absent one.
func (r *request) indices(name string) []int {
	v := r.numbers(name)
	if v == nil {
		return nil
	}
	indices := make([]int, len(v))
	for i, x := range v {
		if x != math.Trunc(x) || x < 0 || x > math.MaxInt32 {
			r.failf("%s[%d] is %g and must be a whole number, counted from 0", name, i, x)
			return nil
		}
		indices[i] = int(x)
	}
	return indices
}

// scalar returns a field that holds one number, or 0 if it is absent.
func (r *request) scalar(name string) float64 {
	v := r.numbers(name)
	if len(v) > 1 {
		r.failf("%s must be one number, but has %d", name, len(v))
	}
	if len(v) != 1 {
		return 0
	}
	return v[0]
}

// text returns a field that holds a string, or "" if it is absent.
func (r *request) text(name string) (s string) {
	if raw := r.field(name); raw != nil && (json.Unmarshal(raw, &s) != nil || string(raw) == "null") {
		r.failf("%s is %q and must be a string", name, clip(raw))
	}
	return s
}

// quantities reads an object of numbers, in which null stands for NaN.
func (r *request) quantities(name string) map[string]float64 {
	var given map[string]*float64
	if raw := r.field(name); raw != nil && (json.Unmarshal(raw, &given) != nil || given == nil) {
		r.failf(`%s is %q and must be an object of numbers, such as {"step": 0.1}`, name, clip(raw))
	}
	values := map[string]float64{}
	for key, v := range given {
		values[key] = *cmp.Or(v, new(math.NaN()))
	}
	return values
}
