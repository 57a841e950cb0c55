package cases

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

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
	price := cmp.Or(f.ImbalancePrice, scenarioImbalancePrice)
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
	t, feeders, err := s.networks(log, s.wantedHours())
	if err != nil {
		return f, err
	}
	dated := s.dated(t, feeders)
	hours, load, err := s.horizon(t, dated)
	if err != nil {
		return f, err
	}
	selectNetworkHours(log, t, hours)
	c := &grid.Case{
		Name:           caseName(t, feeders, s.dsos()),
		Transmission:   t,
		Load:           load,
		AllOn:          s.text("commitment") == "on",
		NetCoupling:    s.text("coupling") == "net",
		Channel:        s.channel(),
		ImbalancePrice: s.imbalancePrice(),
	}
	if s.text("baseline") != passive {
		c.Baseline = s.text("baseline")
	}
	if s.costs() == "linear" {
		for i := range t.Units {
			linearise(&t.Units[i])
		}
	}
	s.requireReserve(log, c)
	if err := s.place(log, c, feeders); err != nil {
		return f, err
	}
	if err := s.checkSizes(log, c); err != nil {
		return f, err
	}
	f = newForecast(c, s.addWind(log, c, hours))
	dropDeadIslands(log, c)
	for _, feeder := range s.inUse(feeders) {
		selectLoadShape(log, feeder, hours, dated)
		for _, k := range equipmentKinds {
			k.selectHours(log, feeder, hours)
		}
	}
	if err := log.Err(); err != nil {
		return f, err
	}
	for j := range c.DSOs {
		d := &c.DSOs[j]
		if s.number("variety") > 0 {
			d.Feeder = s.vary(d.Feeder, j, t.Profile, len(load))
		}
		if err := checkImports(d.Feeder); err != nil && d.Sized() {
			return f, err
		}
	}
	s.addSubstations(c)
	return f, nil
}

// networks returns the networks with the settings applied that change their
// data. A feeder that is listed twice is read once.
func (s Settings) networks(log *draft.Log, hours draft.Hours) (*grid.Transmission, []*grid.Feeder, error) {
	given := s.given()
	given.Hours = hours
	t := s.readTransmission(log, given)
	if log.Failed() {
		return nil, nil, log.Err()
	}
	for i := range t.Buses {
		t.Buses[i].LoadMW *= s.number("load_scale")
		t.Buses[i].LoadMvar *= s.number("load_scale")
		t.Buses[i].Series = t.Buses[i].Series.Map(scaledBy(s.number("load_scale")))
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

	var feeders []*grid.Feeder
	read, parts := map[string]*grid.Feeder{}, 0
	for _, ref := range s.feeders() {
		if read[ref] == nil && !log.Failed() {
			read[ref] = s.readFeeder(log, ref, given)
			if !log.Failed() {
				s.adjust(log, read[ref])
				parts += feederParts(read[ref])
			}
			if parts > maxSize {
				log.Add(fmt.Errorf("the case is too large: its feeders alone have more parts than the limit of %d on its size", maxSize))
			}
		}
		feeders = append(feeders, read[ref])
	}
	if err := log.Err(); err != nil {
		return nil, nil, err
	}
	if s.dated(t, feeders) {
		t.Profile = daily(t.Profile, s.firstHour()+s.periods())
	}
	t.Profile = t.Profile[:keepHours(t, len(t.Profile))]
	return t, feeders, nil
}

// scaledBy returns the replacement that multiplies a series.
func scaledBy(factor float64) grid.Replace {
	return func(series []float64) []float64 {
		if factor == 1 {
			return series
		}
		return floats.ScaleTo(make([]float64, len(series)), factor, series)
	}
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
