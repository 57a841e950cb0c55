package plan

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"strconv"
	"strings"
)

// Limits that are well beyond any plan, and keep a wrong file from filling the memory.
const (
	maxDepth   = 20
	maxHours   = 8784      // values of a series: a leap year
	maxEntries = 1_000_000 // keys of an object, and values in all the settings
)

// A value is the text of a valid JSON value, and its place. It is taken apart only
// when asked, since a tree of a whole plan would be a hundred times its size. The
// zero value is one that is absent.
type value struct {
	text   string
	offset int
}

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
	return value{text, end - len(text)}, nil
}

// checkShape holds v to the limits. Unlike encoding/json, it lets no key stand
// twice, where another tool might read the other one. Settings have lists that are
// no series, so within them it counts all values down from *left.
func (s source) checkShape(v value, depth int, left *int) error {
	if !v.isList() && !v.isObject() {
		return nil
	} else if depth == maxDepth {
		return s.errorf(v.offset, "this is nested too deeply to be a plan")
	}
	seen, n := map[string]bool{}, 0
	for key, part := range v.parts() {
		if n++; left != nil {
			*left--
		}
		switch {
		case left != nil && *left < 0:
			return s.errorf(v.offset, "the settings have too many values; the limit is %d", maxEntries)
		case left == nil && v.isList() && n > maxHours:
			return s.errorf(v.offset, "the list has too many values; no series can have more than %d", maxHours)
		case n > maxEntries:
			return s.errorf(v.offset, "the object has too many keys; the limit is %d", maxEntries)
		case seen[key]:
			return s.errorf(part.offset, "the key %q stands twice", key)
		case v.isObject():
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

// parts yields the members of an object, or the items of a list with empty keys.
func (v value) parts() iter.Seq2[string, value] {
	return func(yield func(string, value) bool) {
		if !v.isList() && !v.isObject() {
			return
		}
		rest := v.text[1:]
		next := func() value {
			rest = strings.TrimLeft(rest, space+",:")
			part := value{rest[:length(rest)], v.offset + len(v.text) - len(rest)}
			rest = rest[len(part.text):]
			return part
		}
		for part := next(); part.text != ""; part = next() {
			key := ""
			if v.isObject() {
				key, _ = part.string()
				part = next()
			}
			if !yield(key, part) {
				return
			}
		}
	}
}

// length returns the length of the value that the rest of a list or an object
// begins with, which is 0 at its closing bracket.
func length(rest string) int {
	if !strings.ContainsRune(`"[{`, rune(rest[0])) {
		return strings.IndexAny(rest, space+",]}")
	}
	for i, depth, quoted := 0, 0, false; ; i++ {
		switch c := rest[i]; {
		case c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '[' || c == '{':
			depth++
		case c == ']' || c == '}':
			depth--
		}
		if depth == 0 && !quoted {
			return i + 1
		}
	}
}

// members returns the members of an object, and none of anything else.
func (v value) members() map[string]value {
	members := map[string]value{}
	if v.isObject() {
		maps.Insert(members, v.parts())
	}
	return members
}

func (v value) isList() bool   { return strings.HasPrefix(v.text, "[") }
func (v value) isObject() bool { return strings.HasPrefix(v.text, "{") }

// isNull reports whether v is absent or null.
func (v value) isNull() bool { return v.text == "" || v.text == "null" }

func (v value) number() (float64, bool) {
	f, err := strconv.ParseFloat(v.text, 64)
	return f, err == nil
}

func (v value) string() (s string, ok bool) {
	if !strings.HasPrefix(v.text, `"`) {
		return "", false
	} else if !strings.Contains(v.text, `\`) {
		return v.text[1 : len(v.text)-1], true
	}
	err := json.Unmarshal([]byte(v.text), &s)
	return s, err == nil
}

// String describes v in an error.
func (v value) String() string {
	switch text, isText := v.string(); {
	case v.isList():
		return "a list"
	case v.isObject():
		return "an object"
	case isText:
		return fmt.Sprintf("the text %.40q", text)
	}
	return fmt.Sprintf("%.40s", v.text)
}
