package study

import (
	"slices"

	"github.com/tdbench/tdbench/methods"
)

// RankedMethods returns the built-in methods that enter the leaderboards. The schemes do
// not, since they give no bound.
func RankedMethods() []string {
	all := methods.All()
	return slices.DeleteFunc(slices.Clone(BuiltinMethods), func(name string) bool {
		return !slices.ContainsFunc(all, func(d methods.Definition) bool { return d.Name == name })
	})
}
