package ldl

// Solve overwrites x with the solution of L·D·Lᵀ·x = x.
func (f *Factor) Solve(x []float64) {
	if f.halved {
		f.solveInHalves(x)
		return
	}
	f.forward(top, x, x)
	f.backward(top, x)
}

func (f *Factor) solveInHalves(x []float64) {
	shadow := f.shadow
	f.inHalves(func(half int) {
		if half == firstHalf {
			f.forward(half, x, x)
		} else {
			f.forward(half, x, shadow)
		}
	})
	for _, r := range f.shares[top].runs {
		for _, p := range f.start[r.first:r.end] {
			i := f.node[p]
			x[i], shadow[i] = x[i]+shadow[i], 0
		}
	}
	f.forward(top, x, x)
	f.backward(top, x)
	f.inHalves(func(half int) { f.backward(half, x) })
}

// forward solves with a share's columns of L·D. Their updates of other shares go to beyond.
func (f *Factor) forward(share int, x, beyond []float64) {
	val, node := f.Values, f.node
	for _, r := range f.shares[share].runs {
		p := f.start[r.first]
		for k := r.first; k < r.end; k++ {
			end, own := f.start[k+1], f.start[k+1]
			if share == secondHalf {
				own = int(f.own[k])
			}
			xk := x[node[p]]
			x[node[p]] = xk * val[p]
			for p++; p < own; p++ {
				x[node[p]] -= val[p] * xk
			}
			for ; p < end; p++ {
				beyond[node[p]] -= val[p] * xk
			}
		}
	}
}

// backward solves with a share's rows of Lᵀ.
func (f *Factor) backward(share int, x []float64) {
	val, node, runs := f.Values, f.node, f.shares[share].runs
	for i := len(runs) - 1; i >= 0; i-- {
		p := f.start[runs[i].end] - 1
		for k := runs[i].end - 1; k >= runs[i].first; k-- {
			sum := 0.0
			for lo := f.start[k]; p > lo; p-- {
				sum += val[p] * x[node[p]]
			}
			x[node[p]] -= sum
			p--
		}
	}
}

// SolvePair is Solve for two vectors, in little more than the time of one.
func (f *Factor) SolvePair(x, y []float64) {
	if f.halved {
		f.solveInHalves(x)
		f.solveInHalves(y)
		return
	}
	val, node := f.Values, f.node[:len(f.Values)]
	y = y[:len(x)]
	p := 0
	for _, end := range f.start[1:] {
		k := node[p]
		xk, yk := x[k], y[k]
		x[k], y[k] = xk*val[p], yk*val[p]
		for p++; p < end; p++ {
			i, l := node[p], val[p]
			x[i] -= l * xk
			y[i] -= l * yk
		}
	}
	p--
	for k := len(f.start) - 2; k >= 0; k-- {
		var sx, sy float64
		for lo := f.start[k]; p > lo; p-- {
			i, l := node[p], val[p]
			sx += l * x[i]
			sy += l * y[i]
		}
		x[node[p]] -= sx
		y[node[p]] -= sy
		p--
	}
}
