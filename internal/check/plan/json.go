package plan

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/tdbench/tdbench/internal/data/jsonvalue"
)

// Limits that are well beyond any plan, and keep a wrong file from filling the memory.
const (
	maxDepth   = 20
	maxHours   = 8784      // values of a series: a leap year
	maxEntries = 1_000_000 // keys of an object, and values in all the settings
)

type value = jsonvalue.Value

// source is the text of a plan.
type source struct{ path, text string }

func (s source) errorf(offset int, format string, args ...any) error {
	line := 1 + strings.Count(s.text[:min(offset, len(s.text))], "\n")
	return fmt.Errorf("%s:%d: %w", s.path, line, fmt.Errorf(format, args...))
}

const space = " \t\r\n"

// discard lets a decoder check the syntax and keep nothing.
type discard struct{}

func (discard) UnmarshalJSON([]byte) error { return nil }

func (s source) parse() (value, error) {
	dec := json.NewDecoder(strings.NewReader(s.text))
	err := dec.Decode(&discard{})
	end := int(dec.InputOffset())
	rest := strings.TrimLeft(s.text[end:], space)
	switch syntax, isSyntax := errors.AsType[*json.SyntaxError](err); {
	case errors.Is(err, io.EOF):
		return value{}, fmt.Errorf("%s: the file is empty", s.path)
	case isSyntax:
		return value{}, s.errorf(max(0, int(syntax.Offset)-1), "this is not JSON: %w", err)
	case err != nil:
		return value{}, s.errorf(len(s.text), "the file ends inside the plan; it may have been cut short")
	case rest != "":
		return value{}, s.errorf(len(s.text)-len(rest), "there is more text after the plan")
	}
	text := strings.TrimLeft(s.text[:end], space)
	return value{Text: text, Offset: end - len(text)}, nil
}

// checkShape holds v to the limits. Unlike encoding/json, it lets no key stand
// twice, where another tool might read the other one. Settings have lists that are
// no series, so within them it counts all values down from *left.
func (s source) checkShape(v value, depth int, left *int) error {
	if !v.IsList() && !v.IsObject() {
		return nil
	} else if depth == maxDepth {
		return s.errorf(v.Offset, "this is nested too deeply to be a plan")
	}
	seen, n := map[string]bool{}, 0
	for key, part := range v.Parts() {
		n++
		if left != nil {
			*left--
		}
		switch {
		case left != nil && *left < 0:
			return s.errorf(v.Offset, "the settings have too many values; the limit is %d", maxEntries)
		case left == nil && v.IsList() && n > maxHours:
			return s.errorf(v.Offset, "the list has too many values; no series can have more than %d", maxHours)
		case n > maxEntries:
			return s.errorf(v.Offset, "the object has too many keys; the limit is %d", maxEntries)
		case seen[key]:
			return s.errorf(part.Offset, "the key %q stands twice", key)
		case v.IsObject():
			seen[key] = true
		}
		within := left
		if depth == 0 && key == "case" {
			within = new(maxEntries)
		}
		if err := s.checkShape(part, depth+1, within); err != nil {
			return err
		}
	}
	return nil
}
