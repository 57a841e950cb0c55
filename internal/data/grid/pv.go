package grid

// PV is a solar plant at unity power factor. It costs nothing to run and may
// be curtailed.
type PV struct {
	ID         string
	Bus        int
	CapacityMW float64

	// Availability is the usable fraction of the capacity, hour by hour. In a
	// Case it has one entry per step.
	Availability []float64
}

// Range implements Equipment.
func (p *PV) Range(step int) Range {
	return Range{Bus: p.Bus, MaxMW: p.CapacityMW * peak(p.Availability, step)}
}

// Place implements Equipment.
func (p *PV) Place() (string, int) { return p.ID, p.Bus }

// MoveTo implements Equipment.
func (p *PV) MoveTo(bus int) { p.Bus = bus }

// Limit implements Equipment. A plant's capacity is a fact, and no limit to be lowered.
func (*PV) Limit(_, _ float64, _ int) {}

func (p *PV) asDG(_ *Case, step Step) []DG {
	return []DG{{ID: p.ID, Bus: p.Bus, PMaxMW: p.Range(step.Index).MaxMW}}
}

func (p *PV) mapSeries(replace Replace) { replace.apply(&p.Availability) }

func (p *PV) dataSize() int { return 2 + len(p.Availability) }

func (d *digester) pv(p PV) {
	exact(d, "ID", p.ID)
	exact(d, "Bus", p.Bus)
	d.number("CapacityMW", p.CapacityMW)
	d.numbers("Availability", p.Availability)
}
