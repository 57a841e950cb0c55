package grid

import (
	"math"
	"slices"
)

// A Partition divides buses into connected parts. It is a union-find structure.
type Partition []int

// NewPartition returns one in which each of n buses is a part.
func NewPartition(n int) Partition {
	p := make(Partition, n)
	for i := range p {
		p[i] = i
	}
	return p
}

// Find returns the first bus of the part that holds bus i.
func (p Partition) Find(i int) int {
	for p[i] != i {
		p[i] = p[p[i]]
		i = p[i]
	}
	return i
}

// Join merges the parts of two buses, and reports whether they were apart.
func (p Partition) Join(i, j int) bool {
	i, j = p.Find(i), p.Find(j)
	p[max(i, j)] = min(i, j)
	return i != j
}

// Islands returns for each bus the first bus of its island.
func (t *Transmission) Islands() []int {
	parts := NewPartition(len(t.Buses))
	for _, l := range t.Lines {
		parts.Join(l.From, l.To)
	}
	for i := range parts {
		parts[i] = parts.Find(i)
	}
	return parts
}

// Root is a bus at which a feeder meets the transmission network.
type Root struct {
	Bus         int
	InterfaceMW float64     // as the Feeder's
	Substation  *Substation // likewise
}

// Roots returns all the feeder's roots. The first is bus 0.
func (f *Feeder) Roots() []Root {
	return append([]Root{{0, f.InterfaceMW, f.Substation}}, f.OtherRoots...)
}

// RootAt returns the number of the root at a bus, or -1 if there is none.
func (f *Feeder) RootAt(bus int) int {
	if bus == 0 {
		return 0
	}
	for r, root := range f.OtherRoots {
		if root.Bus == bus {
			return r + 1
		}
	}
	return -1
}

// Buses returns the transmission bus of each of the DSO's roots.
func (d DSO) Buses() []int { return append([]int{d.Bus}, d.OtherBuses...) }

// Radial reports whether the feeder has one root and no loop. A circuit, which has no
// Branches, counts as radial.
func (f *Feeder) Radial() bool { return len(f.OtherRoots) == 0 && len(f.Branches) < len(f.Buses) }

// HasAngles reports whether the feeder has a loop, or joins some of its roots. Its flows
// then depend on the angles of its voltages.
func (f *Feeder) HasAngles() bool {
	// Every bus has a path to a root, so a tree for each root leaves no branch over.
	return len(f.Branches) > len(f.Buses)-1-len(f.OtherRoots)
}

// FirstRoot returns the first of the roots that the feeder joins to a root, itself included.
func (f *Feeder) FirstRoot(root int) int {
	if root == 0 || !f.HasAngles() {
		return root
	}
	parts, roots := NewPartition(len(f.Buses)), f.Roots()
	for _, b := range f.Branches {
		parts.Join(b.From, b.To)
	}
	first := 0
	for parts.Find(roots[first].Bus) != parts.Find(roots[root].Bus) {
		first++
	}
	return first
}

// SetRoot changes the interface limit and the substation of one of the feeder's roots.
func (f *Feeder) SetRoot(root int, interfaceMW float64, s *Substation) {
	if root == 0 {
		f.InterfaceMW, f.Substation = interfaceMW, s
		return
	}
	f.OtherRoots = slices.Clone(f.OtherRoots) // which copies of the feeder share
	f.OtherRoots[root-1].InterfaceMW, f.OtherRoots[root-1].Substation = interfaceMW, s
}

// Distances returns for each bus the least sum of |z|, in per unit, along a path to one of the given buses.
func (f *Feeder) Distances(to ...int) []float64 {
	z := slices.Repeat([]float64{math.Inf(1)}, len(f.Buses))
	for _, bus := range to {
		z[bus] = 0
	}
	for shortened := true; shortened; {
		shortened = false
		for _, br := range f.Branches {
			via := min(z[br.From], z[br.To]) + math.Hypot(br.R, br.X)
			shortened = shortened || via < max(z[br.From], z[br.To])
			z[br.From], z[br.To] = min(z[br.From], via), min(z[br.To], via)
		}
	}
	return z
}
