package synthetic

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/splitmix"
	"github.com/tdbench/tdbench/internal/data/grid"
)

// With these two, every unit can run at the same share of its maximum down to
// 40% of the peak load, the lowest hour of the default profile.
const (
	capacityPerLoad = 1.6
	minimumShare    = 0.24
)

// classes are base-load, mid-merit and peaking plant. No-load costs are as low
// as those of the large units of ieee118. Ten times as much makes the TSO's
// branching take minutes, which hides how a method scales with its DSOs.
var classes = []struct {
	size         int     // relative
	cents        int     // least price per MWh
	hours        int     // minimum up and down time
	noLoad, ramp float64 // per hour and MW of capacity
}{
	{size: 8, cents: 900, hours: 8, noLoad: 0.05, ramp: 0.5},
	{size: 4, cents: 1400, hours: 4, noLoad: 0.08, ramp: 0.6},
	{size: 2, cents: 2200, hours: 1, noLoad: 0.12, ramp: 1},
}

// Transmission returns a lattice with some of its rungs missing, about 1.5
// lines to a bus. Seven buses in ten have load and one in five has a unit.
func (n *Network) Transmission(log *draft.Log, given draft.Given) *draft.Transmission {
	if n.feeder {
		log.Problemf(n.pos(), "this is a feeder; generated transmission networks are named synthetic-N")
		return nil
	}
	r := n.random()
	buses := make([]grid.Bus, n.buses)
	for i := range buses {
		buses[i] = grid.Bus{ID: i + 1, Reference: i == 0}
	}
	var load float64
	for _, i := range shuffled(r, n.buses)[:(7*n.buses+9)/10] {
		buses[i].LoadMW = float64(r.Between(10, 90))
		load += buses[i].LoadMW
	}

	var lines []grid.Line
	connect := func(i, j int) {
		lines = append(lines, grid.Line{
			From: i + 1, To: j + 1, X: float64(r.Between(20, 120)) / 1000,
			AngleMinRad: math.Inf(-1), AngleMaxRad: math.Inf(1),
		})
	}
	width := int(math.Sqrt(float64(n.buses)))
	for i := range buses {
		column := i % width
		if column > 0 {
			connect(i-1, i)
		}
		if i >= width && (column == 0 || column == width-1 || r.Between(0, 1) == 0) {
			connect(i-width, i)
		}
	}
	units := makeUnits(r, n.buses, load)
	rate(lines, buses, units, load)
	if given.AC {
		addAC(r, buses, lines, units)
	}
	return &draft.Transmission{
		Name: n.name, At: n.pos(), BaseMVA: 100, AC: given.AC,
		Buses: rows(n.pos(), buses), Lines: rows(n.pos(), lines), Units: rows(n.pos(), units),
	}
}

func makeUnits(r *splitmix.Source, buses int, load float64) []grid.Unit {
	sites := shuffled(r, buses)[:max(len(classes), buses/5)]
	sizes := make([]float64, len(sites))
	for i := range sizes {
		sizes[i] = float64(classes[i%len(classes)].size * r.Between(70, 130))
	}
	total := floats.Sum(sizes)
	units := make([]grid.Unit, len(sites))
	for i, bus := range sites {
		class, mw := classes[i%len(classes)], math.Ceil(capacityPerLoad*load*sizes[i]/total)
		units[i] = grid.Unit{
			ID: fmt.Sprint("G", i+1), Bus: bus + 1,
			PMinMW: math.Floor(minimumShare * mw), PMaxMW: mw,
			NoLoadCost: math.Round(100*class.noLoad*mw) / 100, Price: float64(class.cents+r.Between(0, 600)) / 100,
			QuadraticCost: math.Round(1e6/mw) / 1e6, // the marginal cost rises by $2 to full output
			StartupCost:   mw, MinUpH: class.hours, MinDownH: class.hours, RampMW: math.Ceil(class.ramp * mw),
		}
	}
	return units
}

