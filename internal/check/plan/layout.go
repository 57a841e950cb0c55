package plan

import (
	"fmt"
	"math"
	"slices"

	"github.com/tdbench/tdbench/internal/check/physics"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// A part is a key in a plan: an object with parts of its own, or a series with a
// value for each step. The tree of a case's parts ties each series to its place
// in a point, and serves both for writing and for reading.
type part struct {
	key   string
	parts []*part

	number func(t int) *float64
	status func(t int) *bool
	need   need
	once   bool    // it is one number, and no series
	size   float64 // that its rounding is relative to; 0 for its own value

	given bool // by the plan that was read
}

// need says when a plan must have a series.
type need int

const (
	always   need = iota
	optional      // the case or the other series determine it
	implied       // like optional, but a plan of a relaxation needs it, so it is always written
	state         // a feeder's network has all of these, or none
)

func (p *part) isSeries() bool { return p.number != nil || p.status != nil }

// each visits the series under p, with the keys that lead to them.
func (p *part) each(path []string, visit func(path []string, series *part)) {
	if p.isSeries() {
		visit(path, p)
	}
	for _, sub := range p.parts {
		sub.each(append(slices.Clip(path), sub.key), visit)
	}
}

func (p *part) get(key string) *part {
	return p.parts[slices.IndexFunc(p.parts, func(sub *part) bool { return sub.key == key })]
}

func numbers(key string, n need, size float64, at func(t int) *float64) *part {
	return &part{key: key, need: n, size: size, number: at}
}

// objects returns an object with a member for each item. The second of two with
// one name, such as a parallel line, is NAME#2.
func objects[T any](key string, items []T, member func(i int, item T) (name string, parts []*part)) *part {
	all, count := &part{key: key}, map[string]int{}
	for i, item := range items {
		name, parts := member(i, item)
		unique := name
		for count[unique] > 0 {
			count[name]++
			unique = fmt.Sprintf("%s#%d", name, count[name])
		}
		count[unique]++
		all.parts = append(all.parts, &part{key: unique, parts: parts})
	}
	return all
}

// The sizes against which the transmission network's series are rounded. An angle
// is multiplied by some 1e4 MW to give a flow.
const sizeMW, sizeRad = 100, 0.01

// sizeV is that of an AC network's voltages, whose lines can be a hundred times as stiff.
const sizeV = 1e-3

// angleSize is that of a network's angles, and of its voltages under AC. It is less
// than usual where a line is so short that the usual one would drive more than sizeMW.
func angleSize(net *grid.Transmission) float64 {
	size := sizeRad
	if net.AC {
		size = sizeV
	}
	for _, line := range net.Lines {
		impedance := math.Abs(line.X)
		if net.AC {
			impedance = math.Hypot(line.R, line.SeriesX)
		}
		if impedance > 0 {
			size = min(size, impedance*sizeMW/net.BaseMVA)
		}
	}
	return size
}

// layout returns the parts of a plan for c, whose values are those in p.
func layout(c *grid.Case, p grid.Point) *part {
	net, hours, sizeAngle := c.Transmission, p.Transmission, angleSize(c.Transmission)
	return &part{parts: []*part{
		objects("generators", net.Units, func(u int, unit grid.Unit) (string, []*part) {
			parts := []*part{
				{key: "on", status: func(t int) *bool { return &hours[t].On[u] }},
				numbers("mw", always, sizeMW, func(t int) *float64 { return &hours[t].OutputMW[u] }),
			}
			if net.AC {
				parts = append(parts, numbers("mvar", always, sizeMW, func(t int) *float64 { return &hours[t].OutputMvar[u] }))
			}
			if net.ReserveMW != nil {
				parts = append(parts, numbers("reserve_mw", always, sizeMW, func(t int) *float64 { return &hours[t].ReserveMW[u] }))
			}
			return unit.ID, parts
		}),
		objects("renewables", net.Renewables, func(i int, w grid.Renewable) (string, []*part) {
			return w.ID, []*part{numbers("mw", always, sizeMW, func(t int) *float64 { return &hours[t].RenewableMW[i] })}
		}),
		objects("buses", net.Buses, func(b int, bus grid.Bus) (string, []*part) {
			parts := []*part{numbers("angle_rad", always, sizeAngle, func(t int) *float64 { return &hours[t].AngleRad[b] })}
			if net.AC {
				parts = append(parts, numbers("v_pu", always, sizeAngle, func(t int) *float64 { return &hours[t].V[b] }))
			}
			if c.ImbalancePrice > 0 {
				parts = append(parts, numbers("imbalance_mw", always, sizeMW, func(t int) *float64 { return &hours[t].ImbalanceMW[b] }))
			}
			return fmt.Sprint(bus.ID), parts
		}),
		objects("lines", net.Lines, func(l int, line grid.Line) (string, []*part) {
			name := fmt.Sprintf("%d-%d", net.Buses[line.From].ID, net.Buses[line.To].ID)
			if net.AC {
				return name, []*part{
					numbers("mw", implied, sizeMW, func(t int) *float64 { return &hours[t].FlowMW[l] }),
					numbers("mvar", implied, sizeMW, func(t int) *float64 { return &hours[t].FlowMvar[l] }),
					numbers("current_squared_pu", implied, 0, func(t int) *float64 { return &hours[t].CurrentSquared[l] }),
				}
			}
			return name, []*part{numbers("mw", needIf(line.X == 0, optional), sizeMW, func(t int) *float64 { return &hours[t].FlowMW[l] })}
		}),
		objects("dsos", c.DSOs, func(j int, d grid.DSO) (string, []*part) {
			copies := &part{key: "copies", need: optional, once: true, number: func(int) *float64 { return &p.Copies[j] }}
			scheduled := func(t int) *grid.FeederState { return &p.Feeders[j][t] }
			parts := append([]*part{copies}, feederLayout(d.Feeder, scheduled, false)...)
			if c.DSOReserve {
				called := func(t int) *grid.FeederState { return scheduled(t).Called }
				parts = append(parts,
					numbers("reserve_mw", always, loadMW(d.Feeder), func(t int) *float64 { return &scheduled(t).ReserveMW }),
					&part{key: "called", parts: feederLayout(d.Feeder, called, true)})
			}
			return fmt.Sprint(net.Buses[d.Bus].ID), parts
		}),
	}}
}

func needIf(needed bool, otherwise need) need {
	if needed {
		return always
	}
	return otherwise
}

func loadMW(f *grid.Feeder) (mw float64) {
	for _, b := range f.Buses {
		mw += math.Abs(b.LoadMW)
	}
	return mw
}

// feederLayout returns the parts of a feeder's state in each hour. A called state has
// no decisions or charge of its own.
func feederLayout(f *grid.Feeder, hour func(t int) *grid.FeederState, called bool) []*part {
	size := loadMW(f)
	parts := []*part{numbers("import_mw", always, size, func(t int) *float64 { return &hour(t).ImportMW })}
	for _, kind := range physics.Equipment {
		parts = append(parts, objects(kind.Key, kind.Units(f), func(i int, u physics.Unit) (name string, parts []*part) {
			if u.Committed && !called {
				parts = append(parts, &part{key: "on", status: func(t int) *bool { return &(*kind.On(hour(t)))[i] }})
			}
			for _, series := range kind.Series {
				if !series.Scheduled || !called {
					parts = append(parts, numbers(series.Key, always, size, func(t int) *float64 { return &(*series.Of(hour(t)))[i] }))
				}
			}
			return u.ID, parts
		}))
	}
	reactive := numbers("import_mvar", needIf(f.Substation != nil, state), size, func(t int) *float64 { return &hour(t).ImportMvar })
	if f.Circuit != nil && f.Substation != nil {
		parts = append(parts, reactive, numbers("source_pu", always, 1, func(t int) *float64 { return &hour(t).SourceV }))
	}
	if f.Circuit != nil {
		return parts // its state is what OpenDSS makes of the set-points
	}
	if f.OtherRoots == nil {
		parts = append(parts, reactive)
	} else {
		parts = append(parts, objects("roots", f.Roots(), func(r int, root grid.Root) (string, []*part) {
			return fmt.Sprint(f.Buses[root.Bus].ID), []*part{
				numbers("import_mw", always, size, func(t int) *float64 { return &hour(t).Roots[r].ImportMW }),
				numbers("import_mvar", reactive.need, size, func(t int) *float64 { return &hour(t).Roots[r].ImportMvar }),
			}
		}))
	}
	hasAngles, precision := f.HasAngles(), 1.0
	if hasAngles {
		precision = sizeV // a difference between two roots or ratios drives a flow
	}
	return append(parts,
		objects("buses", f.Buses, func(b int, bus grid.FeederBus) (string, []*part) {
			v := numbers("v_pu", state, precision, func(t int) *float64 { return &hour(t).V[b] })
			angle := numbers("angle_rad", state, sizeV, func(t int) *float64 { return &hour(t).AngleRad[b] })
			r := f.RootAt(b)
			if r >= 0 {
				v.need, angle.need = needIf(bus.VMin != bus.VMax || f.Substation != nil, optional), always
			}
			if !hasAngles || r >= 0 && f.FirstRoot(r) == r {
				return fmt.Sprint(bus.ID), []*part{v}
			}
			return fmt.Sprint(bus.ID), []*part{v, angle}
		}),
		objects("branches", f.Branches, func(l int, br grid.Branch) (string, []*part) {
			parts := []*part{
				numbers("ratio", needIf(br.RatioMin != br.RatioMax, optional), precision, func(t int) *float64 { return &hour(t).Ratio[l] }),
				numbers("mw", state, size, func(t int) *float64 { return &hour(t).FlowMW[l] }),
				numbers("mvar", state, size, func(t int) *float64 { return &hour(t).FlowMvar[l] }),
				numbers("current_squared_pu", state, 0, func(t int) *float64 { return &hour(t).CurrentSquared[l] }),
			}
			return fmt.Sprintf("%d-%d", f.Buses[br.From].ID, f.Buses[br.To].ID), parts
		}))
}

// blank returns a point of the right shape, with what the case fixes filled in.
func blank(c *grid.Case, copies []float64) grid.Point {
	net := c.Transmission
	p := grid.Point{Copies: slices.Clone(copies), Feeders: make([][]grid.FeederState, len(c.DSOs))}
	for range c.Steps() {
		s := grid.TransmissionState{
			On: make([]bool, len(net.Units)), OutputMW: zeros(len(net.Units)), RenewableMW: zeros(len(net.Renewables)),
			AngleRad: zeros(len(net.Buses)), FlowMW: zeros(len(net.Lines)),
		}
		if net.ReserveMW != nil {
			s.ReserveMW = zeros(len(net.Units))
		}
		if net.AC {
			s.V, s.OutputMvar, s.FlowMvar, s.CurrentSquared = zeros(len(net.Buses)), zeros(len(net.Units)), zeros(len(net.Lines)), zeros(len(net.Lines))
		}
		if c.ImbalancePrice > 0 {
			s.ImbalanceMW = zeros(len(net.Buses))
		}
		p.Transmission = append(p.Transmission, s)
		for j, d := range c.DSOs {
			s := blankFeeder(d.Feeder)
			if c.DSOReserve {
				s.Called = new(blankFeeder(d.Feeder))
			}
			p.Feeders[j] = append(p.Feeders[j], s)
		}
	}
	return p
}

func blankFeeder(f *grid.Feeder) grid.FeederState {
	var s grid.FeederState
	for _, kind := range physics.Equipment {
		units := len(kind.Units(f))
		for _, series := range kind.Series {
			*series.Of(&s) = zeros(units)
		}
		if kind.On != nil {
			*kind.On(&s) = make([]bool, units)
		}
	}
	if n := len(f.Branches); f.Circuit == nil {
		s.V, s.FlowMW, s.FlowMvar, s.CurrentSquared = zeros(len(f.Buses)), zeros(n), zeros(n), zeros(n)
		for _, root := range f.Roots() {
			s.V[root.Bus] = f.Buses[root.Bus].VMin
		}
		for _, br := range f.Branches {
			s.Ratio = append(s.Ratio, br.RatioMin)
		}
	}
	if f.OtherRoots != nil {
		s.Roots = make([]grid.RootState, len(f.Roots()))
	}
	if f.HasAngles() {
		s.AngleRad = zeros(len(f.Buses))
	}
	return s
}

func zeros(n int) []float64 { return make([]float64, n) }

// dropState leaves a feeder's flows and voltages to the power flow.
func dropState(hours []grid.FeederState) {
	for t := range hours {
		hours[t].FlowMW = nil
		if hours[t].Called != nil {
			hours[t].Called = new(*hours[t].Called) // the caller's may be shared
			hours[t].Called.FlowMW = nil
		}
	}
}
