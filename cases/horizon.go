package cases

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

const hoursInDay = 24

// firstHour returns the case's first hour, from zero.
func (s Settings) firstHour() int {
	hour, _ := s.get("first_hour").(int)
	return max(0, hour-1)
}

// wantedHours returns those that the case reads of its load series.
func (s Settings) wantedHours() draft.Hours {
	return draft.Hours{Skip: s.firstHour(), Count: s.periods()}
}

// dated reports whether the case is one of particular hours. Otherwise a single period is the peak.
func (s Settings) dated(t *grid.Transmission, feeders []*grid.Feeder) bool {
	return s.get("first_hour") != own || t.Dated() || slices.ContainsFunc(s.inUse(feeders), (*grid.Feeder).HasSeries)
}

// inUse returns the feeders that some DSO has, each once.
func (s Settings) inUse(feeders []*grid.Feeder) []*grid.Feeder {
	return unique(feeders[:min(len(feeders), s.dsos())])
}

// daily repeats a series of one day until it has at least so many hours.
func daily(series []float64, hours int) []float64 {
	if len(series) != hoursInDay {
		return series
	}
	return slices.Repeat(series, (hours+hoursInDay-1)/hoursInDay)
}

// horizon returns the hours that the case covers, from zero, and the load factor of each.
func (s Settings) horizon(t *grid.Transmission, dated bool) (hours []int, load []float64, err error) {
	first, n, profile := s.firstHour(), s.periods(), t.Profile
	asked := fmt.Sprintf("periods: %d is", n)
	if first > 0 {
		asked = fmt.Sprintf("first_hour and periods: hours %d to %d are", first+1, first+n)
	}
	switch {
	case n == 1 && !dated:
		return []int{slices.Index(profile, slices.Max(profile))}, []float64{1}, nil
	case first+n > len(profile) && t.Dated():
		return nil, nil, fmt.Errorf("%s more than the %d hours that the load and the other series of %s cover", asked, len(profile), t.Name)
	case first+n > len(profile):
		return nil, nil, fmt.Errorf("%s more than the %d hours of the load profile; give a longer profile", asked, len(profile))
	}
	for h := range n {
		hours = append(hours, first+h)
	}
	return hours, slices.Clone(profile[first : first+n]), nil
}

// selectNetworkHours cuts the network's series down to the given hours. Its load series were
// read for those alone.
func selectNetworkHours(log *draft.Log, t *grid.Transmission, hours []int) {
	at, from, to := draft.Pos{File: t.Name}, hours[0], hours[0]+len(hours)
	if t.ReserveMW != nil {
		t.ReserveMW = t.ReserveMW[from:to]
	}
	for i, w := range t.Renewables {
		t.Renewables[i].MinMW, t.Renewables[i].MaxMW = w.MinMW[from:to], w.MaxMW[from:to]
	}
	for i := range t.Units {
		switch u := &t.Units[i]; {
		case u.Prices == nil:
		case len(u.Prices) < to:
			log.Problemf(at, "prices.csv has %d hours for unit %s, and the case needs hour %d", len(u.Prices), u.ID, to)
		default:
			u.Prices = u.Prices[from:to]
			u.Price = stat.Mean(u.Prices, nil)
		}
	}
	if from > 0 && slices.ContainsFunc(t.Units, func(u grid.Unit) bool { return u.Before != nil }) {
		log.Warnf(at, "the units' state before hour 1 is taken for their state before hour %d", from+1)
	}
}

// selectLoadShape cuts a feeder's own load shape down to the given hours. A single
// period of a case that is not dated is at full load, as in horizon.
func selectLoadShape(log *draft.Log, f *grid.Feeder, hours []int, dated bool) {
	from, to := hours[0], hours[0]+len(hours)
	if dated {
		f.Load = daily(f.Load, to)
	}
	switch {
	case f.Load == nil:
	case len(hours) == 1 && !dated:
		f.Load = nil
	case len(f.Load) < to:
		log.Problemf(draft.Pos{File: f.Name}, "load_shape.csv has %d hours, and the case needs %d", len(f.Load), to)
	default:
		f.Load = f.Load[from:to]
	}
}