// addAC draws the AC data, after all else. They are those of a high-voltage network whose
// capacitors make up for most of the reactive load, which keeps the DC ratings usable.
func addAC(r *splitmix.Source, buses []grid.Bus, lines []grid.Line, units []grid.Unit) {
	for i := range buses {
		b := &buses[i]
		b.LoadMvar, b.VMin, b.VMax = b.LoadMW*float64(r.Between(15, 35))/100, 0.9, 1.1
		b.ShuntMvar = math.Floor(b.LoadMvar / 2)
	}
	for i := range lines {
		l := &lines[i]
		l.R, l.SeriesX, l.B, l.Tap = l.X/float64(r.Between(6, 12)), l.X, l.X/2, 1
	}
	for i := range units {
		units[i].QMinMvar, units[i].QMaxMvar = -math.Ceil(units[i].PMaxMW*2/5), math.Ceil(units[i].PMaxMW*3/5)
	}
}

// rate sets the line limits. They all admit the dispatch in which every unit
// runs at the same share of its maximum, so the network is feasible. All but a
// few admit the merit order too, so it is mildly congested.
func rate(lines []grid.Line, buses []grid.Bus, units []grid.Unit, load float64) {
	even, merit := make([]float64, len(buses)), make([]float64, len(buses))
	for i, b := range buses {
		even[i], merit[i] = -b.LoadMW, -b.LoadMW
	}
	var capacity float64
	for _, u := range units {
		capacity += u.PMaxMW
	}
	left := load
	for _, u := range slices.SortedStableFunc(slices.Values(units), func(a, b grid.Unit) int { return cmp.Compare(a.Price, b.Price) }) {
		even[u.Bus-1] += load * u.PMaxMW / capacity
		merit[u.Bus-1] += min(left, u.PMaxMW)
		left -= min(left, u.PMaxMW)
	}
	needed, wanted := dcFlows(lines, even), dcFlows(lines, merit)

	// Coarse steps keep the limits the same however a processor rounds.
	roundUp := func(mw float64) float64 { return 5 * math.Ceil(mw/5-1e-4) }
	tight, order := make([]float64, len(lines)), make([]int, len(lines))
	for k := range lines {
		least := 1.1*math.Abs(needed[k]) + 5
		tight[k], order[k] = roundUp(max(least, 0.85*math.Abs(wanted[k]))), k
		lines[k].LimitMW = roundUp(max(least, 1.3*math.Abs(wanted[k])) + 50)
	}
	overload := func(k int) float64 { return math.Round(math.Abs(wanted[k]) - tight[k]) }
	slices.SortStableFunc(order, func(j, k int) int { return cmp.Compare(overload(k), overload(j)) })
	for _, k := range order[:1+len(lines)/100] {
		lines[k].LimitMW = tight[k]
	}
}

// dcFlows returns the flows that balanced injections cause, by conjugate
// gradients on the network's Laplacian.
func dcFlows(lines []grid.Line, injection []float64) []float64 {
	n := len(injection)
	angle, product := make([]float64, n), make([]float64, n)
	residual, direction := slices.Clone(injection), slices.Clone(injection)
	flow := func(l grid.Line, angle []float64) float64 { return (angle[l.From-1] - angle[l.To-1]) / l.X }
	norm := floats.Dot(residual, residual)
	for range 10 * n {
		if norm < 1e-14 {
			break
		}
		clear(product)
		for _, l := range lines {
			f := flow(l, direction)
			product[l.From-1] += f
			product[l.To-1] -= f
		}
		step := norm / floats.Dot(direction, product)
		floats.AddScaled(angle, step, direction)
		floats.AddScaled(residual, -step, product)
		next := floats.Dot(residual, residual)
		floats.AddScaledTo(direction, residual, next/norm, direction)
		norm = next
	}
	flows := make([]float64, len(lines))
	for k, l := range lines {
		flows[k] = flow(l, angle)
	}
	return flows
}
