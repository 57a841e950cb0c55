package yamltree

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Flow returns n as YAML on one line.
func (n *Node) Flow() string {
	var parts []string
	switch n.Kind {
	case List:
		for _, item := range n.Items {
			parts = append(parts, item.Flow())
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case Map:
		for _, f := range n.Fields {
			parts = append(parts, quote(f.Key)+": "+f.Value.Flow())
		}
		return "{" + strings.Join(parts, ", ") + "}"
	}
	switch v := n.Scalar.(type) {
	case string:
		return quote(v)
	case bool:
		return strconv.FormatBool(v)
	case int:
		return strconv.Itoa(v)
	case float64:
		switch {
		case math.IsNaN(v):
			return ".nan"
		case math.IsInf(v, 1):
			return ".inf"
		case math.IsInf(v, -1):
			return "-.inf"
		case v == math.Trunc(v) && math.Abs(v) < 1e15:
			return strconv.FormatInt(int64(v), 10)
		}
		return strconv.FormatFloat(v, 'g', -1, 64)
	}
	return "null"
}

// String is like Flow, but never puts a lone string in quotes.
func (n *Node) String() string {
	if s, ok := n.Scalar.(string); ok {
		return s
	}
	return n.Flow()
}

// Document returns the map n as a YAML file, with a line for each of its keys
// and for each entry of the collections directly below them.
func (n *Node) Document() string {
	var b strings.Builder
	for _, f := range n.Fields {
		b.WriteString(quote(f.Key) + ":")
		if len(f.Value.Fields)+len(f.Value.Items) == 0 {
			b.WriteString(" " + f.Value.Flow())
		}
		for _, inner := range f.Value.Fields {
			b.WriteString("\n  " + quote(inner.Key) + ": " + inner.Value.Flow())
		}
		for _, item := range f.Value.Items {
			b.WriteString("\n  - " + item.Flow())
		}
		b.WriteString("\n")
	}
	return b.String()
}

var harmless = regexp.MustCompile(`^(\.{0,2}/|[A-Za-z0-9_])[A-Za-z0-9_./-]*$`)

// quote relies on Go's escapes all being YAML's too.
func quote(s string) string {
	if _, text := typed(s).(string); text && harmless.MatchString(s) {
		return s
	}
	return strconv.Quote(s)
}
