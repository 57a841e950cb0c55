package grid

// A span is the numbers from lo to hi.
type span struct{ lo, hi float64 }

func (a span) within(b span) span { return span{max(a.lo, b.lo), min(a.hi, b.hi)} }

func (a span) plus(b span) span { return span{a.lo + b.lo, a.hi + b.hi} }

func (a span) minus(b span) span { return span{a.lo - b.hi, a.hi - b.lo} }

// A store is an energy that goes from first to last, and by hour changes and lies within limits.
type store struct {
	first, last   span
	rates, levels []span
}

// change returns by how much it can change in an hour, if the other hours make room for that.
func (s store) change(hour int) span {
	before, after := s.first, s.last.within(s.levels[len(s.levels)-1])
	for t := range hour {
		before = before.plus(s.rates[t]).within(s.levels[t])
	}
	for t := len(s.rates) - 1; t > hour; t-- {
		after = after.minus(s.rates[t]).within(s.levels[t-1])
	}
	return after.minus(before).within(s.rates[hour])
}
