package model

import "github.com/tdbench/tdbench/methods"

// Exchange is the links whose values add up to something that a DSO can choose in a step: its
// reserve, or its import into one connected part of its feeder.
type Exchange []int

// Sum returns the exchange's value in a link vector.
func (e Exchange) Sum(values []float64) (sum float64) {
	for _, i := range e {
		sum += values[i]
	}
	return sum
}

// Exchanges returns them all, in the order of their first links.
func (s *System) Exchanges() []Exchange {
	type key struct{ dso, step, root int }
	var all []Exchange
	imports, firstRoot := map[key]int{}, map[key]int{}
	for i, l := range s.Links {
		if l.Kind == methods.Reserve {
			all = append(all, Exchange{i})
		}
		if l.Kind != methods.Balance {
			continue
		}
		root := key{dso: l.DSO, root: l.Root}
		if _, known := firstRoot[root]; !known {
			firstRoot[root] = s.Case.DSOs[l.DSO].Feeder.FirstRoot(l.Root)
		}
		part := key{l.DSO, s.StepOf(i), firstRoot[root]}
		if part.root == l.Root {
			imports[part], all = len(all), append(all, nil)
		}
		all[imports[part]] = append(all[imports[part]], i)
	}
	return all
}

// Band confines each exchange between its values in two link vectors. Leaving it costs Price,
// in $/MWh, which the joint problem's objective includes.
type Band struct {
	Lower, Upper []float64
	Price        float64
}

// Strayed returns the expected MWh by which link values leave the system's Band.
func (s *System) Strayed(values []float64) (mwh float64) {
	if s.Band == nil {
		return 0
	}
	for _, e := range s.Exchanges() {
		v := e.Sum(values)
		mwh += s.Links[e[0]].Weight * max(0, e.Sum(s.Band.Lower)-v, v-e.Sum(s.Band.Upper))
	}
	return mwh
}
