package yamltree

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"
)

// Limits on a document. The parser takes quadratic time over some long
// collections, so they also keep a refusal prompt.
const (
	MaxBytes  = 1 << 20
	MaxDepth  = 32
	MaxValues = 20_000 // with aliases expanded
	MaxKeys   = 5_000  // outside braces
)

// Parse reads one YAML document. Errors are of type [*Error].
func Parse(source, text string) (root *Node, err error) {
	c := converter{source: source, anchors: map[string]ast.Node{}}
	start := Pos{source, 1, 1}
	if len(text) > MaxBytes {
		return nil, start.Errorf("the file has %d bytes; the limit is %d", len(text), MaxBytes)
	}
	defer func() {
		// The parser panics on a few malformed documents.
		if recover() != nil {
			root, err = nil, start.Errorf("this is not valid YAML")
		}
	}()
	if err := checkLines(source, text); err != nil {
		return nil, err
	}
	tokens := lexer.Tokenize(text)
	if err := c.checkTokens(tokens); err != nil {
		return nil, err
	}
	file, err := parser.Parse(tokens, 0, parser.AllowDuplicateMapKey())
	if err != nil {
		if ye, ok := errors.AsType[yaml.Error](err); ok {
			return nil, c.pos(ye.GetToken()).Errorf("not valid YAML: %s", ye.GetMessage())
		}
		return nil, start.Errorf("not valid YAML: %w", err)
	}
	var body ast.Node
	for _, doc := range file.Docs {
		if doc.Body == nil || doc.Body.Type() == ast.DirectiveType {
			continue
		}
		if body != nil {
			return nil, c.pos(doc.Body.GetToken()).Errorf("a second YAML document starts here; a file holds one")
		}
		body = doc.Body
	}
	if body == nil {
		return &Node{Pos: start}, nil
	}
	return c.convert(body, 0)
}

var noBreakAfterKey = regexp.MustCompile(`^(- +)?[\w-]+:\x{a0}|^-\x{a0}`)

// checkLines names the faults that an editor does not show.
func checkLines(source, text string) error {
	for i, line := range strings.Split(text, "\n") {
		rest := strings.TrimLeft(line, " ")
		if body := strings.TrimSpace(rest); body == "" || body[0] == '#' {
			continue
		}
		pos := Pos{source, i + 1, len(line) - len(rest) + 1}
		switch {
		case strings.HasPrefix(line, "\t"):
			return pos.Errorf("this line is indented with a tab; YAML needs spaces")
		case strings.HasPrefix(rest, "\u00a0"):
			return pos.Errorf("this line is indented with a no-break space; YAML needs plain spaces")
		case noBreakAfterKey.MatchString(rest):
			return pos.Errorf("a no-break space follows the colon or dash; YAML needs a plain space")
		}
	}
	return nil
}

type converter struct {
	source  string
	anchors map[string]ast.Node
	values  int
	aliased int // how many aliases are being expanded
}

func (c *converter) pos(t *token.Token) Pos {
	if t == nil || t.Position == nil {
		return Pos{c.source, 1, 1}
	}
	return Pos{c.source, max(t.Position.Line, 1), max(t.Position.Column, 1)}
}

// checkTokens applies the limits before the parser recurses.
func (c *converter) checkTokens(tokens token.Tokens) error {
	var flow, keys, entries, markers int
	var columns []int // of the open block lists
	for _, t := range tokens {
		switch t.Type {
		case token.SequenceStartType, token.MappingStartType:
			flow++
		case token.SequenceEndType, token.MappingEndType:
			flow = max(flow-1, 0)
		case token.SequenceEntryType, token.MappingKeyType:
			n, _ := slices.BinarySearch(columns, t.Position.Column)
			columns = append(columns[:n], t.Position.Column)
		case token.DocumentHeaderType, token.DocumentEndType:
			markers++
		case token.MappingValueType:
			if flow == 0 {
				keys++
			}
		}
		if t.Type == token.SequenceEntryType || t.Type == token.CollectEntryType {
			entries++
		}
		switch {
		case flow+len(columns) > 2*MaxDepth:
			return c.pos(t).Errorf("values are nested more than %d deep", MaxDepth)
		case markers > 4: // an empty document before or after the one does no harm
			return c.pos(t).Errorf("the file has several YAML documents; it may hold one")
		case keys > MaxKeys:
			return c.pos(t).Errorf("the file has more than %d keys", MaxKeys)
		case entries > MaxValues:
			return c.pos(t).Errorf("the file has more than %d values", MaxValues)
		}
	}
	return nil
}

