// Package synthetic generates networks of any size, for measuring how methods
// scale. Their figures are plausible and describe no real system.
//
// A name determines its network. All that is drawn at random is a whole number.
package synthetic

import (
	"fmt"
	"regexp"
	"strconv"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/splitmix"
)

// The range of sizes.
const (
	MinBuses = 4
	MaxBuses = 20_000
)

var pattern = regexp.MustCompile(`^(synthetic|radial|joined)-(\d+)(?:-(\d{1,18}))?$`)

// IsName reports whether a name has the form of a generated network:
// synthetic-N for transmission, or radial-N or joined-N for a feeder, then optionally -SEED.
func IsName(name string) bool { return pattern.MatchString(name) }

// Network is a generated network.
type Network struct {
	name   string
	feeder bool
	joined bool // a feeder with two roots
	buses  int
	seed   uint64
}

// New returns the network of a name.
func New(name string) (*Network, error) {
	m := pattern.FindStringSubmatch(name)
	if m == nil {
		return nil, fmt.Errorf("%s is not a generated network", name)
	}
	buses, err := strconv.Atoi(m[2])
	if err != nil || buses < MinBuses || buses > MaxBuses {
		return nil, fmt.Errorf("%s: a generated network has %d to %d buses", name, MinBuses, MaxBuses)
	}
	seed, err := strconv.ParseUint("0"+m[3], 10, 64)
	return &Network{name: name, feeder: m[1] != "synthetic", joined: m[1] == "joined", buses: buses, seed: seed}, err
}

// IsFeeder reports whether the network is a feeder.
func (n *Network) IsFeeder() bool { return n.feeder }

// Contents returns what determines the network.
func (n *Network) Contents() map[string]string { return map[string]string{"generated": n.name} }

func (n *Network) pos() draft.Pos { return draft.Pos{File: n.name} }

func (n *Network) random() *splitmix.Source {
	return &splitmix.Source{Seed: splitmix.At(n.seed, uint64(n.buses))}
}

// shuffled returns the numbers below n in random order.
func shuffled(r *splitmix.Source, n int) []int {
	order := make([]int, n)
	for i := range order {
		j := r.Between(0, i)
		order[i] = order[j]
		order[j] = i
	}
	return order
}

func rows[T any](at draft.Pos, items []T) []draft.Row[T] {
	out := make([]draft.Row[T], len(items))
	for i, item := range items {
		out[i] = draft.Row[T]{At: at, Item: item}
	}
	return out
}
