package grid

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"math"
)

// Digest returns a SHA-256 hash, in hexadecimal, of the data that define the
// case's problem. It is meant to be the same on every platform and in every
// release. So it leaves out entries that are zero, as new ones are in an old case,
// and takes numbers in single precision, which hides how a processor rounds. Of a
// circuit it takes the commands, and nothing that power flows gave.
//
// The keys below and their order are a stored format: they stay when a field is
// renamed or moved, and a new entry goes last in its record.
func (c *Case) Digest() string {
	var d digester
	asRecord(&d, d.wholeCase)(c)
	sum := sha256.Sum256(d.Bytes())
	return hex.EncodeToString(sum[:])
}

func (d *digester) wholeCase(c *Case) {
	optional(d, "Transmission", c.Transmission, d.transmission)
	list(d, "Curves", c.Curves, func(curve []CostPoint) { items(d, curve, asRecord(d, d.costPoint)) })
	records(d, "DSOs", c.DSOs, d.dso)
	d.numbers("Load", c.Load)
	exact(d, "AllOn", c.AllOn)
	exact(d, "NetCoupling", c.NetCoupling)
	if c.Channel != (Channel{}) {
		optional(d, "Channel", &c.Channel, d.channel)
	}
	exact(d, "DSOReserve", c.DSOReserve)
	list(d, "Scenarios", c.Scenarios, func(s Scenario) { d.float(s.Probability) })
	d.number("ImbalancePrice", c.ImbalancePrice)
}

func (d *digester) channel(c *Channel) {
	exact(d, "Delay", c.Delay)
	d.number("Loss", c.Loss)
	d.number("Noise", c.Noise)
	exact(d, "Seed", c.Seed)
}

func (d *digester) transmission(t *Transmission) {
	d.number("BaseMVA", t.BaseMVA)
	records(d, "Buses", t.Buses, d.bus)
	records(d, "Lines", t.Lines, d.line)
	records(d, "Units", t.Units, d.unit)
	d.numbers("Profile", t.Profile)
	records(d, "Renewables", t.Renewables, d.renewable)
	d.numbers("ReserveMW", t.ReserveMW)
	exact(d, "AC", t.AC)
}

func (d *digester) bus(b Bus) {
	exact(d, "ID", b.ID)
	d.number("LoadMW", b.LoadMW)
	d.number("ShuntMW", b.ShuntMW)
	exact(d, "Reference", b.Reference)
	d.number("LoadMvar", b.LoadMvar)
	d.number("ShuntMvar", b.ShuntMvar)
	d.number("VMin", b.VMin)
	d.number("VMax", b.VMax)
	optional(d, "Series", b.Series, d.loadSeries)
}

func (d *digester) loadSeries(s *LoadSeries) {
	d.numbers("MW", s.MW)
	d.numbers("Mvar", s.Mvar)
}

func (d *digester) line(l Line) {
	exact(d, "From", l.From)
	exact(d, "To", l.To)
	d.number("X", l.X)
	d.number("ShiftRad", l.ShiftRad)
	d.number("LimitMW", l.LimitMW)
	d.number("AngleMinRad", l.AngleMinRad)
	d.number("AngleMaxRad", l.AngleMaxRad)
	d.number("R", l.R)
	d.number("SeriesX", l.SeriesX)
	d.number("B", l.B)
	d.number("Tap", l.Tap)
	d.number("CurrentMVA", l.CurrentMVA)
}

func (d *digester) unit(u Unit) {
	exact(d, "ID", u.ID)
	exact(d, "Bus", u.Bus)
	d.number("PMinMW", u.PMinMW)
	d.number("PMaxMW", u.PMaxMW)
	d.number("NoLoadCost", u.NoLoadCost)
	d.number("Price", u.Price)
	d.number("QuadraticCost", u.QuadraticCost)
	records(d, "Points", u.Points, d.costPoint)
	d.number("StartupCost", u.StartupCost)
	d.number("ShutdownCost", u.ShutdownCost)
	exact(d, "MinUpH", u.MinUpH)
	exact(d, "MinDownH", u.MinDownH)
	d.number("RampMW", u.RampMW)
	optional(d, "Ramps", u.Ramps, func(r *Ramps) {
		d.number("UpMW", r.UpMW)
		d.number("DownMW", r.DownMW)
		d.number("StartMW", r.StartMW)
		d.number("StopMW", r.StopMW)
	})
	records(d, "ColdStarts", u.ColdStarts, func(s ColdStart) {
		exact(d, "OffH", s.OffH)
		d.number("Cost", s.Cost)
	})
	exact(d, "MustRun", u.MustRun)
	optional(d, "Before", u.Before, func(s *UnitState) {
		exact(d, "On", s.On)
		exact(d, "Hours", s.Hours)
		d.number("MW", s.MW)
	})
	exact(d, "SimpleReserve", u.SimpleReserve)
	d.number("QMinMvar", u.QMinMvar)
	d.number("QMaxMvar", u.QMaxMvar)
	d.numbers("Prices", u.Prices)
}

