// Package yamltree reads YAML into a small tree that keeps the order of keys
// and the place of every value, and writes such a tree back.
//
// It types plain scalars by YAML 1.2's core schema, so that 1e-6 is a number,
// 010 is ten and "on" is text, and it bounds what a hostile file can cost.
package yamltree

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Pos is where a value was written.
type Pos struct {
	Source       string // a file, or a command-line flag
	Line, Column int    // from 1; 0 if the source has no lines
}

func (p Pos) String() string {
	if p.Line == 0 {
		return p.Source
	}
	return fmt.Sprintf("%s:%d:%d", p.Source, p.Line, p.Column)
}

// Error is a problem at a place.
type Error struct {
	Pos Pos
	Err error
}

func (e *Error) Error() string { return fmt.Sprintf("%s: %v", e.Pos, e.Err) }
func (e *Error) Unwrap() error { return e.Err }

// Errorf returns an [Error] at p.
func (p Pos) Errorf(format string, args ...any) error {
	return &Error{p, fmt.Errorf(format, args...)}
}

// Kind is the shape of a Node.
type Kind int

// The shapes.
const (
	Scalar Kind = iota
	List
	Map
)

// Node is a YAML value.
type Node struct {
	Pos  Pos
	Kind Kind

	Scalar any    // nil, bool, int, float64 or string
	Text   string // the scalar as written, without quotes
	Items  []*Node
	Fields []Field
}

// Field is an entry of a map.
type Field struct {
	Key   string
	Pos   Pos // of the key
	Value *Node
}

// IsNull reports whether n is absent or empty.
func (n *Node) IsNull() bool { return n == nil || n.Kind == Scalar && n.Scalar == nil }

// Get returns the value of a key, or nil.
func (n *Node) Get(key string) *Node {
	if i := n.index(key); i >= 0 {
		return n.Fields[i].Value
	}
	return nil
}

// Put replaces the value of a key, or adds it at the end.
func (n *Node) Put(key string, value *Node) {
	f := Field{key, value.Pos, value}
	if i := n.index(key); i >= 0 {
		n.Fields[i] = f
	} else {
		n.Fields = append(n.Fields, f)
	}
}

// Delete removes a key, if it is there.
func (n *Node) Delete(key string) {
	if i := n.index(key); i >= 0 {
		n.Fields = slices.Delete(n.Fields, i, i+1)
	}
}

func (n *Node) index(key string) int {
	if n == nil {
		return -1
	}
	return slices.IndexFunc(n.Fields, func(f Field) bool { return f.Key == key })
}

// Value returns n as a scalar, a []any or a map[string]any.
func (n *Node) Value() any {
	switch n.Kind {
	case List:
		list := make([]any, len(n.Items))
		for i, item := range n.Items {
			list[i] = item.Value()
		}
		return list
	case Map:
		m := make(map[string]any, len(n.Fields))
		for _, f := range n.Fields {
			m[f.Key] = f.Value.Value()
		}
		return m
	}
	return n.Scalar
}

// From returns the tree of a value made of scalars, nodes, slices and maps
// with string keys. The keys of maps are sorted.
func From(value any) *Node {
	if n, ok := value.(*Node); ok {
		return n
	}
	switch v := reflect.ValueOf(value); {
	case value == nil:
		return &Node{Text: "null"}
	case v.Kind() == reflect.Slice:
		n := &Node{Kind: List}
		for i := range v.Len() {
			n.Items = append(n.Items, From(v.Index(i).Interface()))
		}
		return n
	case v.Kind() == reflect.Map:
		values := map[string]*Node{}
		for key, item := range v.Seq2() {
			values[key.String()] = From(item.Interface())
		}
		n := &Node{Kind: Map}
		for _, key := range slices.Sorted(maps.Keys(values)) {
			n.Fields = append(n.Fields, Field{Key: key, Value: values[key]})
		}
		return n
	case v.Kind() == reflect.String:
		return &Node{Scalar: v.String(), Text: v.String()}
	}
	return Plain(fmt.Sprint(value), Pos{})
}

var (
	decimal    = regexp.MustCompile(`^[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?$`)
	otherBases = regexp.MustCompile(`^(0x[0-9a-fA-F]+|0o[0-7]+)$`)
)

// Plain returns the scalar that text stands for when it has no quotes.
func Plain(text string, pos Pos) *Node {
	return &Node{Pos: pos, Text: text, Scalar: typed(text)}
}

func typed(text string) any {
	switch strings.ToLower(text) {
	case "", "~", "null":
		return nil
	case "true":
		return true
	case "false":
		return false
	case ".nan":
		return math.NaN()
	case ".inf", "+.inf":
		return math.Inf(1)
	case "-.inf":
		return math.Inf(-1)
	}
	if i, err := strconv.Atoi(text); err == nil {
		return i
	}
	if decimal.MatchString(text) {
		f, _ := strconv.ParseFloat(text, 64) // an overflow is ±Inf, which readers refuse
		if f == 0 {
			return 0.0 // not -0, which would not survive being written out
		}
		return f
	}
	if otherBases.MatchString(text) {
		if i, err := strconv.ParseInt(text, 0, 0); err == nil {
			return int(i)
		}
	}
	return text
}
