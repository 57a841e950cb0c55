package cases

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// Build reads the networks and applies the settings. Every error is one of
// the input. Whether the case is feasible is for a solver to say.
func (s Settings) Build() (*grid.Case, error) { return s.BuildContext(context.Background()) }

// BuildContext is Build that gives up once ctx ends. Fitting OpenDSS circuits can take minutes.
func (s Settings) BuildContext(ctx context.Context) (*grid.Case, error) {
	var log draft.Log
	f, err := s.forecast(&log)
	if err != nil {
		return nil, err
	}
	values := s.get("stochastic_values").(bool)
	if values && s.get("scenarios") == none {
		return nil, errors.New("stochastic_values needs scenarios")
	}
	seen, unseen := s.scenarios(&log, "scenarios", f), s.scenarios(&log, "test_scenarios", f)
	if err := log.Err(); err != nil {
		return nil, err
	}
	price := s.number("imbalance_price")
	c := f.under(seen, price)
	if values {
		c.Trials.Mean = meanOf(c)
	}
	if unseen.All != nil {
		c.Trials.Test = s.releaseReserve(f.under(unseen, price))
	}
	s.finish(&log, c)
	for _, trial := range []*grid.Case{c.Trials.Test, c.Trials.Mean} {
		if trial != nil {
			s.finish(&draft.Log{}, trial)
		}
	}
	// Those of the trials are fitted when they are used.
	if err := fitCircuits(ctx, &log, c); err != nil {
		return nil, err
	}
	c.Warnings = log.Warnings
	return c, nil
}

// finish works out what follows from a case's steps: its base states, its limits and its costs.
func (s Settings) finish(log *draft.Log, c *grid.Case) {
	findBaseStates(log, c)
	for i, cut := range capLimits(log, c, s.whole("cost_segments")) {
		c.Curves = append(c.Curves, costCurve(c.Transmission.Units[i], cut))
	}
}

// forecast returns the case as it is expected to be.
func (s Settings) forecast(log *draft.Log) (f forecast, err error) {
	t, feeders, err := s.networks(log)
	if err != nil {
		return f, err
	}
	hours, load, err := s.horizon(t)
	if err != nil {
		return f, err
	}
	keepHours(t, len(load))
	selectLoadShapes(log, t, unique(feeders[:min(len(feeders), s.dsos())]), len(load))
	c := &grid.Case{
		Name:         caseName(t, feeders, s.dsos()),
		Transmission: t,
		Load:         load,
		AllOn:        s.text("commitment") == "on",
		NetCoupling:  s.text("coupling") == "net",
		Channel:      s.channel(),
	}
	if s.costs() == "linear" {
		for i := range t.Units {
			linearise(&t.Units[i])
		}
	}
	if c.DSOs, err = s.place(t, feeders); err != nil {
		return f, err
	}
	s.requireReserve(log, c)
	if err := s.checkSizes(log, c); err != nil {
		return f, err
	}
	f = newForecast(c, s.addWind(log, c, hours))
	dropDeadIslands(log, c)
	for _, feeder := range unique(feeders[:min(len(feeders), len(c.DSOs))]) {
		selectHours(log, feeder, hours)
		moveMinimums(feeder)
	}
	if err := log.Err(); err != nil {
		return f, err
	}
	for j := range c.DSOs {
		d := &c.DSOs[j]
		if s.number("variety") > 0 {
			d.Feeder = s.vary(d.Feeder, j, t.Profile, len(load))
		}
		if err := checkImports(d.Feeder); err != nil && d.ReplacedMW != 0 {
			return f, err
		}
	}
	s.addSubstations(c)
	return f, nil
}

// networks returns the networks with the settings applied that change their
// data. A feeder that is listed twice is read once.
func (s Settings) networks(log *draft.Log) (*grid.Transmission, []*grid.Feeder, error) {
	t := s.readTransmission(log)
	if log.Failed() {
		return nil, nil, log.Err()
	}
	for i := range t.Buses {
		t.Buses[i].LoadMW *= s.number("load_scale")
		t.Buses[i].LoadMvar *= s.number("load_scale")
	}
	for i := range t.Lines {
		t.Lines[i].LimitMW *= s.number("line_limit_scale")
		t.Lines[i].CurrentMVA *= s.number("line_limit_scale")
	}
	s.varyCosts(t)
	switch profile := s.get("profile").(type) {
	case []any:
		t.Profile = elements[float64](profile)
	case string:
		if profile != own {
			t.Profile = readProfile(log, profile)
		} else if t.Profile == nil {
			t.Profile = defaultProfile(log)
		}
	}
	t.Profile = t.Profile[:keepHours(t, len(t.Profile))]

	var feeders []*grid.Feeder
	read, parts := map[string]*grid.Feeder{}, 0
	for _, ref := range s.feeders() {
		if read[ref] == nil && !log.Failed() {
			if read[ref] = readFeeder(log, ref, s.given()); !log.Failed() {
				s.adjust(log, read[ref])
				parts += feederParts(read[ref])
			}
			if parts > maxSize {
				log.Add(fmt.Errorf("the case is too large: its feeders alone have more parts than the limit of %d on its size", maxSize))
			}
		}
		feeders = append(feeders, read[ref])
	}
	return t, feeders, log.Err()
}

// horizon returns the hours of the profile that the case covers, from zero,
// and the load factor of each. A single period is the peak hour at full load,
// unless the network is dated.
func (s Settings) horizon(t *grid.Transmission) (hours []int, load []float64, err error) {
	n, profile := s.periods(), t.Profile
	if t.Dated() && n > len(profile) {
		return nil, nil, fmt.Errorf("periods: %d is more than the %d hours that the load and the other series of %s cover", n, len(profile), t.Name)
	}
	if n == 1 && !t.Dated() {
		return []int{slices.Index(profile, slices.Max(profile))}, []float64{1}, nil
	}
	if n > len(profile) {
		return nil, nil, fmt.Errorf("periods: %d is more than the %d hours of the load profile; give a longer profile", n, len(profile))
	}
	for h := range n {
		hours = append(hours, h)
	}
	return hours, slices.Clone(profile[:n]), nil
}

func caseName(t *grid.Transmission, feeders []*grid.Feeder, dsos int) string {
	const mostNamed = 8
	name, used := t.Name, unique(feeders[:min(dsos, len(feeders))])
	if len(used) > mostNamed {
		return fmt.Sprintf("%s+%d-feeders", name, len(used))
	}
	for _, f := range used {
		name += "+" + f.Name
	}
	switch name {
	case "ieee118+ieee34":
		return "ieee118-34"
	case "illustrative+illustrative-1+illustrative-2":
		return "illustrative"
	}
	return name
}

// unique returns the first of each item, in order.
func unique[T comparable](items []T) []T {
	var out []T
	for _, item := range items {
		if !slices.Contains(out, item) {
			out = append(out, item)
		}
	}
	return out
}