func (d *digester) costPoint(p CostPoint) {
	d.number("MW", p.MW)
	d.number("Cost", p.Cost)
}

func (d *digester) renewable(w Renewable) {
	exact(d, "ID", w.ID)
	exact(d, "Bus", w.Bus)
	d.numbers("MinMW", w.MinMW)
	d.numbers("MaxMW", w.MaxMW)
}

func (d *digester) dso(o DSO) {
	exact(d, "Bus", o.Bus)
	optional(d, "Feeder", o.Feeder, d.feeder)
	d.number("ReplacedMW", o.ReplacedMW)
	d.number("Copies", o.Copies)
	records(d, "OtherBuses", o.OtherBuses, func(bus int) { exact(d, "Bus", bus) })
}

func (d *digester) feeder(f *Feeder) {
	if f.Circuit == nil { // a circuit's base comes from a power flow
		d.number("BaseMVA", f.BaseMVA)
	}
	records(d, "Buses", f.Buses, d.feederBus)
	records(d, "Branches", f.Branches, d.branch)
	records(d, "DG", f.DG, d.dg)
	records(d, "Batteries", f.Batteries, d.battery)
	records(d, "PV", f.PV, d.pv)
	d.number("InterfaceMW", f.InterfaceMW)
	exact(d, "RootReactive", f.RootReactive)
	optional(d, "Circuit", f.Circuit, func(c *Circuit) { optional(d, "Script", &c.Script, d.script) })
	d.numbers("Load", f.Load)
	exact(d, "NoWorse", f.NoWorse) // from which the base voltages follow
	optional(d, "Substation", f.Substation, d.substation)
	records(d, "Flexible", f.Flexible, d.flexible)
	records(d, "OtherRoots", f.OtherRoots, d.root)
	exact(d, "Linear", f.Linear)
}

func (d *digester) substation(s *Substation) {
	d.number("Tap", s.Tap)
	d.number("VMin", s.VMin)
	d.number("VMax", s.VMax)
}

func (d *digester) root(r Root) {
	exact(d, "Bus", r.Bus)
	d.number("InterfaceMW", r.InterfaceMW)
	optional(d, "Substation", r.Substation, d.substation)
}

func (d *digester) script(s *Script) {
	records(d, "Commands", s.Commands, func(c Command) { exact(d, "Text", c.Text) })
	if len(s.Data) > 0 {
		fmt.Fprintf(d, "Data:%#v,", s.Data) // which sorts the keys
	}
}

func (d *digester) feederBus(b FeederBus) {
	exact(d, "ID", b.ID)
	d.number("BaseKV", b.BaseKV)
	d.number("LoadMW", b.LoadMW)
	d.number("LoadMvar", b.LoadMvar)
	d.number("ShuntMW", b.ShuntMW)
	d.number("ShuntMvar", b.ShuntMvar)
	d.number("VMin", b.VMin)
	d.number("VMax", b.VMax)
	optional(d, "Series", b.Series, d.loadSeries)
}

func (d *digester) branch(b Branch) {
	exact(d, "From", b.From)
	exact(d, "To", b.To)
	d.number("R", b.R)
	d.number("X", b.X)
	d.number("B", b.B)
	d.number("LimitMVA", b.LimitMVA)
	d.number("RatioMin", b.RatioMin)
	d.number("RatioMax", b.RatioMax)
	d.number("CurrentMVA", b.CurrentMVA)
}

// digester writes the text that is hashed. What takes a key writes nothing for a
// value that is zero, nil or empty.
type digester struct{ bytes.Buffer }

// asRecord returns entries between the braces of a record.
func asRecord[T any](d *digester, entries func(T)) func(T) {
	return func(v T) {
		d.WriteByte('{')
		entries(v)
		d.WriteByte('}')
	}
}

func records[T any](d *digester, key string, v []T, entries func(T)) {
	list(d, key, v, asRecord(d, entries))
}

func (d *digester) number(key string, v float64) {
	if single(v) != 0 {
		d.WriteString(key + ":")
		d.float(v)
	}
}

func (d *digester) numbers(key string, v []float64) { list(d, key, v, d.float) }

func (d *digester) float(v float64) { fmt.Fprintf(d, "%x,", math.Float32bits(single(v))) }

func exact[T int | uint64 | bool | string](d *digester, key string, v T) {
	if v != *new(T) {
		fmt.Fprintf(d, "%s:%#v,", key, v)
	}
}

func optional[T any](d *digester, key string, v *T, entries func(*T)) {
	if v != nil {
		d.WriteString(key + ":")
		asRecord(d, entries)(v)
	}
}

func list[T any](d *digester, key string, v []T, item func(T)) {
	if len(v) > 0 {
		d.WriteString(key + ":")
		items(d, v, item)
	}
}

func items[T any](d *digester, v []T, item func(T)) {
	d.WriteByte('[')
	for _, x := range v {
		item(x)
	}
	d.WriteByte(']')
}

// single also clears what is left of a difference that should be zero.
func single(v float64) float32 {
	if math.Abs(v) < 1e-12 {
		return 0
	}
	return float32(v)
}
