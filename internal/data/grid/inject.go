package grid

// Inject returns the vector u for so many MW and Mvar at each bus, and a voltage of the source.
func (c *Circuit) Inject(mw, mvar []float64, sourceV float64) []float64 {
	u := make([]float64, len(c.Injections))
	for i, in := range c.Injections {
		switch {
		case in.Reactive:
			u[i] = mvar[in.Bus]
		case in.Source:
			u[i] = sourceV*sourceV - c.SourcePU*c.SourcePU
		default:
			u[i] = mw[in.Bus]
		}
	}
	return u
}
