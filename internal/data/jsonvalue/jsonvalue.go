// Package jsonvalue walks over valid JSON text. Unlike encoding/json, it says where each value
// stands, and shows a key that stands twice.
package jsonvalue

import (
	"encoding/json"
	"fmt"
	"iter"
	"maps"
	"strconv"
	"strings"
)

const space = " \t\r\n"

// A Value is the text of a valid JSON value, and its place. It is taken apart only
// when asked, since a tree of a whole file would be a hundred times its size. The
// zero Value is one that is absent.
type Value struct {
	Text   string
	Offset int // in bytes, from the start of the file
}

// Parts yields the members of an object, or the items of a list with empty keys.
func (v Value) Parts() iter.Seq2[string, Value] {
	return func(yield func(string, Value) bool) {
		if !v.IsList() && !v.IsObject() {
			return
		}
		rest := v.Text[1:]
		next := func() Value {
			rest = strings.TrimLeft(rest, space+",:")
			part := Value{rest[:length(rest)], v.Offset + len(v.Text) - len(rest)}
			rest = rest[len(part.Text):]
			return part
		}
		for part := next(); part.Text != ""; part = next() {
			key := ""
			if v.IsObject() {
				key, _ = part.Unquoted()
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

// Members returns the members of an object, and none of anything else.
func (v Value) Members() map[string]Value {
	members := map[string]Value{}
	if v.IsObject() {
		maps.Insert(members, v.Parts())
	}
	return members
}

// IsList reports whether v is a list.
func (v Value) IsList() bool { return strings.HasPrefix(v.Text, "[") }

// IsObject reports whether v is an object.
func (v Value) IsObject() bool { return strings.HasPrefix(v.Text, "{") }

// IsNull reports whether v is absent or null.
func (v Value) IsNull() bool { return v.Text == "" || v.Text == "null" }

// Number returns v as a number, if it is one.
func (v Value) Number() (float64, bool) {
	f, err := strconv.ParseFloat(v.Text, 64)
	return f, err == nil
}

// Unquoted returns v as a text, if it is one.
func (v Value) Unquoted() (s string, ok bool) {
	if !strings.HasPrefix(v.Text, `"`) {
		return "", false
	} else if !strings.Contains(v.Text, `\`) {
		return v.Text[1 : len(v.Text)-1], true
	}
	err := json.Unmarshal([]byte(v.Text), &s)
	return s, err == nil
}

// String describes v in an error.
func (v Value) String() string {
	switch text, isText := v.Unquoted(); {
	case v.IsList():
		return "a list"
	case v.IsObject():
		return "an object"
	case isText:
		return fmt.Sprintf("the text %.40q", text)
	}
	return fmt.Sprintf("%.40s", v.Text)
}