func (c *converter) convert(node ast.Node, depth int) (*Node, error) {
	pos := c.pos(node.GetToken())
	if depth > MaxDepth {
		return nil, pos.Errorf("values are nested more than %d deep", MaxDepth)
	}
	c.values++
	if c.values > MaxValues {
		return nil, pos.Errorf("the file has more than %d values once its aliases are expanded", MaxValues)
	}
	switch n := node.(type) {
	case *ast.MappingNode:
		if len(n.Values) > 0 && !n.IsFlowStyle {
			pos = c.pos(n.Values[0].Key.GetToken())
		}
		return c.mapping(pos, n.Values, depth)
	case *ast.MappingValueNode:
		return c.mapping(c.pos(n.Key.GetToken()), []*ast.MappingValueNode{n}, depth)
	case *ast.SequenceNode:
		list := &Node{Pos: pos, Kind: List}
		for _, value := range n.Values {
			item, err := c.convert(value, depth+1)
			if err != nil {
				return nil, err
			}
			list.Items = append(list.Items, item)
		}
		return list, nil
	case *ast.AnchorNode:
		value, err := c.convert(n.Value, depth+1)
		if c.aliased == 0 {
			c.anchors[n.Name.GetToken().Value] = n.Value
		}
		return value, err
	case *ast.AliasNode:
		name := n.Value.GetToken().Value
		target, ok := c.anchors[name]
		if !ok {
			return nil, pos.Errorf("the alias *%s has no anchor before it", name)
		}
		c.aliased++
		defer func() { c.aliased-- }()
		return c.convert(target, depth+1)
	case *ast.MappingKeyNode:
		return c.convert(n.Value, depth+1)
	case *ast.TagNode:
		return c.tagged(n, depth)
	case *ast.LiteralNode:
		return &Node{Pos: pos, Scalar: n.Value.Value, Text: n.Value.Value}, nil
	case *ast.NullNode:
		return &Node{Pos: pos}, nil
	case ast.ScalarNode:
		t := n.GetToken()
		if t.Type == token.SingleQuoteType || t.Type == token.DoubleQuoteType {
			return &Node{Pos: pos, Scalar: t.Value, Text: t.Value}, nil
		}
		return Plain(strings.TrimSpace(t.Value), pos), nil
	}
	return nil, pos.Errorf("a YAML %s is not expected here", node.Type().YAMLName())
}

func (c *converter) tagged(n *ast.TagNode, depth int) (*Node, error) {
	value, err := c.convert(n.Value, depth+1)
	if err != nil {
		return nil, err
	}
	switch tag := n.Start.Value; {
	case tag == "!!str" && value.Kind == Scalar:
		value.Scalar = value.Text
	case slices.Contains([]string{"!!int", "!!float", "!!bool", "!!null"}, tag) && value.Kind == Scalar:
		value.Scalar = typed(value.Text)
	case tag != "!!map" && tag != "!!seq":
		return nil, c.pos(n.Start).Errorf("the YAML tag %s is not supported; put text that starts with ! in quotes", tag)
	}
	return value, nil
}

func (c *converter) mapping(pos Pos, entries []*ast.MappingValueNode, depth int) (*Node, error) {
	m := &Node{Pos: pos, Kind: Map}
	seen := map[string]Pos{}
	var merged []*Node
	for _, entry := range entries {
		value, err := c.convert(entry.Value, depth+1)
		if err != nil {
			return nil, err
		}
		if entry.Key.IsMergeKey() {
			if value.Kind == List {
				merged = append(merged, value.Items...)
			} else {
				merged = append(merged, value)
			}
			continue
		}
		key, err := c.convert(entry.Key, depth+1)
		if err != nil {
			return nil, err
		}
		if key.Kind != Scalar {
			return nil, key.Pos.Errorf("a key must be text")
		}
		if first, twice := seen[key.Text]; twice {
			return nil, key.Pos.Errorf("%q is given twice, first on line %d", key.Text, first.Line)
		}
		seen[key.Text] = key.Pos
		m.Fields = append(m.Fields, Field{key.Text, key.Pos, value})
	}
	for _, other := range merged {
		if other.Kind != Map {
			return nil, other.Pos.Errorf("<< merges maps only")
		}
		for _, f := range other.Fields {
			if _, given := seen[f.Key]; !given {
				seen[f.Key] = f.Pos
				m.Fields = append(m.Fields, f)
			}
		}
	}
	return m, nil
}
