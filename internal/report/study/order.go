package study

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/tdbench/tdbench/internal/report/cell"
	"github.com/tdbench/tdbench/internal/report/seq"
)

// DefaultVariant names the variant that comes first, and that others are compared with.
const DefaultVariant = "default"

func (s *Study) compareCases(a, b map[string]string) int {
	for _, key := range s.SweptKeys {
		switch x, y := a[key], b[key]; {
		case x == y:
		case key == "variant":
			return cmp.Or(cmp.Compare(Position(s.variants, x), Position(s.variants, y)), compareNatural(x, y))
		default:
			return compareNatural(x, y)
		}
	}
	return 0
}

// BuiltinMethods come first in every table and legend, in this order.
var BuiltinMethods = []string{
	"central", "slr", "subgradient", "slr-level", "admm", "atc", "app", "aladin", "hgd", "bundle", "dantzig-wolfe", "curves", "bids", "projection", "benders", "blind",
	"tariff", "market", "tso-managed", "prequalified",
}

func (s *Study) compareLabels(a, b string) int {
	if a == b {
		return 0
	}
	x, y := s.MethodOf[a], s.MethodOf[b]
	return cmp.Or(cmp.Compare(Position(BuiltinMethods, x), Position(BuiltinMethods, y)), compareNatural(x, y), compareNatural(a, b))
}

// Position returns the index of a name, or the end if it is not listed.
func Position[T comparable](names []T, name T) int {
	i := slices.Index(names, name)
	return seq.If(i < 0, len(names), i)
}

var tokens = regexp.MustCompile(`(?s)^-?\d+(\.\d+)?(e[-+]?\d+)?|\d+(\.\d+)?(e[-+]?\d+)?|.`)

// compareNatural orders the numbers within texts by value: "m=5" before "m=10".
func compareNatural(a, b string) int {
	if a == b {
		return 0
	}
	return cmp.Or(slices.CompareFunc(tokens.FindAllString(a, -1), tokens.FindAllString(b, -1), func(x, y string) int {
		u, xNumeric := cell.ParseNumber(x)
		v, yNumeric := cell.ParseNumber(y)
		switch {
		case xNumeric && yNumeric:
			return cmp.Compare(u, v)
		case xNumeric != yNumeric:
			return seq.If(xNumeric, -1, 1)
		}
		return cmp.Compare(x, y)
	}), cmp.Compare(a, b))
}

// LabelsAsPlanned returns the labels in the order in which the experiment lists them.
func (s *Study) LabelsAsPlanned() []string {
	first := map[string]int{}
	for i, e := range slices.Backward(s.Manifest.Runs) {
		first[e.Label] = i
	}
	labels := slices.Clone(s.Labels)
	slices.SortStableFunc(labels, func(a, b string) int { return first[a] - first[b] })
	return labels
}
